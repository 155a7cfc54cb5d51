import type { CsrMatrix } from '../../../matrix/csr.ts'
import type { OrderingName } from '../../../reorder/orderings.ts'
import { invert } from '../../../reorder/permutation.ts'
import { requireBudget } from '../budget.ts'
import type { Factored } from '../factorisation.ts'
import { permutationFrame } from '../frame.ts'
import { joinTriangles, Triangle } from '../triangle.ts'
import { analysisOf } from './analysis.ts'
import { Front } from './fronts.ts'
import { storeLine } from './lines.ts'
import { eliminateFront } from './pivoting.ts'

/** Room beyond the predicted fill, so that a few delayed pivots do not have the factors copied. */
const SLACK = 1.25

/**
 * L U = A with its rows and columns exchanged, by the multifrontal method on the pattern of A + A^T.
 * A row without a pivot of `threshold` times its largest entry waits for a later front.
 */
export function lu(A: CsrMatrix, ordering: OrderingName, threshold: number, budget: number): Factored {
  const { rows } = A
  const analysis = analysisOf(A, ordering)
  const { entries, order, superPtr } = analysis
  requireBudget(entries, budget)
  const capacity = Math.ceil((SLACK * (entries + rows)) / 2)
  const [L, U] = [new Triangle(rows, capacity), new Triangle(rows, capacity)]
  const [rowOrder, colOrder] = [new Int32Array(rows), new Int32Array(rows)]
  const diagonal = new Float64Array(rows)
  const norms = rowNorms(A, order)
  const front = new Front(A, analysis, false, budget)
  for (let s = 0, line = 0; s + 1 < superPtr.length; s++) {
    front.assemble(superPtr[s], superPtr[s + 1])
    let pivots = eliminateFront(front, threshold, norms)
    if (front.summed === front.size) pivots = replaceNullPivots(front, pivots, norms)
    for (let p = 0; p < pivots; p++, line++) {
      rowOrder[line] = front.rows[p]
      colOrder[line] = front.cols[p]
      diagonal[line] = front.values[p * front.size + p]
      storeLine(U, line, front, p, true)
      storeLine(L, line, front, p, false)
    }
    requireBudget(rows + L.ptr[line] + U.ptr[line], budget)
    front.passOn(pivots, superPtr[s + 1] - 1)
  }
  const original = (name: number): number => order[name]
  return {
    matrix: joinTriangles(L.finish(invert(rowOrder)), diagonal, U.finish(invert(colOrder))),
    isCholesky: false,
    frame: permutationFrame(rowOrder.map(original), colOrder.map(original)),
  }
}

/**
 * What remains of a front without a border is zero: the matrix is singular. Pivots of the size of their rows
 * keep M^-1 bounded, and exact for every consistent right-hand side.
 */
function replaceNullPivots({ values, size, rows }: Front, pivots: number, norms: Float64Array): number {
  for (let p = pivots; p < size; p++) {
    values.fill(0, p * size + pivots, (p + 1) * size)
    values[p * size + p] = norms[rows[p]] || 1
  }
  return size
}

function rowNorms({ rows, rowPtr, values }: CsrMatrix, order: Int32Array): Float64Array {
  const norms = new Float64Array(rows)
  for (let i = 0; i < rows; i++) {
    for (let k = rowPtr[order[i]], end = rowPtr[order[i] + 1]; k < end; k++) {
      if (Math.abs(values[k]) > norms[i]) norms[i] = Math.abs(values[k])
    }
  }
  return norms
}
