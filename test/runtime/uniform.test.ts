/* Rows of one length have a loop of their own. Between rows of another length, they take the general one. */
import { expect, test } from 'vitest'
import { loops, multiply } from '../../index.ts'
import { CONSTANTS } from '../../kernels/abi.ts'
import { distance, fromEntries, ones, randomVector, sameBits } from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'

const [rt] = await runtimesOf(1)
const [ROWS, COLS] = [40, 600]

/** Every `spacing`th row has `length` positive entries, in columns that no other row shares or shifts. */
function rowsOf(length, spacing) {
  const values = randomVector(ROWS * length).map(Math.abs)
  const entries = Array.from(values, (value, k) => {
    const row = Math.floor(k / length)
    return [spacing * row, row + (k % length) * (row + 1), value]
  })
  return fromEntries(spacing * ROWS, entries, COLS)
}

async function product(A, x) {
  const y = new Float64Array(A.rows)
  using plan = await rt.plan([loops.spmv(A, x, y)], { strategy: 'serial' })
  await plan.run()
  return y
}

test.each(Array.from({ length: CONSTANTS.MAX_UNIFORM_LENGTH + 1 }, (_, k) => k + 1))(
  'a row of %i entries has the same bits in either loop, down to the sign of a zero',
  async (length) => {
    const [together, apart] = [rowsOf(length, 1), rowsOf(length, 2)]
    for (const x of [randomVector(COLS), ones(COLS).fill(-0)]) {
      const y = await product(together, x)
      expect(distance(y, multiply(together, x))).toBeLessThan(1e-15)
      const spaced = await product(apart, x)
      expect(
        sameBits(
          y,
          spaced.filter((_, row) => row % 2 === 0),
        ),
      ).toBe(true)
    }
  },
)
