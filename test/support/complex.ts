import { seededRandom } from '../../base/random.ts'
import { fromTriplets } from '../../index.ts'

export const normOf = (x) => Math.sqrt(x.reduce((sum, element) => sum + element * element, 0))

export const distance = (x, y) => normOf(Array.from(x, (element, i) => element - y[i]))

export const wavy = (length) => new Float64Array(length).map((_, i) => 1 + Math.sin(i * i) / 2)

/** A complex matrix from entries [row, col, real, imaginary]. */
export function complexMatrix(rows, cols, entries) {
  const [rowIdx, colIdx] = [0, 1].map((field) => entries.map((entry) => entry[field]))
  return fromTriplets({
    rows,
    cols,
    rowIdx,
    colIdx,
    values: entries.flatMap((entry) => entry.slice(2)),
    dtype: 'complex128',
  })
}

/** Random complex values on a pattern that is symmetric. `diagonalAt` gives a row's [real, imaginary]. */
export function complexOn({ rows, rowPtr, colIdx }, symmetry, diagonalAt, seed = 1) {
  const random = seededRandom(seed)
  const draw = () => [random() - 0.5, random() - 0.5]
  const entries = []
  for (let row = 0; row < rows; row++) {
    entries.push([row, row, ...diagonalAt(row)])
    for (const col of colIdx.subarray(rowPtr[row], rowPtr[row + 1]).filter((col) => col < row)) {
      const [re, im] = draw()
      const mirror = { hermitian: [re, -im], symmetric: [re, im], general: draw() }[symmetry]
      entries.push([row, col, re, im], [col, row, ...mirror])
    }
  }
  return complexMatrix(rows, rows, entries)
}

/** xᴴ y, for vectors of pairs. */
export function complexDot(x, y) {
  let [re, im] = [0, 0]
  for (let i = 0; i < x.length; i += 2) {
    re += x[i] * y[i] + x[i + 1] * y[i + 1]
    im += x[i] * y[i + 1] - x[i + 1] * y[i]
  }
  return [re, im]
}
