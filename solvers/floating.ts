/*
 * A connected part of a matrix floats if its rows and its columns all sum to zero, as in a pure Neumann problem
 * or a graph Laplacian. A constant on it is then a null vector, and A x sums to zero over it for every x.
 */
import { type Ranges, rowRanges, runRanges } from '../base/passes.ts'
import { rawInts } from '../base/scratch.ts'
import { BALANCE, groundRows } from '../kernels/passes/equations.ts'
import type { CsrMatrix } from '../matrix/csr.ts'

/** Ranges are few, as each must find a row of its own that cannot float. */
const GROUNDED_RANGES = 4

export interface Floating {
  readonly count: number
  /** For each row, the number of its floating component, or -1. */
  readonly componentOf: Int32Array
}

export function isBalanced(sum: number, magnitude: number): boolean {
  return Math.abs(sum) <= BALANCE * magnitude
}

/** The floating components of a matrix whose rows have these sums of magnitudes and of values, if it has any. */
export function floatingComponents(
  A: CsrMatrix,
  rowNorms: Float64Array,
  rowSums: Float64Array,
): Floating | undefined {
  const { rows, rowPtr, colIdx, values } = A
  // A forest of disjoint sets. Rows that are known not to float hang from `ground`, which is always a root.
  const ground = rows
  const parent = rawInts(rows + 1).fill(ground, rows)
  const looseAfter = (cut: Ranges, starts: number): number =>
    runRanges(groundRows, cut, rowPtr, colIdx, values, rowNorms, rowSums, ground, starts, parent).sum()
  if (looseAfter(rowRanges(A, GROUNDED_RANGES), 1) === 0 || looseAfter(rowRanges(A, 1), 0) === 0)
    return undefined

  const rootOf = (start: number): number => {
    let item = start
    for (; parent[item] !== item; item = parent[item]) parent[item] = parent[parent[item]]
    return item
  }
  const join = (a: number, b: number): void => {
    const first = rootOf(a)
    const second = rootOf(b)
    parent[Math.min(first, second)] = Math.max(first, second)
  }
  const loose = (): number[] => {
    const found: number[] = []
    for (let row = 0; row < rows; row++) if (parent[row] !== ground && rootOf(row) !== ground) found.push(row)
    return found
  }
  for (const row of loose())
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) if (values[k] !== 0) join(row, colIdx[k])
  const balancedRows = loose()
  if (balancedRows.length === 0) return undefined

  // A constant on a set is no null vector if another row reads from it.
  for (let row = 0; row < rows; row++) {
    if (rootOf(row) !== ground) continue
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) if (values[k] !== 0) join(colIdx[k], ground)
  }
  const [colNorms, colSums] = [new Float64Array(rows), new Float64Array(rows)]
  for (const row of balancedRows) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      colNorms[colIdx[k]] += Math.abs(values[k])
      colSums[colIdx[k]] += values[k]
    }
  }
  for (const col of balancedRows) if (!isBalanced(colSums[col], colNorms[col])) join(col, ground)

  const componentOf = new Int32Array(rows).fill(-1)
  let count = 0
  // A root is the last row of its set.
  for (const row of loose().reverse())
    componentOf[row] = rootOf(row) === row ? count++ : componentOf[rootOf(row)]
  return count > 0 ? { count, componentOf } : undefined
}

/** Makes v sum to zero over each floating component. Each element gives up in proportion to its `share`, or alike. */
export function removeSums(
  { count, componentOf }: Floating,
  v: Float64Array,
  overAll: (own: Float64Array, op: 'sum') => Float64Array,
  share?: Float64Array,
): void {
  const own = new Float64Array(2 * count)
  for (let row = 0; row < v.length; row++) {
    if (componentOf[row] < 0) continue
    own[2 * componentOf[row]] += v[row]
    own[2 * componentOf[row] + 1] += share ? share[row] : 1
  }
  const totals = overAll(own, 'sum')
  for (let row = 0; row < v.length; row++) {
    const at = 2 * componentOf[row]
    if (at >= 0) v[row] -= totals[at] * ((share ? share[row] : 1) / totals[at + 1])
  }
}
