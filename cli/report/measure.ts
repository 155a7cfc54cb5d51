/* The runs that a report shows. */
import type { Op } from '../../kernels/abi.ts'
import { RECORDS } from '../../kernels/records.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { SparseloomError } from '../../base/errors.ts'
import { instructionsAt, type Trace, trace } from '../../runtime/cpu/trace.ts'
import type { Engine } from '../../runtime/engine.ts'
import type { PlanStats } from '../../runtime/part.ts'
import { Triangular } from '../../runtime/triangular.ts'
import { solve, type SolveOptions } from '../../api/solve.ts'
import type { SolveResult } from '../../solvers/solver.ts'
import { withProgress } from '../progress.ts'
import { clock } from './clock.ts'
import { medianMs } from '../timing.ts'

/** How long a plan runs, to compile its kernels and wake the threads, before it is timed. */
const WARM_UP_MS = 20

/** The instructions whose second operand is a batch of the matrix's own rows. */
const ROW_OPS: readonly Op[] = ['solve', 'solveUnit', 'pushSolve', 'pushSolveUnit']

/** Why something could not be run. */
export interface Refusal {
  readonly error: string
}

export type Timing = PlanStats & { readonly solveMs: number }
export type Compared = Timing | (Refusal & { readonly strategy: string })

export interface Traced extends PlanStats {
  readonly trace: Trace
  /** The thread of each row, or -1 where the strategy has a layout of its own. */
  readonly owner: Int32Array
}

/** The solve with the lower triangle of A. b and x are vectors of the engine. */
export interface Experiment {
  readonly engine: Engine
  readonly A: CsrMatrix
  readonly b: Float64Array
  readonly x: Float64Array
  readonly repeat: number
}

export async function timeStrategy(experiment: Experiment, strategy: string): Promise<Compared> {
  const timing = await withPlan(experiment, strategy, async (stats, run) => ({
    ...stats,
    solveMs: await medianMs(run, experiment.repeat),
  }))
  return { ...timing, strategy }
}

export function traceStrategy(experiment: Experiment, strategy: string): Promise<Traced | Refusal> {
  const { engine, A } = experiment
  return withPlan(experiment, strategy, async (stats, run) => {
    const traced = await trace(engine, clock, run)
    return { ...stats, trace: traced, owner: ownersOf(engine, traced, A.rows) }
  })
}

/** A bad option is still thrown: it is the caller's mistake, and no finding about the matrix. */
export function attemptSolve(
  A: CsrMatrix,
  b: Float64Array,
  options: SolveOptions,
): Promise<SolveResult | Refusal> {
  return withProgress((onProgress) => solve(A, b, { ...options, onProgress })).catch((error: unknown) => {
    if (error instanceof SparseloomError && error.code === 'INVALID_OPTION') throw error
    return refusalOf(error)
  })
}

async function withPlan<T>(
  { engine, A, b, x }: Experiment,
  strategy: string,
  use: (stats: PlanStats, run: () => Promise<unknown>) => Promise<T>,
): Promise<T | Refusal> {
  try {
    const plan = await Triangular.create(engine, A, { strategy })
    try {
      const run = () => plan.solve(b, x)
      const warm = performance.now() + WARM_UP_MS
      do await run()
      while (performance.now() < warm)
      return await use(plan.stats, run)
    } finally {
      plan.dispose()
    }
  } catch (error) {
    return refusalOf(error)
  }
}

function refusalOf(error: unknown): Refusal {
  if (error instanceof SparseloomError) return { error: error.message }
  throw error
}

/** Read from the programs that ran, so that the plot cannot disagree with the timeline. */
function ownersOf(engine: Engine, { programs }: Trace, size: number): Int32Array {
  const owner = new Int32Array(size).fill(-1)
  const words = new Uint32Array(engine.heap.memory.buffer)
  const [rows, count] = ['rows', 'count'].map((field) => Object.keys(RECORDS.RowBatch).indexOf(field))
  for (const { entries } of programs) {
    entries.forEach((entry, thread) => {
      for (const [op, , batch] of instructionsAt(engine, entry)) {
        if (!ROW_OPS.includes(op)) continue
        const first = words[batch / 4 + rows] / 4
        for (const row of words.subarray(first, first + words[batch / 4 + count])) owner[row] = thread
      }
    })
  }
  return owner
}
