/*
 * A singular system as a regular one of twice the size. For B = R A C, with diagonal scalings R and C,
 *
 *     | δI   B  | | s |   | R b |
 *     | Bᵀ  -δI | | y | = |  0  |
 *
 * gives the y that minimises |R b - B y|² + δ² |y|², and δ s is its residual. Refinement then takes
 * x = C y to the least-squares solution, apart from directions that A shrinks to less than δ.
 */
import type { CsrMatrix } from '../matrix/csr.ts'
import { largestOf } from '../matrix/scaling.ts'
import { transposePattern } from '../matrix/structure.ts'
import type { Equations } from './equations.ts'
import { hasUnevenRows } from './weighting.ts'

/** Smaller resolves more of A, and lets rounding push x further along its null space. */
const DELTA = 1e-9

/** A smaller column is scaled up to this, well clear of δ. The others keep their units, in which x is then least. */
const MIN_COLUMN = 1e-4

export class Regularised {
  readonly matrix: CsrMatrix
  private readonly rowScale: Float64Array
  private readonly colScale: Float64Array

  constructor(A: CsrMatrix, equations: Equations) {
    const { rows, rowPtr, colIdx, values } = A
    // Even rows keep their weights, so that the residual which is minimised is the caller's.
    const isUneven = hasUnevenRows(equations)
    this.rowScale = equations.rowNorms.map((norm) => 1 / (isUneven ? norm : equations.largestNorm))
    const [scaled, largest] = [new Float64Array(values.length), new Float64Array(rows)]
    for (let row = 0; row < rows; row++) {
      for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
        scaled[k] = this.rowScale[row] * values[k]
        largest[colIdx[k]] = Math.max(largest[colIdx[k]], Math.abs(scaled[k]))
      }
    }
    this.colScale = largest.map((size) => (size > 0 ? Math.max(1, MIN_COLUMN / size) : 1))
    for (let k = 0; k < scaled.length; k++) scaled[k] *= this.colScale[colIdx[k]]
    this.matrix = augmented({ ...A, values: scaled })
  }

  rightHandSide(b: Float64Array): Float64Array {
    const rhs = new Float64Array(2 * b.length)
    for (let row = 0; row < b.length; row++) rhs[row] = this.rowScale[row] * b[row]
    return rhs
  }

  /** x, from the solution for a right-hand side, and the share of that which is left as its residual. */
  solutionOf(solved: Float64Array, rhs: Float64Array): { x: Float64Array; left: number } {
    const { colScale } = this
    let [residual, whole] = [0, 0]
    const largest = largestOf(rhs)
    for (let row = 0; row < colScale.length; row++) {
      residual += ((DELTA * solved[row]) / largest) ** 2
      whole += (rhs[row] / largest) ** 2
    }
    return {
      x: colScale.map((scale, col) => scale * solved[colScale.length + col]),
      left: Math.sqrt(residual / whole),
    }
  }
}

function augmented(B: CsrMatrix): CsrMatrix {
  const { rows } = B
  const columns = transposePattern(B)
  const rowPtr = new Int32Array(2 * rows + 1)
  const colIdx = new Int32Array(2 * (rows + B.values.length))
  const values = new Float64Array(colIdx.length)
  let count = 0
  const put = (col: number, value: number): void => {
    colIdx[count] = col
    values[count++] = value
  }
  for (let row = 0; row < rows; row++) {
    put(row, DELTA)
    for (let k = B.rowPtr[row]; k < B.rowPtr[row + 1]; k++) put(rows + B.colIdx[k], B.values[k])
    rowPtr[row + 1] = count
  }
  for (let col = 0; col < rows; col++) {
    for (let k = columns.rowPtr[col]; k < columns.rowPtr[col + 1]; k++)
      put(columns.colIdx[k], B.values[columns.source[k]])
    put(rows + col, -DELTA)
    rowPtr[rows + col + 1] = count
  }
  return { rows: 2 * rows, cols: 2 * rows, rowPtr, colIdx, values }
}
