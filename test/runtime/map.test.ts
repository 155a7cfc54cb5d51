import { afterAll, expect, test } from 'vitest'
import { createRuntime, loops } from '../../index.ts'
import { randomVector } from '../support/matrices.ts'

const rt = await createRuntime({ threads: 2 })
afterAll(() => rt.close())

async function run(list, options?) {
  using plan = await rt.plan(list, options)
  await plan.run()
}

const { abs, max, min, sqrt } = Math
const FORMULAS = [
  ['x + 0.7 * (y - s) / d', (x, y, d, s) => x + (0.7 * (y - s)) / d],
  ['x * y', (x, y) => x * y],
  ['s - 2 / (d + 1)', (x, y, d, s) => s - 2 / (d + 1)],
  [
    '(x - y) / (d * d) - (x + s) * (y - (d - x) / (d + 3))',
    (x, y, d, s) => (x - y) / (d * d) - (x + s) * (y - (d - x) / (d + 3)),
  ],
  ['min(max(x, -0.25), y * y) - -sqrt(abs(x))', (x, y) => min(max(x, -0.25), y * y) - -sqrt(abs(x))],
  ['3', () => 3],
]

test.each([0, 1, 7, 8, 9, 1003, 200_001])(
  'a map of %i elements has the bits of JavaScript',
  async (length) => {
    const [x, y] = [1, 2].map((seed) => randomVector(length, seed))
    const variables = { x, y, d: y.map((element) => 2 + element), s: Float64Array.of(0.3) }
    for (const strategy of ['auto', 'work-stealing']) {
      const results = FORMULAS.map(() => new Float64Array(length))
      await run(
        FORMULAS.map(([formula], k) => loops.map(results[k], formula, variables)),
        { strategy },
      )
      FORMULAS.forEach(([formula, evaluate], k) => {
        const isWrong = (found, i) => found !== evaluate(x[i], y[i], variables.d[i], 0.3)
        expect(results[k].findIndex(isWrong), formula).toBe(-1)
      })
    }
  },
)

test('it may write a vector that it reads, and reads a scalar that an earlier loop wrote', async () => {
  const [x, size] = [Float64Array.of(3, 0, -4), new Float64Array(1)]
  await run([loops.norm(x, size), loops.map(x, 'unit * x / size', { x, size, unit: 10 })])
  expect([...x]).toEqual([6, 0, -8])
})

test('0 / 0 is 0, and other results that are not finite are left as they are', async () => {
  const [x, y] = [
    [0, -0, 1, NaN, 0],
    [0, 0, 0, 0, NaN],
  ].map((few) => Float64Array.from([...few, ...few]))
  await run([loops.map(x, 'x / y', { x, y })])
  expect([...x]).toEqual([0, 0, Infinity, NaN, NaN, 0, 0, Infinity, NaN, NaN])
})

test('min and max are names unless they are called', async () => {
  const z = Float64Array.of(-5, 0.5, 5)
  await run([loops.map(z, 'min(max, max(min, z))', { z, min: 0, max: 1 })])
  expect([...z]).toEqual([0, 0.5, 1])
})

test.each([
  ['x + y', { x: new Float64Array(3) }, /uses y, which is not among its variables/],
  ['x', { x: new Float64Array(2) }, /x has length 2/],
  ['x', { x: [1, 2, 3] }, /x must be a Float64Array/],
  ['x', { x: NaN }, /x must be a finite number/],
  ['min(1)', {}, /needs ',' before '\)'/],
  ['max(1, 2, 3)', {}, /needs '\)' before ','/],
  [(x) => x, {}, /formula must be a string/],
])('%s is refused', (formula, variables, message) => {
  expect(() => loops.map(new Float64Array(3), formula, variables)).toThrow(message)
})
