// Systems whose residual says little about x, with their exact solutions. Plain JavaScript, for the MPI ranks too.

const SIDE = 20
const ROWS = SIDE * SIDE
const isEdge = (row) => row < SIDE || row >= ROWS - SIDE
const vectorOf = (valueOf) => Float64Array.from({ length: ROWS }, (_, row) => valueOf(row))

/** The Laplacian of a square grid. `edge` gives the diagonal and the weight of the first and last lines' rows. */
function grid(weight, edge = { diagonal: 0, weight }) {
  const [rowPtr, colIdx, values] = [[0], [], []]
  for (let row = 0; row < ROWS; row++) {
    const beside = [row - 1, row, row + 1].filter((col) => Math.floor(col / SIDE) === Math.floor(row / SIDE))
    const cols = [row - SIDE, ...beside, row + SIDE].filter((col) => col >= 0 && col < ROWS)
    const own = isEdge(row) ? edge : { diagonal: 0, weight }
    colIdx.push(...cols)
    values.push(
      ...cols.map((col) => (col === row ? own.diagonal + own.weight * (cols.length - 1) : -own.weight)),
    )
    rowPtr.push(colIdx.length)
  }
  return {
    rows: ROWS,
    cols: ROWS,
    rowPtr: Int32Array.from(rowPtr),
    colIdx: Int32Array.from(colIdx),
    values: Float64Array.from(values),
  }
}

const line = vectorOf((row) => 300 + 5 * Math.floor(row / SIDE))
const held = (weight, edge) => ({
  A: grid(weight, edge),
  b: vectorOf((row) => (isEdge(row) ? edge.diagonal * line[row] : 0)),
  exact: line,
})

/** The lowest mode of a free grid, and its eigenvalue. */
const mode = vectorOf((row) => Math.cos((Math.PI * ((row % SIDE) + 0.5)) / SIDE))
const eigenvalue = 2 - 2 * Math.cos(Math.PI / SIDE)
const floating = (excess) => ({
  A: grid(1),
  b: mode.map((value) => eigenvalue * (value + excess)),
  exact: mode,
  floats: true,
})

/** `converges` is false where no x meets the tolerance; `exact` is then the least-squares solution. */
export const HARD_SYSTEMS = {
  'a penalty of 1e12': held(1, { diagonal: 1e12, weight: 1 }),
  'a penalty of 1e20': held(1, { diagonal: 1e20, weight: 1 }),
  'identity rows beside 2e11': held(2e11, { diagonal: 1, weight: 0 }),
  'identity rows beside 1e-12': held(1e-12, { diagonal: 1, weight: 0 }),
  'a nearly consistent Neumann problem': floating(1e-10),
  'an inconsistent Neumann problem': { ...floating(1e-3), converges: false },
}

/** The largest error over the largest element. The solution of a floating system is compared without its mean. */
export function errorIn(x, { exact, floats }) {
  const mean = floats ? x.reduce((sum, value) => sum + value) / x.length : 0
  return Math.max(...x.map((value, row) => Math.abs(value - mean - exact[row]))) / Math.max(...exact)
}
