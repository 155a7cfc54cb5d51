/* Loops x strategies x threads on a matrix. Each trial has a thread of its own and a time limit, and one runs at a time. */
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { Worker } from 'node:worker_threads'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { PlanStats } from '../../runtime/part.ts'
import { spreadOf } from '../timing.ts'

/** The most by which an answer may differ from the serial one, relative to its largest element. */
const TOLERANCE = 1e-9

export interface Experiment {
  readonly loops: readonly string[]
  readonly strategies: readonly string[]
  readonly threadCounts: readonly number[]
  readonly rounds: number
  /** Files that register strategies. */
  readonly imports: readonly string[]
  /** The seconds that a trial may take. */
  readonly timeout: number
}

export interface Trial extends Pick<Experiment, 'rounds' | 'imports'> {
  readonly A: CsrMatrix
  readonly loop: string
  readonly strategy: string
  readonly threads: number
}

export interface Measured {
  readonly times: number[]
  readonly stats: PlanStats
  readonly error: number
}

/** A trial's figures, or in `note` why it has none. `isWrong` marks an answer that failed its check. */
export interface Outcome extends Pick<Trial, 'loop' | 'strategy' | 'threads'> {
  readonly ms?: number
  readonly leastMs?: number
  readonly mostMs?: number
  readonly inspectMs?: number
  readonly tasks?: number
  readonly syncs?: number
  readonly note?: string
  readonly isWrong?: boolean
}

export async function* outcomesOf(A: CsrMatrix, experiment: Experiment): AsyncIterable<Outcome> {
  const { rounds, imports, timeout } = experiment
  for (const loop of experiment.loops) {
    for (const strategy of experiment.strategies) {
      for (const threads of experiment.threadCounts) {
        const point = { loop, strategy, threads }
        yield { ...point, ...(await isolated({ ...point, A, rounds, imports }, timeout)) }
      }
    }
  }
}

async function isolated(trial: Trial, seconds: number): Promise<Partial<Outcome>> {
  const file = createRequire(import.meta.url).resolve('#trial')
  const worker = new Worker(file, { workerData: trial, execArgv: [] })
  const signal = AbortSignal.timeout(Math.ceil(1000 * seconds))
  const exit = new Promise<never>((_, reject) =>
    worker.on('exit', (code) => reject(new Error(`its thread ended with code ${code}`))),
  )
  try {
    const [{ times, stats, error }] = (await Promise.race([once(worker, 'message', { signal }), exit])) as [
      Measured,
    ]
    if (!(error <= TOLERANCE))
      return { isWrong: true, note: `its answer differs from the serial one by ${error.toExponential(1)}` }
    return { ...spreadOf(times), inspectMs: stats.inspectMs, tasks: stats.tasks, syncs: stats.syncs }
  } catch (error) {
    return {
      note: signal.aborted
        ? `stopped after ${seconds} s`
        : error instanceof Error
          ? error.message
          : String(error),
    }
  } finally {
    await worker.terminate()
  }
}
