import type { CsrMatrix } from '../../../matrix/csr.ts'
import { transpose } from '../../../matrix/structure.ts'
import { invert } from '../../../reorder/permutation.ts'
import { requireBudget } from '../budget.ts'
import { sortIndices } from '../indices.ts'
import type { Analysis } from './analysis.ts'
import { PANEL, TILE } from './dense.ts'
import { UpdateStack } from './update-stack.ts'

/**
 * The frontal matrices of the multifrontal method (Duff and Reid 1983), one at a time. A front has the rows of
 * its supernode, then those that its children could not eliminate, then its border in ascending order.
 * Rows and columns are named by their places in the analysis's order. A symmetric front holds its upper triangle.
 */
export class Front {
  values = new Float64Array(0)
  size = 0
  /** How many of its rows and columns are fully summed, and so may give pivots. */
  summed = 0
  readonly rows: Int32Array
  readonly cols: Int32Array
  /** Scratch for the elimination: a row, the multipliers of a panel, and two packed panels. */
  readonly work: Float64Array
  readonly weights = new Float64Array(PANEL)
  left = new Float64Array(0)
  right = new Float64Array(0)
  private readonly A: CsrMatrix
  /** Absent if the matrix is symmetric. */
  private readonly transposed?: CsrMatrix
  private readonly analysis: Analysis
  private readonly budget: number
  private readonly position: Int32Array
  private readonly rowSlot: Int32Array
  private readonly colSlot: Int32Array
  private readonly seenIn: Int32Array
  private readonly stack: UpdateStack

  constructor(A: CsrMatrix, analysis: Analysis, isSymmetric: boolean, budget: number) {
    const n = A.rows
    this.A = A
    this.transposed = isSymmetric ? undefined : transpose(A)
    this.analysis = analysis
    this.budget = budget
    this.position = invert(analysis.order)
    this.rows = new Int32Array(n)
    this.cols = new Int32Array(n)
    this.work = new Float64Array(n)
    this.rowSlot = new Int32Array(n)
    this.colSlot = new Int32Array(n)
    this.seenIn = new Int32Array(n).fill(-1)
    this.stack = new UpdateStack(n, isSymmetric)
  }

  /** Becomes the front of the supernode with the columns [first, end). */
  assemble(first: number, end: number): void {
    const { stack, rows, cols, rowSlot, colSlot } = this
    const bottom = stack.firstChildOf(end)
    this.listIndices(first, end, bottom)
    const { size } = this
    for (let k = 0; k < size; k++) rowSlot[rows[k]] = colSlot[cols[k]] = k
    this.clear()
    this.addOriginal(first, end)
    while (stack.height > bottom) stack.popInto(this.values, size, rowSlot, colSlot)
  }

  /** Leaves what remains after `pivots` eliminations for the parent of column `last`. */
  passOn(pivots: number, last: number): void {
    if (pivots < this.size) this.stack.push(this, pivots, this.analysis.parent[last])
  }

  private listIndices(first: number, end: number, bottom: number): void {
    const { stack, rows, cols, seenIn } = this
    const { indexPtr, delayed, rowIdx, colIdx } = stack
    let size = 0
    for (let v = first; v < end; v++, size++) rows[size] = cols[size] = v
    for (let child = bottom; child < stack.height; child++) {
      for (let k = indexPtr[child], stop = k + delayed[child]; k < stop; k++) {
        rows[size] = rowIdx[k]
        cols[size++] = colIdx[k]
      }
    }
    this.summed = size
    for (let child = bottom; child < stack.height; child++) {
      for (let k = indexPtr[child] + delayed[child], stop = indexPtr[child + 1]; k < stop; k++) {
        if (colIdx[k] >= end && seenIn[colIdx[k]] !== first) seenIn[(cols[size++] = colIdx[k])] = first
      }
    }
    size = this.listBorder(this.A, first, end, size)
    if (this.transposed) size = this.listBorder(this.transposed, first, end, size)
    sortIndices(cols, this.summed, size)
    for (let k = this.summed; k < size; k++) rows[k] = cols[k]
    this.size = size
  }

  private listBorder({ rowPtr, colIdx }: CsrMatrix, first: number, end: number, size: number): number {
    const { position, seenIn, cols } = this
    const { order } = this.analysis
    for (let v = first; v < end; v++) {
      for (let k = rowPtr[order[v]], stop = rowPtr[order[v] + 1]; k < stop; k++) {
        const w = position[colIdx[k]]
        if (w >= end && seenIn[w] !== first) seenIn[(cols[size++] = w)] = first
      }
    }
    return size
  }

  private clear(): void {
    const { size } = this
    if ((size + TILE) * (size + TILE) <= this.values.length) return void this.values.fill(0, 0, size * size)
    // Delayed pivots can make a front larger than the analysis foresaw.
    if (this.transposed) requireBudget(size * size, 2 * this.budget)
    const room = Math.ceil(1.25 * size) + TILE
    this.values = new Float64Array(room * room)
    this.left = new Float64Array(room * PANEL)
    this.right = new Float64Array(room * PANEL)
  }

  private addOriginal(first: number, end: number): void {
    const { A, transposed: T, values, size, position, rowSlot, colSlot } = this
    const { order } = this.analysis
    for (let v = first; v < end; v++) {
      const row = order[v]
      for (let k = A.rowPtr[row], stop = A.rowPtr[row + 1]; k < stop; k++) {
        const w = position[A.colIdx[k]]
        if (w >= v) values[(v - first) * size + colSlot[w]] = A.values[k]
      }
      if (!T) continue
      for (let k = T.rowPtr[row], stop = T.rowPtr[row + 1]; k < stop; k++) {
        const w = position[T.colIdx[k]]
        if (w > v) values[rowSlot[w] * size + v - first] = T.values[k]
      }
    }
  }
}
