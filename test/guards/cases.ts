/* What the guards of the answers share: seeded choices, matrices as lists of entries, and changes of units. */
import { seededRandom } from '../../base/random.ts'
import { fromTriplets } from '../../index.ts'
import { indices, largest } from './dense.ts'

/** The random choices of one case. It keeps those that have a name, to describe a failure. */
export class Draw {
  choices = {}

  constructor(seed) {
    this.random = seededRandom(seed)
  }

  between = (low, high) => low + (high - low) * this.random()

  below = (count) => Math.floor(count * this.random())

  pick = (name, list) => (this.choices[name] = list[this.below(list.length)])

  vector = (length, low = 1, high = 2) => Float64Array.from({ length }, () => this.between(low, high))

  shuffled = (length) =>
    indices(length)
      .map((i) => [this.random(), i])
      .sort(([p], [q]) => p - q)
      .map(([, i]) => i)

  /** The new number of each index. */
  numbering = (name, length) => (this.pick(name, [false, true]) ? this.shuffled(length) : indices(length))

  /** A unit for each index, of up to 1e±15: all different, in two blocks, by turns, or for a few alone. */
  units(name, length) {
    const digits = this.pick(`${name} digits`, [2, 5, 8, 12, 15, -5, -8, -12, -15])
    const exponentAt = {
      scattered: () => this.between(-digits, digits),
      blocks: (i) => (i < length / 2 ? digits : 0),
      alternating: (i) => (i % 3 ? 0 : digits),
      few: (i) => (i % 29 === 1 ? digits : 0),
    }[this.pick(name, ['scattered', 'blocks', 'alternating', 'few'])]
    return Float64Array.from({ length }, (_, i) => 10 ** exponentAt(i))
  }

  wholeUnit = (name) => 10 ** this.pick(name, [0, 0, -15, -7, 9, 15])
}

export const ones = (length) => new Float64Array(length).fill(1)

export const square = (rows, entries) => ({ rows, cols: rows, entries })

export const mapped = (A, map) => ({ ...A, entries: A.entries.map((entry) => map(...entry)) })

export const scaled = (A, rowUnits, colUnits, whole = 1) =>
  mapped(A, (row, col, value) => [row, col, whole * value * (rowUnits[row] * colUnits[col])])

export const renumbered = (A, rowOf, colOf) => mapped(A, (row, col, value) => [rowOf[row], colOf[col], value])

export const flipped = (A) => ({
  ...mapped(A, (row, col, value) => [col, row, value]),
  rows: A.cols,
  cols: A.rows,
})

export const kronecker = (A, B) => ({
  rows: A.rows * B.rows,
  cols: A.cols * B.cols,
  entries: A.entries.flatMap(([i, j, a]) =>
    B.entries.map(([k, l, b]) => [i * B.rows + k, j * B.cols + l, a * b]),
  ),
})

/** The vector whose element `numberOf[i]` is element i of x. */
export function scattered(x, numberOf) {
  const y = new Float64Array(x.length)
  x.forEach((element, i) => (y[numberOf[i]] = element))
  return y
}

export function times({ rows, entries }, x) {
  const y = new Float64Array(rows)
  for (const [row, col, value] of entries) y[row] += value * x[col]
  return y
}

export function csrOf({ rows, cols, entries }) {
  const [rowIdx, colIdx, values] = [0, 1, 2].map((field) => entries.map((entry) => entry[field]))
  return fromTriplets({ rows, cols, rowIdx, colIdx, values })
}

export const errorOf = (x, exact) => largest(exact.map((element, i) => x[i] - element)) / largest(exact)

/** The pairs of neighbours in a grid. */
export const linksOf = (width, height) =>
  indices(width * height).flatMap((i) => [
    ...(i % width < width - 1 ? [[i, i + 1]] : []),
    ...(i + width < width * height ? [[i, i + width]] : []),
  ])

/** The entries that a spring between two unknowns adds. */
export const spring = (i, j, stiffness) => [
  [i, i, stiffness],
  [j, j, stiffness],
  [i, j, -stiffness],
  [j, i, -stiffness],
]

export function demand(isMet, complaint) {
  if (!isMet) throw new Error(complaint)
}

/** The result of a call, or nothing if it is refused with one of some codes. */
export const unlessRefused = (call, codes) =>
  call.catch((error) => (codes.includes(error.code) ? undefined : Promise.reject(error)))
