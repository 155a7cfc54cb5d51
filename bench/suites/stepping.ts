import { createRuntime, loops } from 'sparseloom'
import type { Bench } from '../bench.ts'
import { alternate, type Contestant, repeated } from '../measure.ts'
import { randomVector } from '../problems.ts'
import { distance, verify } from '../verify.ts'
import { vectorsOf } from './kernels.ts'

const RANGE_ROWS = 1_000_000

type Arrays = Record<'x' | 'y' | 'z', Float64Array>

const RANGE_KERNELS: Record<string, (first: number, end: number, args: Arrays) => void> = {
  product: (first, end, { x, y, z }) => {
    for (let i = first; i < end; i++) z[i] = x[i] * y[i]
  },
  reaction: (first, end, { x, y, z }) => {
    for (let i = first; i < end; i++) z[i] = x[i] * Math.exp(-1 / y[i])
  },
}

/** What a time-stepping program pays: the planning of a `repeat`, and a kernel of its own. */
export async function stepping(bench: Bench): Promise<void> {
  await planning(bench)
  await rangeKernels(bench)
}

async function planning(bench: Bench): Promise<void> {
  for (const [set, problems] of bench.sets(['large'], 1)) {
    const table = bench.table(`Planning a repeat of a product and a map, ${set} set (ms)`)
    for await (const { name, A } of problems) {
      await bench.withRuntime(async (rt) => {
        const [[b, x], [, q]] = [vectorsOf(rt, A), vectorsOf(rt, A)]
        const step = [loops.spmv(A, x, q), loops.map(x, 'x + 0.1 * (b - q)', { x, b, q })]
        const plan = (times: number) => async (): Promise<number> => {
          using made = await rt.plan([loops.repeat(step, { times })])
          return made.stats.inspectMs
        }
        const ms = await alternate(
          { '10 steps': plan(10), '10,000 steps': plan(10_000) },
          bench.options.rounds,
        )
        table.add({ matrix: name, ...ms, ratio: ms['10,000 steps'] / ms['10 steps'] })
      })
    }
    table.summarise('ratio')
  }
}

async function rangeKernels(bench: Bench): Promise<void> {
  const table = bench.table(`Range kernels on ${RANGE_ROWS} rows (ms)`)
  for (const [name, range] of Object.entries(RANGE_KERNELS)) {
    const plain = {
      x: randomVector(RANGE_ROWS, 1),
      y: randomVector(RANGE_ROWS, 2),
      z: new Float64Array(RANGE_ROWS),
    }
    range(0, RANGE_ROWS, plain)
    const runtimes = [
      await createRuntime({ threads: 1 }),
      await createRuntime({ threads: bench.options.threads }),
    ]
    const contestants: Contestant[] = []
    for (const rt of runtimes) {
      const [x, y, z] = Array.from({ length: 3 }, () => rt.vector(RANGE_ROWS))
      x.set(plain.x)
      y.set(plain.y)
      const plan = await rt.plan([loops.custom({ size: RANGE_ROWS, range, args: { x, y, z } })])
      await plan.run()
      verify(`The kernel '${name}'`, distance(z, plain.z), 1e-15)
      contestants.push(repeated(() => plan.run()))
    }
    const ms = await alternate(
      {
        loop: repeated(async () => range(0, RANGE_ROWS, plain)),
        'one thread': contestants[0],
        threads: contestants[1],
      },
      bench.options.rounds,
    )
    table.add({
      kernel: name,
      ...ms,
      'time over the loop': ms['one thread'] / ms.loop,
      'gain from threads': ms['one thread'] / ms.threads,
    })
    for (const rt of runtimes) await rt.close()
  }
}
