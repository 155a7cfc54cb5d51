import { expect, test } from 'vitest'
import { STRATEGIES } from '../../dag/strategies/index.ts'
import { Dag, gallery, loops } from '../../index.ts'
import { distance, randomVector, sameBits } from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'

/** STRESS_RUNS=100000 gives the long form. */
const RUNS = Number(process.env.STRESS_RUNS ?? 1500)

const [alone, ...teams] = await runtimesOf(1, 2, 3)
const strategies = STRATEGIES.filter(({ schedule }) => schedule)
const A = gallery('poisson3d:16', { seed: 1 })
const module = new URL('kernels/square.js', import.meta.url)

/** A kernel that dawdles at random nodes feeds a solve, so that the threads reach their waits in every order. */
async function planOf(rt, strategy) {
  const [input, b, x] = [1, 2, 3].map(() => rt.vector(A.rows))
  // Without declared accesses the two loops are scheduled apart, as race requires.
  const declared = strategy.startsWith('race') ? undefined : { reads: { x: 'own' }, writes: { y: 'own' } }
  const square = loops.custom({
    dag: Dag.fromEdges(A.rows, [], []),
    module,
    args: { x: input, y: b, delay: 2000 },
    costs: 50,
    ...declared,
  })
  const plans = await Promise.all(
    (declared ? [[square, loops.trsv(A, b, x)]] : [[square], [loops.trsv(A, b, x)]]).map((some, k) =>
      rt.plan(some, { strategy: declared || k > 0 ? strategy : 'auto' }),
    ),
  )
  return async (values) => {
    input.set(values)
    for (const plan of plans) await plan.run()
    return x
  }
}

test(
  `${RUNS} solves with random delays give no wrong bit and no hang`,
  { timeout: 60_000 + 10 * RUNS },
  async () => {
    const inputs = [1, 2, 3].map((seed) => randomVector(A.rows, seed))
    const serial = await planOf(alone, 'serial')
    const expected = []
    for (const input of inputs) expected.push((await serial(input)).slice())
    for (const rt of teams) {
      for (const { name, pushes } of strategies) {
        const run = await planOf(rt, name)
        for (let k = 0; k < RUNS / (teams.length * strategies.length); k++) {
          const x = await run(inputs[k % 3])
          expect(
            pushes ? distance(x, expected[k % 3]) < 1e-14 : sameBits(x, expected[k % 3]),
            `${name}, run ${k}`,
          ).toBe(true)
        }
      }
    }
  },
)
