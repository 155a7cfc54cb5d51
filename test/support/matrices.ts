import fc from 'fast-check'
import { fromTriplets, multiply } from '../../index.ts'
import { seededRandom } from '../../base/random.ts'

export function dense(rows) {
  const entries = rows.flatMap((row, i) => row.flatMap((value, j) => (value === 0 ? [] : [[i, j, value]])))
  return fromEntries(rows.length, entries, rows[0]?.length)
}

export function fromEntries(rows, entries, cols = rows) {
  const [rowIdx, colIdx, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]))
  return fromTriplets({ rows, cols, rowIdx, colIdx, values })
}

/** A matrix with a dominant diagonal and about `perRow` other entries a row, within `reach` of it. */
export function randomMatrix({ rows, perRow, reach = rows, seed = 1, symmetric = false }) {
  const random = seededRandom(seed)
  const entries = []
  const weight = new Float64Array(rows).fill(1)
  for (let k = 0; k < rows * perRow; k++) {
    // Squaring crowds the entries into the first rows, so that lengths vary widely.
    const i = Math.floor(rows * random() ** (k % 4 === 0 ? 2 : 1))
    const j = i + Math.round((2 * random() - 1) * reach)
    if (j < 0 || j >= rows || j === i) continue
    const value = random() - 0.5
    entries.push([i, j, value], ...(symmetric ? [[j, i, value]] : []))
    weight[i] += Math.abs(value)
    weight[j] += Math.abs(value)
  }
  return fromEntries(rows, [...entries, ...Array.from(weight, (value, i) => [i, i, value])])
}

/** The arguments of `randomMatrix`, from tiny to large enough for `auto` to use threads. */
export const shapes = fc.record({
  rows: fc.oneof(fc.integer({ min: 0, max: 40 }), fc.integer({ min: 500, max: 6000 })),
  perRow: fc.constantFrom(0, 1, 3, 6, 14),
  reach: fc.constantFrom(1, 8, 300, 6000),
  seed: fc.nat(),
})

export function randomVector(length, seed = 7) {
  const random = seededRandom(seed)
  return Float64Array.from({ length }, () => random() - 0.5)
}

export const ones = (length) => new Float64Array(length).fill(1)

export const rowSums = (A) => multiply(A, ones(A.cols))

export const scaled = (A, factor) => ({ ...A, values: A.values.map((value) => factor * value) })

/** The largest difference, over the largest expected element. NaN if any element is. */
export function distance(found, expected) {
  let [difference, size] = [found.length === expected.length ? 0 : Infinity, Number.MIN_VALUE]
  for (let i = 0; i < expected.length; i++) {
    difference = Math.max(difference, Math.abs(found[i] - expected[i]))
    size = Math.max(size, Math.abs(expected[i]))
  }
  return difference / size
}

export const sameBits = (a, b) => a.length === b.length && a.every((value, i) => Object.is(value, b[i]))

export function residualOf(A, x, b) {
  const largest = b.reduce((max, value) => Math.max(max, Math.abs(value)), 0)
  const norm = (v) => Math.sqrt(v.reduce((sum, value) => sum + (value / largest) ** 2, 0))
  return norm(multiply(A, x).map((value, i) => b[i] - value)) / norm(b)
}

/** A symmetric, dominant matrix on the graph of another, in which node i has 1 + i % most unknowns, all coupled. */
export function withUnknowns({ rows, rowPtr, colIdx }, most) {
  const first = [0]
  for (let node = 0; node < rows; node++) first.push(first[node] + 1 + (node % most))
  const entries = []
  for (let node = 0; node < rows; node++) {
    for (const other of colIdx.subarray(rowPtr[node], rowPtr[node + 1])) {
      for (let i = first[node]; i < first[node + 1]; i++)
        for (let j = first[other]; j < first[other + 1]; j++)
          entries.push([i, j, i === j ? 10 * most : Math.sin(i * j + i + j)])
    }
  }
  return fromEntries(first[rows], entries)
}
