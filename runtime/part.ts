import type { Backend } from '../dag/strategies/index.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import type { Pacing } from './cpu/team.ts'
import type { Scope } from './memory.ts'

/** Where something ran. */
export type Ran = Backend | 'gpu+cpu'

/** What inspection found, and the schedule that it made. */
export interface PlanStats {
  readonly strategy: string
  readonly backend: Ran
  /** The length of the longest chain of rows that wait for each other. */
  readonly levels: number
  readonly tasks: number
  /** How often in one run a thread waits for another, or a dispatch for the one before. */
  readonly syncs: number
  /** The threads that have work: `auto` leaves out those that would not pay. */
  readonly threads: number
  /** Dispatches in one run, if any part is on the GPU. */
  readonly dispatches?: number
  /** Memory that the plan holds, shared and on the device. */
  readonly bytes: number
  /** The time taken to make the plan: graph, schedule and packing. */
  readonly inspectMs: number
}

export type Counts = Pick<PlanStats, 'levels' | 'tasks' | 'syncs' | 'threads' | 'dispatches'>

/** The matrices that some loops read. */
export interface Inputs {
  /** Those that no loop of the whole plan writes. */
  readonly constant: readonly CsrMatrix[]
  /** The values, among theirs, that another plan has yet to write. `setValues` must bring them before a run. */
  readonly pending?: ReadonlySet<Float64Array>
}

/** Some loops of a plan, ready to run. Only a repetition has them on both back ends. */
export interface Part {
  readonly backend: Ran
  readonly counts: Counts
  /** Runs on the caller's arrays. */
  run(pacing?: Pacing): Promise<void>
  /** Throws if the matrix whose values were `original` cannot have these. */
  admit(original: Float64Array, values: Float64Array): void
  /** Gives it values that were admitted. */
  setValues(original: Float64Array, values: Float64Array): Promise<void>
}

/** A triangular solve on one back end. */
export interface TriangularExecutor extends Pick<Part, 'counts'> {
  readonly backend: Backend
  /** Whether `width`, the number of interleaved systems, may be more than 1. */
  readonly takesMany: boolean
  solve(b: Float64Array, x: Float64Array, width: number): Promise<void>
  update(values: Float64Array): Promise<void>
}

/** The statistics of a plan whose making began at time `start`. */
export function statsOf(
  parts: readonly Pick<Part, 'backend' | 'counts'>[],
  strategy: string,
  scope: Scope,
  start: number,
): PlanStats {
  const backend = backendOf(parts)
  const { dispatches, ...counts } = countsOf(parts)
  return {
    strategy,
    backend,
    ...counts,
    ...(backend !== 'cpu' && { dispatches }),
    bytes: scope.bytes + scope.deviceBytes,
    inspectMs: performance.now() - start,
  }
}

export function backendOf(parts: readonly Pick<Part, 'backend'>[]): Ran {
  const isAllOn = (backend: Backend): boolean => parts.every((part) => part.backend === backend)
  return isAllOn('cpu') ? 'cpu' : isAllOn('gpu') ? 'gpu' : 'gpu+cpu'
}

/** The counts of some parts that run one after another, `times` over. */
export function countsOf(parts: readonly Pick<Part, 'counts'>[], times = 1): Required<Counts> {
  const sum = (name: keyof Counts): number =>
    Math.ceil(times * parts.reduce((total, { counts }) => total + (counts[name] ?? 0), 0))
  return {
    levels: sum('levels'),
    tasks: sum('tasks'),
    syncs: sum('syncs'),
    threads: Math.max(1, ...parts.map(({ counts }) => counts.threads)),
    dispatches: sum('dispatches'),
  }
}
