/* Square systems in disguise, for `solve`, `factor` and `update`. */
import { factor, solve } from '../../index.ts'
import {
  csrOf,
  demand,
  errorOf,
  linksOf,
  mapped,
  ones,
  renumbered,
  scaled,
  scattered,
  spring,
  square,
  times,
  unlessRefused,
} from './cases.ts'
import { denseOf, eliminate, indices } from './dense.ts'

/** Sides of grids. Their rows pass the sizes at which blocks get fronts, set-up is compiled, and factors are rounded. */
const SIDES = { quick: [2, 5, 9, 16, 25], long: [1, 2, 5, 9, 13, 16, 22, 25, 25, 50, 50, 150] }

const MAX_DENSE_ROWS = 300

/** Diffusion on a grid whose first line is tied to the ground. */
function diffusion(side, conductanceOf, groundOf = (i) => (i < side ? conductanceOf(i, i) : 0)) {
  const links = linksOf(side, side).flatMap(([i, j]) => spring(i, j, conductanceOf(i, j)))
  return square(side * side, [...links, ...indices(side * side).map((i) => [i, i, groundOf(i)])])
}

const plain = (draw, side) => diffusion(side, () => draw.between(0.5, 2))

const contrastOf = (draw) => 10 ** draw.pick('contrast', [2, 4, 5, 6, 7, 8])

/** Each gives a regular matrix. All but the last two are symmetric, and the first four definite. */
const KINDS = {
  diffusion: plain,
  inclusions(draw, side) {
    const [contrast, isStiff] = [contrastOf(draw), indices(64).map(() => draw.random() < 0.25)]
    const blockOf = (place) => Math.floor((8 * place) / side)
    const conductivity = (i) =>
      isStiff[8 * blockOf(Math.floor(i / side)) + blockOf(i % side)] ? contrast : 1
    return diffusion(side, (i, j) => 2 / (1 / conductivity(i) + 1 / conductivity(j)))
  },
  barrier(draw, side) {
    const [leak, half] = [1 / contrastOf(draw), side * Math.floor(side / 2)]
    return diffusion(side, (i, j) => (i < half && j >= half ? leak : 1))
  },
  weakGround(draw, side) {
    const leak = 1 / contrastOf(draw)
    return diffusion(
      side,
      () => 1,
      () => leak,
    )
  },
  indefinite(draw, side) {
    const { rows, entries } = plain(draw, side)
    return square(rows, [...entries, ...indices(rows).flatMap((i) => (i % 7 === 3 ? [[i, i, -40]] : []))])
  },
  convection(draw, side) {
    const { rows, entries } = plain(draw, side)
    const speed = draw.pick('speed', [0.1, 3, 100])
    const upwind = linksOf(side, side).flatMap(([i, j]) => [
      [j, j, speed],
      [j, i, -speed],
    ])
    return square(rows, [...entries, ...upwind])
  },
  noDiagonal(draw, side) {
    const rows = side * side
    const near = (i) => (i + 1 + draw.below(2 * side)) % rows
    const others = indices(2 * rows).map((k) => [k >> 1, near(k >> 1), draw.between(-1, 1)])
    const strong = square(rows, [...others, ...indices(rows).map((i) => [i, i, 2.5])])
    return mapped(strong, (row, col, value) => [(row + 1) % rows, col, value])
  },
}

/** Some unknowns are held by a penalty, or by Lagrange multipliers that follow the other unknowns. */
function constrained(draw, { rows, entries }) {
  const held = indices(rows).filter((i) => i % 11 === 2)
  const constraint = draw.pick('constraint', ['none', 'none', 'penalty', 'multipliers'])
  if (constraint === 'none') return square(rows, entries)
  if (constraint === 'multipliers')
    return square(rows + held.length, [
      ...entries,
      ...held.flatMap((i, k) => [
        [rows + k, i, 1],
        [i, rows + k, 1],
      ]),
    ])
  const penalty = 10 ** draw.pick('penalty', [8, 15, 30])
  return square(rows, [...entries, ...held.map((i) => [i, i, penalty])])
}

/** Other units and numbers for a system of so many rows. A symmetric change keeps a symmetric matrix so. */
function disguiseFor(draw, rows, isSymmetric) {
  const changed = draw.pick(
    'units of',
    isSymmetric ? ['none', 'both'] : ['none', 'rows', 'columns', 'both', 'each'],
  )
  const rowUnits = ['none', 'columns'].includes(changed) ? ones(rows) : draw.units('row units', rows)
  const colUnits =
    { none: ones(rows), rows: ones(rows), both: rowUnits }[changed] ?? draw.units('column units', rows)
  const whole = draw.wholeUnit('whole')
  return {
    rowUnits,
    colUnits,
    whole,
    logScale: [...rowUnits, ...colUnits].reduce((sum, unit) => sum + Math.log(unit), rows * Math.log(whole)),
  }
}

/** A system as the user poses it. `errorIn` judges an x in the units in which all unknowns are alike. */
function posed(A, b, exact, { rowUnits, colUnits, whole }, numberOf) {
  return {
    A: csrOf(renumbered(scaled(A, rowUnits, colUnits, whole), numberOf, numberOf)),
    b: scattered(
      b.map((element, row) => whole * element * rowUnits[row]),
      numberOf,
    ),
    exact: scattered(
      exact.map((element, col) => element / colUnits[col]),
      numberOf,
    ),
    errorIn: (x) =>
      errorOf(
        colUnits.map((unit, col) => unit * x[numberOf[col]]),
        exact,
      ),
  }
}

/** A right-hand side and its solution: a source term if a dense elimination can afford one, or else a rough x. */
function loadFor(draw, A) {
  const x = draw.vector(A.rows)
  const isSource = A.rows <= MAX_DENSE_ROWS && draw.pick('source', [false, true])
  return isSource ? [x, eliminate(denseOf(A), x).x] : [times(A, x), x]
}

function systemOf(draw, isLong, kinds) {
  const kind = draw.pick('kind', kinds)
  const side = draw.pick('side', SIDES[isLong ? 'long' : 'quick'])
  const A = KINDS[kind](draw, side)
  // Beside stiff links a multiplier is known to few digits, and a row with no diagonal has no unknown of its own to hold.
  return ['inclusions', 'noDiagonal'].includes(kind) ? A : constrained(draw, A)
}

const WAYS = [
  ...Array(6).fill({}),
  { method: 'direct' },
  { method: 'lu' },
  { method: 'ldlt' },
  { method: 'cg', precond: 'ic0' },
  { method: 'cg', precond: 'amg' },
  { method: 'cg', precond: 'jacobi' },
  { method: 'cg', precond: 'none' },
  { method: 'pipelined-cg', precond: 'ic0' },
  { method: 'minres', precond: 'jacobi,absolute' },
  { method: 'minres', precond: 'none' },
  { method: 'gmres', precond: 'ilu0' },
  { method: 'gmres', precond: 'ilut' },
  { method: 'gmres', precond: 'amg' },
  { method: 'gmres', precond: 'none' },
  { method: 'fgmres', precond: 'ssor' },
  { method: 'pipelined-gmres', precond: 'ilu0' },
  { method: 'bicgstab', precond: 'ilu0' },
  { method: 'pipelined-bicgstab', precond: 'jacobi' },
  { method: 'gauss-seidel' },
  { method: 'sor', omega: 1.5 },
  // Naming a format asks for an iterative method, and leaves the rest open.
  { format: 'csr' },
]

/** What a way that the user has named may say of a matrix that does not suit it. */
const UNSUITED = ['ZERO_PIVOT', 'MISSING_PIVOT', 'NOT_POSITIVE_DEFINITE', 'OUT_OF_RANGE']

export async function checkSolve(draw, isLong) {
  const way = draw.pick('way', WAYS)
  const isSymmetric = /cg$|minres|ldlt/.test(way.method ?? '')
  const base = systemOf(draw, isLong, Object.keys(KINDS).slice(0, isSymmetric ? -2 : undefined))
  const disguise = disguiseFor(draw, base.rows, isSymmetric)
  const { A, b, exact, errorIn } = posed(
    base,
    ...loadFor(draw, base),
    disguise,
    draw.numbering('renumbered', base.rows),
  )
  const isSure = !way.method || ['direct', 'lu', 'ldlt'].includes(way.method)
  const result = await (isSure
    ? solve(A, b, way)
    : unlessRefused(solve(A, b, { ...way, maxiter: 1500 }), UNSUITED))
  demand(!isSure || result.converged, `It ended as ${result?.reason}.`)
  if (!result?.converged) return false
  demand(errorIn(result.x) < 1e-3, `It says converged, but x is off by ${errorIn(result.x)}.`)
  // Rounding the entries in their new units moves the solution a little, which no estimate can know.
  const [error, { errorEstimate = Infinity }] = [errorOf(result.x, exact), result]
  const moved = 1e-11 * 10 ** (draw.choices.contrast ?? 2)
  demand(error < 300 * errorEstimate + moved, `The error is ${error}, but the estimate ${errorEstimate}.`)
  return true
}

export async function checkFactor(draw, isLong) {
  const kind = draw.pick('factor', ['auto', 'auto', 'ldlt', 'lu', 'qr'])
  const base = systemOf(
    draw,
    isLong && kind !== 'qr',
    Object.keys(KINDS).slice(0, kind === 'ldlt' ? -2 : undefined),
  )
  const disguise = disguiseFor(draw, base.rows, kind === 'ldlt')
  const [load, numberOf] = [loadFor(draw, base), draw.numbering('renumbered', base.rows)]
  const { A, b, errorIn } = posed(base, ...load, disguise, numberOf)
  using F = await factor(A, { kind })
  const error = errorIn(await F.solve(b))
  demand(error < 1e-4, `x is off by ${error}.`)
  if (base.rows > MAX_DENSE_ROWS) return true
  const { sign, value } = eliminate(denseOf(base), b).logDet
  demand(F.logDet.sign === sign, 'The determinant has the wrong sign.')
  demand(Math.abs(F.logDet.value - value - disguise.logScale) < 1e-4, 'The determinant is wrong.')
  return true
}

/** New values for a pattern. Each keeps a symmetric matrix symmetric. */
const CHANGES = {
  none: (_, A) => A,
  shifted: (_, A) => mapped(A, (row, col, value) => [row, col, row === col ? 0.37 * value : value]),
  strongDiagonal: (_, A) => mapped(A, (row, col, value) => [row, col, row === col ? 50 * value : value]),
  weakDiagonal: (_, A) =>
    mapped(A, (row, col, value) => [
      row,
      col,
      row === col ? 1e-14 * value : value * (1.5 + Math.sin(row * col)),
    ]),
}

export async function checkUpdate(draw, isLong) {
  const kind = draw.pick('factor', ['auto', 'auto', 'auto', 'ldlt', 'lu', 'qr'])
  const base = systemOf(
    draw,
    isLong && kind !== 'qr',
    Object.keys(KINDS).slice(0, kind === 'ldlt' ? -2 : undefined),
  )
  const numberOf = draw.numbering('renumbered', base.rows)
  const exact = draw.vector(base.rows)
  const next = (step) => {
    const A = CHANGES[draw.pick(`change ${step}`, Object.keys(CHANGES))](draw, base)
    return posed(A, times(A, exact), exact, disguiseFor(draw, base.rows, kind === 'ldlt'), numberOf)
  }
  using F = await unlessRefused(factor(next(0).A, { kind }), UNSUITED)
  if (!F) return false
  for (const step of [1, 2]) {
    const { A, b, errorIn } = next(step)
    using fresh = await unlessRefused(factor(A, { kind }), UNSUITED)
    const failure = await F.update(A.values).catch((error) => error)
    if (failure) {
      demand(!fresh, `Update ${step} fails where a fresh factor does not: ${failure.message}`)
      demand(!F.inertia && Number.isNaN(F.logDet.value), 'A failed update leaves the old properties.')
    }
    const freshError = fresh && (await unlessRefused(fresh.solve(b).then(errorIn), UNSUITED))
    if (!(freshError < 1e-6)) continue
    const error = errorIn(await F.solve(b))
    demand(error < Math.max(1e-7, 1e3 * freshError), `After update ${step}, x is off by ${error}.`)
    demand(
      F.stats.entries <= 3 * fresh.stats.entries,
      `Update ${step} has ${F.stats.entries} entries for ${fresh.stats.entries}.`,
    )
    demand(Math.abs(F.logDet.value - fresh.logDet.value) < 1e-3, `Update ${step} has another determinant.`)
    demand(F.inertia?.negative === fresh.inertia?.negative, `Update ${step} has another inertia.`)
  }
  return true
}
