/* The few arrays that the loops of a case draw on, so that they often meet in one. */
import { bandPattern, dominantValues, squarePattern } from './matrices.ts'

export function poolOf(choose, aboutRows) {
  const P = squarePattern(choose, aboutRows)
  const { rows } = P
  const otherRows = choose.integer(1, 2 * rows + 1)
  const isGrid = hasFewDiagonals(P)
  const matrices = [
    ...['A', 'B', 'C'].map((name) => ({ name, pattern: P, isGrid })),
    { name: 'D', pattern: bandPattern(choose, rows, rows, 2, choose.oneOf([20, rows])) },
    { name: 'R', pattern: bandPattern(choose, otherRows, rows, 2, 20) },
  ]
  const [A, B, C, D, R] = matrices
  const vector = (length, min = -1, max = 1) => ({
    length,
    draw: () => new Float64Array(length).map(() => choose.real(min, max)),
  })
  const arrays = {
    ...{ u: vector(rows), v: vector(rows), w: vector(rows), p: vector(otherRows), q: vector(otherRows) },
    ...{ s: vector(1), t: vector(1), d: vector(rows, 0.8, 1.25) },
  }
  const outputs = ['u', 'v', 'w', 'p', 'q', 's', 't']
  for (const { name, pattern } of matrices)
    arrays[name] = { length: pattern.colIdx.length, draw: () => dominantValues(choose, pattern) }

  const ofLength = (names, length) => names.filter((name) => arrays[name].length === length)
  // Half of the loops go on from the one before, as in a pipeline.
  const last = {}
  const continued = (key, fits, fresh) => (fits(last[key]) && choose.chance(0.5) ? last[key] : fresh)
  const matrixAmong = (some) =>
    (last.matrix = continued('matrix', (matrix) => some.includes(matrix), choose.oneOf(some)))
  return {
    choose,
    /** By name, the length of each array and the function that draws new contents for it. */
    arrays,
    matrices,
    length: () => choose.oneOf([rows, rows, rows, otherRows]),
    matrix: () => matrixAmong([A, A, A, B, B, C, D, R]),
    squareMatrix: () => matrixAmong([A, A, A, B, B, C, D]),
    /** A matrix with the same pattern, which may be the same one. */
    targetFor: (matrix) => (last.matrix = matrix.pattern === P ? choose.oneOf([A, B, B, C]) : matrix),
    input(length) {
      const names = ofLength(Object.keys(arrays), length)
      return continued('output', (name) => names.includes(name), choose.oneOf(names))
    },
    output(length, ...others) {
      const names = ofLength(outputs, length).filter((name) => !others.includes(name))
      return (last.output = choose.oneOf(names))
    },
  }
}

/** Whether all entries lie on at most seven diagonals, so that no format pads it much. */
function hasFewDiagonals({ rows, rowPtr, colIdx }) {
  const offsets = new Set()
  for (let row = 0; row < rows && offsets.size <= 7; row++)
    for (let entry = rowPtr[row]; entry < rowPtr[row + 1]; entry++) offsets.add(colIdx[entry] - row)
  return offsets.size <= 7
}
