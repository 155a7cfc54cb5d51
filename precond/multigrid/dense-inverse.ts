import type { CsrMatrix } from '../../matrix/csr.ts'
import type { SetupContext } from '../preconditioner.ts'
import type { Level } from './level.ts'

/**
 * The inverse of a level's matrix, with every entry stored. If it is singular, the unknowns at which the pivots run
 * out are tied down, which gives a generalised inverse (A X A = A) that is still definite.
 */
export async function denseInverse(
  { A, diagonal, magnitude, isSymmetric }: Level,
  { engine, pacer }: Pick<SetupContext, 'engine' | 'pacer'>,
): Promise<CsrMatrix> {
  const n = A.rows
  const values = new Float64Array(n * n)
  const rows = Array.from({ length: n }, (_, i) => values.subarray(i * n, (i + 1) * n))
  const { analyse } = await import('../../direct/index.ts')
  const nullVectors = await engine.borrow(async (scope) => {
    const solver = await analyse(
      A,
      { zeroPivots: 'set aside', magnitudes: magnitude },
      { engine, scope, pacer },
    )
    await solver.factorise({ pacer })
    rows.forEach((row, i) => (row[i] = 1))
    await solver.solveMany(rows, rows, { pacer, transpose: true, refine: false })
    return solver.nullVectors({ pacer })
  })
  for (const v of nullVectors) {
    const tied = v.findIndex((element) => element !== 0)
    const sign = Math.sign(diagonal[tied])
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) values[i * n + j] += sign * v[i] * v[j]
  }
  for (let i = 0; isSymmetric && i < n; i++) {
    for (let j = 0; j < i; j++)
      values[i * n + j] = values[j * n + i] = values[i * n + j] / 2 + values[j * n + i] / 2
  }
  const rowPtr = new Int32Array(n + 1).map((_, row) => row * n)
  return { rows: n, cols: n, rowPtr, colIdx: new Int32Array(n * n).map((_, k) => k % n), values }
}
