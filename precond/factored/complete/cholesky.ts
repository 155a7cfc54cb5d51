import type { CsrMatrix } from '../../../matrix/csr.ts'
import { NumericalError } from '../../../base/errors.ts'
import type { OrderingName } from '../../../reorder/orderings.ts'
import { requireBudget } from '../budget.ts'
import type { Factored } from '../factorisation.ts'
import { permutationFrame } from '../frame.ts'
import { joinTriangles, Triangle } from '../triangle.ts'
import { analysisOf } from './analysis.ts'
import { packTiles, PANEL, subtractProduct, subtractRows } from './dense.ts'
import { Front } from './fronts.ts'
import { storeLine } from './lines.ts'

/** L L^T = A in a fill-reducing order, by the multifrontal method. */
export function cholesky(A: CsrMatrix, ordering: OrderingName, budget: number): Factored {
  const analysis = analysisOf(A, ordering)
  const { entries, order, superPtr } = analysis
  requireBudget(entries, budget)
  const U = new Triangle(A.rows, (entries + A.rows) / 2)
  const diagonal = new Float64Array(A.rows)
  const front = new Front(A, analysis, true, budget)
  for (let s = 0; s + 1 < superPtr.length; s++) {
    const first = superPtr[s]
    front.assemble(first, superPtr[s + 1])
    const pivots = eliminate(front)
    if (pivots < front.summed) throw notDefinite(order[first + pivots])
    for (let p = 0; p < pivots; p++) {
      diagonal[first + p] = front.values[p * front.size + p]
      storeLine(U, first + p, front, p, true)
    }
    front.passOn(pivots, superPtr[s + 1] - 1)
  }
  const upper = U.finish()
  return { matrix: joinTriangles(upper, diagonal, upper), isCholesky: true, frame: permutationFrame(order) }
}

/** Turns the fully summed rows into rows of L^T, up to the first pivot that is not positive, and counts them. */
function eliminate({ values: F, size, summed, work, weights, left }: Front): number {
  for (let first = 0; first < summed; first += PANEL) {
    const last = Math.min(first + PANEL, summed)
    for (let p = first; p < last; p++) {
      const base = p * size
      for (let j = p; j < size; j++) work[j] = F[base + j]
      for (let t = first; t < p; t++) weights[t - first] = F[t * size + p]
      subtractRows(F, size, first, p, weights, work, p)
      if (!(work[p] > 0)) return p
      const inverse = 1 / Math.sqrt(work[p])
      for (let j = p; j < size; j++) F[base + j] = inverse * work[j]
    }
    packTiles(F, first * size + last, 1, size, size - last, last - first, left)
    subtractProduct(F, size, last, last - first, left, left, true)
  }
  return summed
}

function notDefinite(row: number): NumericalError {
  const message = `The pivot in row ${row} of Cholesky is not positive, so the matrix is not positive definite. Try precond: 'lu'.`
  return new NumericalError('NOT_POSITIVE_DEFINITE', message, { row })
}
