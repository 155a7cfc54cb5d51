import { eachIndex, type Resumable } from '../../../base/resumable.ts'
import type { CsrMatrix, Pattern } from '../../../matrix/csr.ts'
import { RowSums } from '../../../matrix/product.ts'
import type { Level } from '../level.ts'
import { COARSE } from './dependence.ts'

export type Interpolation = 'direct' | 'standard'

/** Standard interpolation drops weights below this share of a row's largest: sparsity against accuracy. */
const TRUNCATION = 0.2

/**
 * The prolongator of a splitting (Stüben 2001). A fine point's equation is solved for it, with its strong coarse
 * neighbours standing in for all the others. Standard interpolation first eliminates its strong fine neighbours by
 * their own equations, and takes their coarse points too.
 */
export function* interpolate(
  { A, diagonal }: Level,
  S: Pattern,
  kind: Uint8Array,
  how: Interpolation,
): Resumable<CsrMatrix> {
  const { rows, rowPtr, colIdx, values } = A
  const coarseOf = new Int32Array(rows)
  let cols = 0
  for (let i = 0; i < rows; i++) coarseOf[i] = kind[i] === COARSE ? cols++ : -1
  const P = new RowSums(rows, cols, values.length)
  const equation = new RowSums(0, rows, 0)
  const serves = new Int32Array(rows).fill(-1)
  const [picks, weights] = [new Int32Array(rows), new Float64Array(rows)]
  let visited = 0

  function enlist(i: number, j: number): void {
    for (let k = S.rowPtr[j]; k < S.rowPtr[j + 1]; k++)
      if (kind[S.colIdx[k]] === COARSE) serves[S.colIdx[k]] = i
  }

  /** Opens the equation of i, over its diagonal, and marks the points that serve it. */
  function pose(i: number, eliminates: boolean): void {
    let count = 1
    picks[0] = i
    weights[0] = 1 / diagonal[i]
    enlist(i, i)
    for (let edge = S.rowPtr[i], k = rowPtr[i]; eliminates && edge < S.rowPtr[i + 1]; edge++) {
      const j = S.colIdx[edge]
      if (kind[j] === COARSE) continue
      while (colIdx[k] < j) k++
      picks[count] = j
      weights[count++] = -values[k] / diagonal[i] / diagonal[j]
      enlist(i, j)
    }
    equation.discard()
    visited += equation.addRows(A, picks, weights, 0, count)
  }

  /** Writes row i of P. False if the equation has lost its diagonal, and cannot be used. */
  function distribute(i: number, truncation: number): boolean {
    const { colIdx: points, values: terms, end } = equation
    let largest = 0
    for (let k = 0; k < end; k++) if (serves[points[k]] === i) largest = Math.max(largest, Math.abs(terms[k]))
    let [own, negative, positive, keptNegative, keptPositive] = [0, 0, 0, 0, 0]
    for (let k = 0; k < end; k++) {
      const term = terms[k]
      if (serves[points[k]] === i && Math.abs(term) < truncation * largest) serves[points[k]] = -1
      if (points[k] === i) own = term
      else if (term < 0) negative += term
      else positive += term
      if (serves[points[k]] !== i) continue
      if (term < 0) keptNegative += term
      else keptPositive += term
    }
    if (keptPositive === 0) own += positive
    if (!(own > 0)) return false
    for (let k = 0; k < end; k++) {
      if (serves[points[k]] !== i || terms[k] === 0) continue
      const share = terms[k] < 0 ? negative / keptNegative : positive / keptPositive
      P.add(coarseOf[points[k]], (-share * terms[k]) / own)
    }
    return true
  }

  const isStandard = how === 'standard'
  yield* eachIndex(rows, (i) => {
    visited = 0
    if (kind[i] === COARSE) P.add(coarseOf[i], 1)
    else {
      pose(i, isStandard)
      if (!distribute(i, isStandard ? TRUNCATION : 0)) {
        pose(i, false)
        distribute(i, 0)
      }
    }
    P.close()
    return visited
  })
  return P.matrix()
}
