import { strategyFor, strategyNamed } from '../dag/strategies/index.ts'
import type { StrategyChoice } from '../dag/strategies/names.ts'
import type { TypedArray } from '../kernels/arena.ts'
import { Loop, type RowLoop, writtenBy } from '../kernels/loop.ts'
import { withSharedSums } from '../kernels/loops/shared-sums.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { checkOptions, numberOption } from '../base/options.ts'
import { Executable } from './cpu/executable.ts'
import { pacingOfStep } from './cpu/team.ts'
import type { Engine } from './engine.ts'
import type { Heap, Scope } from './memory.ts'
import { overlaps } from './overlap.ts'
import { checkCallbacks, Pacer } from './pacer.ts'
import { type Part, type PlanStats, statsOf } from './part.ts'
import { phasesOf } from './phases.ts'
import { Resource } from './resource.ts'
import { finiteValues } from './values.ts'
import { type Lease, requireLive } from './vectors.ts'
import { MatrixInput, type WriteCount } from './written-values.ts'

/** How the loops of a plan are scheduled. */
export interface PlanOptions {
  /** A name from `sparseloom strategies`. Default 'auto', or 'work-stealing' if a custom loop has no `costs`. */
  readonly strategy?: StrategyChoice
  /** How often it will run. With few runs, 'auto' skips the inspection that they would not repay. */
  readonly expectedRuns?: number
}

/** How far a run of a plan has come. */
export interface PlanProgress {
  /** About how much of the run is done, from 0 to 1. */
  readonly fraction: number
}

/** How the caller follows and stops a run of a plan. */
export interface PlanRunOptions {
  /** Ends the run with the error `ABORTED`. What the plan writes is then partly written. */
  readonly signal?: AbortSignal
  /** Called about every 15 ms, and once at the end. */
  readonly onProgress?: (progress: PlanProgress) => void
}

export function expectedRunsOf({ expectedRuns }: PlanOptions): number | undefined {
  return expectedRuns === undefined ? undefined : numberOption(expectedRuns, 'expectedRuns', 1)
}

/** What a plan shares with its caller, and so with other plans. */
interface Uses {
  /** The matrices that it only reads. */
  readonly inputs: readonly MatrixInput[]
  /** Of the arrays that it writes. */
  readonly outputs: readonly WriteCount[]
  /** Of the runtime's vectors that it works on in place. */
  readonly leases: readonly Lease[]
}

/** A sequence of loops as one schedule. Its results are those of running the loops one after another. */
export class Plan extends Resource {
  readonly stats: PlanStats
  /** The parts of a phase run side by side. */
  readonly #phases: Part[][]
  readonly #uses: Uses

  /** @internal */
  static async create(engine: Engine, loops: readonly Loop[], options: PlanOptions = {}): Promise<Plan> {
    checkOptions(options, ['strategy', 'expectedRuns'], 'plan')
    const expectedRuns = expectedRunsOf(options)
    const { name } = strategyNamed(options.strategy ?? 'auto')
    requireLoops(loops)
    const all = loops.flatMap((loop) => loop.parts)
    const cpuName = (some: readonly RowLoop[]): string =>
      options.strategy === undefined && some.some(({ shape }) => shape.costs === 'unknown')
        ? 'work-stealing'
        : name
    const written = writtenBy(all)
    requireSeparate(engine.heap, all, written)
    const constantIn = (some: readonly Loop[]): CsrMatrix[] =>
      some.flatMap(({ matrices }) => matrices).filter(({ values }) => !written.has(values))
    const rows = all.reduce((sum, { shape }) => sum + shape.graph.size, 0)
    return engine.build(rows, async (scope) => {
      const start = performance.now()
      const uses = usesOf(engine, all, written, constantIn(loops))
      const pending = new Set(uses.inputs.filter(({ isPending }) => isPending).map(({ values }) => values))
      const phases: Part[][] = []
      const allOnThreads: RowLoop[] = []
      for (const { cpu, gpu } of phasesOf(loops, engine.backend)) {
        const [onThreads, onDevice] = [cpu, gpu].map((some) => some.flatMap((loop) => loop.parts))
        const parts: Part[] = []
        allOnThreads.push(...onThreads)
        if (gpu.length > 0) {
          const { DevicePart } = await import('./gpu/part.ts')
          parts.push(
            await DevicePart.compile(
              await engine.device(),
              scope,
              onDevice,
              { constant: constantIn(gpu), pending },
              strategyFor(name, 'gpu'),
            ),
          )
        }
        if (cpu.length > 0) {
          const [constant, strategy] = [constantIn(cpu), strategyFor(cpuName(onThreads), 'cpu', expectedRuns)]
          const sharesSums = strategy.tiles === 'fused' && !strategy.pushes
          const own = sharesSums
            ? withSharedSums(onThreads, new Set(constant.map(({ values }) => values)))
            : onThreads
          parts.push(await Executable.compile(engine, scope, () => own, { constant, pending }, strategy))
        }
        phases.push(parts)
      }
      for (const output of uses.outputs) output.hasWriter = true
      return new Plan(
        engine,
        scope,
        phases,
        uses,
        statsOf(phases.flat(), cpuName(allOnThreads), scope, start),
      )
    })
  }

  private constructor(engine: Engine, scope: Scope, phases: Part[][], uses: Uses, stats: PlanStats) {
    super(engine, scope)
    this.#phases = phases
    this.#uses = uses
    this.stats = stats
  }

  /** Runs the loops on what their vectors hold now. A long run lets the event loop turn. */
  async run(options: PlanRunOptions = {}): Promise<void> {
    checkOptions(options, ['signal', 'onProgress'], 'run')
    checkCallbacks(options)
    const { signal, onProgress } = options
    return this.call(async () => {
      const { inputs, outputs, leases } = this.#uses
      leases.forEach(requireLive)
      for (const input of inputs) if (input.isStale) await this.#setValues(input, input.values)
      for (const output of outputs) output.runs++
      const pacer = new Pacer(signal, 'The run')
      const whole = { pacer, onProgress: onProgress && ((fraction: number) => onProgress({ fraction })) }
      for (const [index, parts] of this.#phases.entries()) {
        pacer.checkAbort()
        const pacing = pacingOfStep(whole, index, this.#phases.length)
        // The GPU's part comes first, and is under way while the threads run theirs.
        const results = await Promise.allSettled(parts.map((part) => part.run(pacing)))
        for (const result of results) if (result.status === 'rejected') throw result.reason
      }
      onProgress?.({ fraction: 1 })
    })
  }

  /** Takes new values for a matrix that the plan reads, which need be named only if there are several. */
  update(values: ArrayLike<number>, matrix?: CsrMatrix): Promise<void> {
    return this.call(async () => {
      const matches = this.#uses.inputs.filter(
        (input) => matrix === undefined || input.values === matrix?.values,
      )
      if (matches.length !== 1) {
        const problem =
          matches.length > 1
            ? 'reads several matrices: say which, as update(values, A)'
            : 'has no such matrix among those that it reads and does not write'
        throw new InputError('INVALID_ARGUMENT', `This plan ${problem}.`)
      }
      await this.#setValues(matches[0], finiteValues(values, matches[0].values.length, 'values'))
    })
  }

  async #setValues(input: MatrixInput, values: Float64Array): Promise<void> {
    for (const part of this.#phases.flat()) part.admit(input.values, values)
    for (const part of this.#phases.flat()) await part.setValues(input.values, values)
    input.markFresh()
  }
}

function usesOf(
  engine: Engine,
  loops: readonly RowLoop[],
  written: ReadonlySet<object>,
  constant: readonly CsrMatrix[],
): Uses {
  const { vectors, writeCounts, heap } = engine
  const matrices = new Map<object, CsrMatrix>(constant.map((matrix) => [matrix.values, matrix]))
  const arrays = new Set(loops.flatMap(({ shape }) => shape.accesses.map(({ array }) => array as TypedArray)))
  // A matrix that is only read has been copied, so the plan outlives its values.
  const leases = [...arrays].map((array) => [vectors.leaseOf(array), array] as const)
  return {
    inputs: Array.from(matrices.values(), (matrix) => new MatrixInput(matrix, writeCounts, heap)),
    outputs: Array.from(written, (array) => writeCounts.of(array as TypedArray)),
    leases: leases.flatMap(([lease, array]) => (lease && !matrices.has(array) ? [lease] : [])),
  }
}

export function requireLoops(loops: unknown): void {
  const index = Array.isArray(loops) ? loops.findIndex((loop) => !(loop instanceof Loop)) : 0
  if (index < 0) return
  const found = Array.isArray(loops)
    ? `element ${index} is ${describe(loops[index])}`
    : `was given ${describe(loops)}`
  throw new InputError(
    'INVALID_ARGUMENT',
    `plan takes an array of loops, such as [loops.spmv(A, x, y)], but ${found}.`,
  )
}

/** Dependencies are found by comparing arrays, so two views of the same bytes would hide one. */
function requireSeparate(heap: Heap, loops: readonly RowLoop[], written: ReadonlySet<object>): void {
  for (const [index, { name, shape }] of loops.entries()) {
    for (const { array } of shape.accesses) {
      for (const target of written) {
        if (target === array || !overlaps(heap, array as TypedArray, target as TypedArray)) continue
        const message = `Loop ${index} (${name}) uses an array that overlaps another which the plan writes. Pass the same array object, or separate ones.`
        throw new InputError('INVALID_ARGUMENT', message, { index })
      }
    }
  }
}
