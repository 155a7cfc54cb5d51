/* The thread of one trial of an experiment. Its answer is checked against that of one thread in row order. */
import { parentPort, workerData } from 'node:worker_threads'
import { createRuntime, type Runtime } from '../../api/runtime.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { largestOf } from '../../matrix/scaling.ts'
import { importAll } from '../user-code.ts'
import type { Measured, Trial } from './outcomes.ts'
import { LOOPS } from './loops.ts'

/** A round lasts at least this long, so that the clock and a stray interrupt do not matter. */
const SAMPLE_MS = 20

async function planOf(rt: Runtime, A: CsrMatrix, loop: string, strategy: string) {
  const [b, x, y] = [1, 2, 3].map(() => rt.vector(A.rows))
  b.forEach((_, i) => (b[i] = 1 + Math.sin(i) / 2))
  // Some strategies are for a triangular solve alone.
  if (loop === 'trsv') {
    const triangle = await rt.triangular(A, { strategy })
    return { y, stats: triangle.stats, run: () => triangle.solve(b, y) }
  }
  const newFactor = (): CsrMatrix => ({ ...A, values: rt.vector(A.values.length) })
  const plan = await rt.plan(LOOPS[loop]({ A, b, x, y, newFactor }), { strategy })
  return { y, stats: plan.stats, run: () => plan.run() }
}

async function measure({ A, loop, strategy, threads, rounds, imports }: Trial): Promise<Measured> {
  await importAll(imports)
  const rt = await createRuntime({ threads })
  try {
    const [plan, serial] = [await planOf(rt, A, loop, strategy), await planOf(rt, A, loop, 'serial')]
    await Promise.all([plan.run(), serial.run()])
    const difference = plan.y.map((value, i) => value - serial.y[i])
    const error = difference.some(Number.isNaN) ? NaN : largestOf(difference) / (largestOf(serial.y) || 1)
    const times: number[] = []
    while (times.length <= rounds) {
      const start = performance.now()
      let runs = 0
      for (; runs === 0 || performance.now() - start < SAMPLE_MS; runs++) await plan.run()
      times.push((performance.now() - start) / runs)
    }
    return { times: times.slice(1), stats: plan.stats, error }
  } finally {
    await rt.close()
  }
}

parentPort!.postMessage(await measure(workerData))
