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
import { timeRuns } from '../timing.ts'

/** How long a plan runs, to compile its kernels and wake the threads, before it is timed. */
const WARM_UP_MS = 20

/** The instructions whose second operand is a batch of the matrix's own rows. */
const ROW_OPS: readonly Op[] = ['solve', 'solveUnit', 'pushSolve', 'pushSolveUnit']

/** Why something could not be run. */
export interface Refusal {
  readonly error: string
}

export type Timing = PlanStats & Readonly<Record<'solveMs' | 'leastMs' | 'mostMs', number>>
export type Compared = Timing | (Refusal & { readonly strategy: string })

export interface Traced extends PlanStats {
  readonly trace: Trace
  /** The thread of each row, or -1 where the strategy has a layout of its own or steals work. */
  readonly owner: Int32Array
}

/** What a report times: it is planned under a strategy, or without one under its default. */
export type Subject = (strategy?: string) => Promise<{
  plan: { readonly stats: PlanStats; dispose(): void }
  run(): Promise<unknown>
}>

/** The solve with the lower triangle of A. */
export function lowerSolve(engine: Engine, A: CsrMatrix, rhs: Float64Array): Subject {
  const [b, x] = [engine.vector(A.rows), engine.vector(A.rows)]
  b.set(rhs)
  return async (strategy) => {
    const plan = await Triangular.create(engine, A, { strategy })
    return { plan, run: () => plan.solve(b, x) }
  }
}

export async function timeStrategy(subject: Subject, strategy: string, repeat: number): Promise<Compared> {
  const timing = await withPlan(subject, strategy, async (stats, run) => {
    const { ms: solveMs, ...range } = await timeRuns(run, repeat)
    return { ...stats, solveMs, ...range }
  }).catch(refusalOf)
  return { ...timing, strategy }
}

export function traceStrategy(
  engine: Engine,
  subject: Subject,
  strategy: string,
  rows: number,
): Promise<Traced | Refusal> {
  return withPlan(subject, strategy, async (stats, run) => {
    const traced = await trace(engine, clock, run)
    return { ...stats, trace: traced, owner: ownersOf(engine, traced, rows) }
  }).catch(refusalOf)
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

/** Lends a plan that has been warmed up. */
export async function withPlan<T>(
  subject: Subject,
  strategy: string | undefined,
  use: (stats: PlanStats, run: () => Promise<unknown>) => Promise<T>,
): Promise<T> {
  const { plan, run } = await subject(strategy)
  try {
    const warm = performance.now() + WARM_UP_MS
    do await run()
    while (performance.now() < warm)
    return await use(plan.stats, run)
  } finally {
    plan.dispose()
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
