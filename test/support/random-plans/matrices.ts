/* The patterns of random plans, and values on them that no solve or factorisation breaks down on. */
import { fromTriplets, gallery } from '../../../index.ts'

/** A pattern with about `perRow` entries a row within `reach` of the diagonal, which it stores if it is square. */
export function bandPattern(choose, rows, cols, perRow, reach) {
  const [rowIdx, colIdx] = [[], []]
  const add = (row, col) => col >= 0 && col < cols && (rowIdx.push(row), colIdx.push(col))
  const hasLongRows = perRow > 0 && choose.chance(0.2)
  for (let row = 0; row < rows; row++) {
    if (rows === cols) add(row, row)
    const length = hasLongRows && choose.chance(3 / rows) ? 300 : choose.integer(0, 2 * perRow)
    const middle = Math.floor((row * cols) / rows)
    for (let k = 0; k < length; k++) add(row, middle + choose.integer(-reach, reach))
  }
  return fromTriplets({ rows, cols, rowIdx, colIdx, values: new Float64Array(rowIdx.length).fill(1) })
}

/** A square pattern of about `rows` rows: a grid, a mesh, one with several unknowns a node, or a band. */
export function squarePattern(choose, rows) {
  const side = (dimensions, unknowns = 1) => Math.max(2, Math.round((rows / unknowns) ** (1 / dimensions)))
  const band = (perRow, reach) => () => bandPattern(choose, rows, rows, perRow, reach)
  if (rows < 8) return band(choose.integer(0, 2), rows)()
  return choose.oneOf([
    () => gallery(`poisson2d:${side(2)}`),
    () => gallery(`poisson3d:${side(3)}`),
    () => gallery(`fem2d:${side(2)}`),
    () => gallery(`elasticity3d:${side(3, 24)}`),
    band(0, 0),
    band(2, 50),
    band(choose.integer(1, 6), choose.oneOf([1, 8, 300])),
    band(choose.integer(1, 4), rows),
  ])()
}

/** Values whose diagonal dominates both its row and its column. */
export function dominantValues(choose, { rows, cols, rowPtr, colIdx }) {
  const degree = new Int32Array(Math.max(rows, cols))
  for (let row = 0; row < rows; row++) degree[row] = rowPtr[row + 1] - rowPtr[row]
  for (const col of colIdx) degree[col]++
  const values = new Float64Array(colIdx.length)
  for (let row = 0; row < rows; row++) {
    for (let entry = rowPtr[row]; entry < rowPtr[row + 1]; entry++) {
      const col = colIdx[entry]
      values[entry] =
        col === row ? choose.real(1, 2) : choose.real(-1, 1) / Math.max(degree[row], degree[col])
    }
  }
  return values
}
