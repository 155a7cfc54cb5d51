/* Least-squares problems in disguise. Their solutions are known whatever the weights of the rows. */
import { lstsq } from '../../index.ts'
import {
  csrOf,
  demand,
  errorOf,
  flipped,
  linksOf,
  ones,
  renumbered,
  scaled,
  scattered,
  times,
} from './cases.ts'
import { denseOf, dot, eliminate, indices, transposed } from './dense.ts'

/** Sides of grids. Under 'auto', QR takes the smallest at once, and LSMR has a trial on the largest. */
const SIDES = { quick: [2, 4, 8, 14], long: [2, 4, 8, 14, 14, 25, 25, 60] }

/** Lists of [column, value], which have full column rank together. */
const KINDS = {
  random: (draw, side) =>
    indices(2 * side * side).map((row) => [
      [row >> 1, draw.between(2.5, 4)],
      ...[0, 1].map(() => [((row >> 1) + 1 + draw.below(2 * side)) % (side * side), draw.between(-1, 1)]),
    ]),
  levelling: (draw, side) => [
    [[0, 1]],
    ...linksOf(side, side).map(([i, j]) => [
      [i, 1],
      [j, -draw.between(0.99, 1.01)],
    ]),
  ],
}

const matrixOf = (rows, cols) => ({
  rows: rows.length,
  cols,
  entries: rows.flatMap((row, i) => row.map(([col, value]) => [i, col, value])),
})

/** A problem whose residual is orthogonal to its columns: some rows come twice, with errors of opposite signs. */
function problemOf(draw, side) {
  const cols = side * side
  const rows = KINDS[draw.pick('kind', Object.keys(KINDS))](draw, side)
  const changed = draw.pick('units of', ['none', 'rows', 'columns', 'each'])
  const weights = [
    ...(['rows', 'each'].includes(changed) ? draw.units('row units', rows.length) : ones(rows.length)),
  ]
  const errors = rows.map(() => 0)
  const add = (row, weight, error) => [rows.push(row), weights.push(weight), errors.push(error)]
  if (draw.pick('consistent', [false, true]) === false) {
    for (const i of indices(rows.length).filter((row) => row % 4 === 1))
      add(rows[i], weights[i], -(errors[i] = draw.random()))
  }
  const heavy = draw.pick('heavy rows', ['none', 'none', 'anchors', 'ties', 'ties everywhere'])
  const weight = heavy === 'none' ? 0 : 10 ** draw.pick('weight', [4, 8, 13, 16, 30])
  for (let col = 0; weight > 0 && col + 1 < cols; col += heavy === 'ties everywhere' ? 2 : 9)
    add([[col, 1], ...(heavy === 'anchors' ? [] : [[col + 1, -1]])], weight, 0)
  const x = draw.vector(cols)
  const b = times(matrixOf(rows, cols), x).map((element, i) => weights[i] * (element + errors[i]))
  const colUnits = ['columns', 'each'].includes(changed) ? draw.units('column units', cols) : ones(cols)
  return {
    A: scaled(matrixOf(rows, cols), weights, colUnits),
    b,
    exact: x.map((element, col) => element / colUnits[col]),
    colUnits,
  }
}

/** Some columns come again as multiples, so the shortest solution shares each element between the two. */
function withRepeatedColumns(draw, { A, b, exact, colUnits }) {
  const multiple = 2 ** draw.pick('multiple', [0, 1, -20, 40])
  const copyOf = (col) => (col % 7 === 0 ? A.cols + col / 7 : -1)
  const repeated = indices(A.cols).filter((col) => copyOf(col) >= 0)
  const copies = A.entries.flatMap(([row, col, value]) =>
    copyOf(col) < 0 ? [] : [[row, copyOf(col), multiple * value]],
  )
  const shares = exact.map((element, col) => (copyOf(col) < 0 ? element : element / (1 + multiple ** 2)))
  return {
    A: { rows: A.rows, cols: A.cols + repeated.length, entries: [...A.entries, ...copies] },
    b,
    exact: Float64Array.from([...shares, ...repeated.map((col) => multiple * shares[col])]),
    colUnits: Float64Array.from([...colUnits, ...repeated.map((col) => multiple * colUnits[col])]),
    rank: A.cols,
  }
}

/** The shortest solution lies in the span of the rows, whatever their units. */
function wideProblemOf(draw, side) {
  const A = flipped(matrixOf(KINDS.random(draw, side), side * side))
  const exact = times(flipped(A), draw.vector(A.rows))
  const weighted = scaled(A, draw.units('row units', A.rows), ones(A.cols))
  return { A: weighted, b: times(weighted, exact), exact, colUnits: ones(A.cols) }
}

/** By the normal equations, which damping keeps well conditioned. */
function dampedProblemOf(draw, side) {
  const tall = matrixOf(KINDS.random(draw, Math.min(side, 8)), Math.min(side, 8) ** 2)
  const A = draw.pick('wide', [false, true]) ? flipped(tall) : tall
  const [b, damp, columns] = [draw.vector(A.rows), draw.between(0.1, 2), transposed(denseOf(A))]
  const normal = columns.map((x, i) => columns.map((y, j) => dot(x, y) + (i === j ? damp ** 2 : 0)))
  const exact = eliminate(
    normal,
    columns.map((column) => dot(column, b)),
  ).x
  return { A, b, exact, damp, colUnits: ones(A.cols) }
}

const SHAPES = {
  tall: problemOf,
  alsoTall: problemOf,
  deficient: (draw, side) => withRepeatedColumns(draw, problemOf(draw, side)),
  wide: wideProblemOf,
  damped: dampedProblemOf,
}

export async function checkLstsq(draw, isLong) {
  const shape = draw.pick('shape', Object.keys(SHAPES))
  const {
    A,
    b,
    exact,
    colUnits,
    damp = 0,
    rank,
  } = SHAPES[shape](draw, draw.pick('side', SIDES[isLong ? 'long' : 'quick']))
  const [rowOf, colOf] = [draw.numbering('rows renumbered', A.rows), draw.numbering('renumbered', A.cols)]
  const [whole, method] = [draw.wholeUnit('whole'), draw.pick('method', ['auto', 'auto', 'qr', 'lsmr'])]
  // Where the solution is unique any guess leaves it so, and elsewhere a multiple of the shortest does.
  const isUnique = !['deficient', 'wide'].includes(shape)
  const x0 = scattered(
    exact.map((element) => element * (isUnique ? draw.between(0, 2) : 0.9)),
    colOf,
  )
  const result = await lstsq(
    csrOf(renumbered(scaled(A, ones(A.rows), ones(A.cols), whole), rowOf, colOf)),
    scattered(
      b.map((element) => whole * element),
      rowOf,
    ),
    { method, damp: whole * damp, maxiter: 1500, ...(draw.pick('x0', [false, false, true]) && { x0 }) },
  )
  // Rows in other units that depend on each other leave x to the rounding of the large ones.
  const isSure = method !== 'lsmr' && (shape === 'wide' || !draw.choices['row units'])
  demand(!isSure || result.converged, 'It has not converged.')
  if (!result.converged) return false
  const x = exact.map((_, col) => result.x[colOf[col]])
  const inUnits = (y) => y.map((element, col) => element * colUnits[col])
  const error = Math.max(errorOf(x, exact), errorOf(inUnits(x), inUnits(exact)))
  demand(error < 1e-3, `It says converged by ${result.method}, but x is off by ${error}.`)
  demand(
    result.rank === undefined || result.rank === (rank ?? Math.min(A.rows, A.cols)),
    `The rank is ${result.rank}.`,
  )
  return true
}
