/* Eigenvalue and singular value problems in disguise. */
import { eigs, svds } from '../../index.ts'
import {
  csrOf,
  demand,
  flipped,
  kronecker,
  linksOf,
  mapped,
  ones,
  renumbered,
  scaled,
  spring,
  square,
  times,
  unlessRefused,
} from './cases.ts'
import { denseOf, dot, eigenvalues, indices, largest, singularValues, transposed } from './dense.ts'

/** Sides of grids. Their rows pass the size of a basis, of a task, and of a problem whose convergence is tested early. */
const SIDES = { quick: [2, 3, 5, 7, 12], long: [2, 3, 5, 6, 7, 12, 12, 24, 24, 75] }

const identity = (rows) =>
  square(
    rows,
    indices(rows).map((i) => [i, i, 1]),
  )
const sum = (A, B) => ({ ...A, entries: [...A.entries, ...B.entries] })
const spectrumOf = (A, M) => eigenvalues(denseOf(A), denseOf(M))

function chain(draw, rows, ground) {
  const springs = linksOf(rows, 1).flatMap(([i, j]) => spring(i, j, draw.between(0.5, 2)))
  return square(rows, [...springs, [0, 0, ground]])
}

/** A grid as the product of a chain with itself, so that most eigenvalues are double, or with another. */
function grid(draw, side, massOf) {
  const ground = draw.pick('ground', [1, 1, 0])
  const line = () => ({ K: chain(draw, side, ground), M: massOf() })
  const first = line()
  const second = draw.pick('double', [false, true]) ? first : line()
  const [across, along] = [first, second].map(({ K, M }) => spectrumOf(K, M))
  return {
    A: sum(kronecker(first.K, second.M), kronecker(first.M, second.K)),
    M: kronecker(first.M, second.M),
    values: across.flatMap((p) => along.map((q) => p + q)),
  }
}

const KINDS = {
  standard: (draw, side) => ({ ...grid(draw, side, () => identity(side)), isStandard: true }),
  indefinite(draw, side) {
    const { A, M, values } = KINDS.standard(draw, side)
    const shift = mapped(M, (row, col) => [row, col, -3])
    return { A: sum(A, shift), M, values: values.map((value) => value - 3), isStandard: true }
  },
  lumped: (draw, side) => grid(draw, side, () => mapped(identity(side), (i) => [i, i, draw.between(0.5, 2)])),
  consistent(draw, side) {
    const couplings = linksOf(side, 1).flatMap(([i, j]) => [
      [i, j, 0.25],
      [j, i, 0.25],
    ])
    return grid(draw, side, () => sum(identity(side), square(side, couplings)))
  },
  /** K x = λ G x, where part of the structure is in tension. */
  buckling(draw, side) {
    const rows = Math.min(side * side, 60)
    const links = linksOf(rows, 1).flatMap(([i, j]) =>
      spring(i, j, (i % 5 < 2 ? -1 : 1) * draw.between(0.5, 2)),
    )
    const [A, M] = [sum(chain(draw, rows, 1), identity(rows)), square(rows, [...links, [0, 0, 1]])]
    return { A, M, values: spectrumOf(M, A).map((value) => 1 / value), isBySize: true }
  },
}

/** Adds unknowns that are joined to the others and held at zero, which leaves the eigenvalues as they were. */
function constrained(draw, problem, canMultiply) {
  const { A, M } = problem
  const constraint = draw.pick('constraint', [
    'none',
    'none',
    'penalty',
    ...(canMultiply ? ['multipliers'] : []),
  ])
  if (constraint === 'none') return problem
  const added = indices(Math.ceil(A.rows / 5)).map((k) => A.rows + k)
  const links = added.flatMap((i, k) => [
    [i, 5 * k, -1],
    [5 * k, i, -1],
  ])
  const masses = [...M.entries, ...added.map((i) => [i, i, 1])]
  const stiffness = constraint === 'penalty' ? 10 ** draw.pick('penalty', [15, 20, 30]) : 2
  const held =
    constraint === 'penalty'
      ? []
      : added.flatMap((i) => [
          [i, i + added.length, 1],
          [i + added.length, i, 1],
        ])
  const rows = A.rows + added.length + held.length / 2
  return {
    ...problem,
    A: square(rows, [...A.entries, ...links, ...added.map((i) => [i, i, stiffness]), ...held]),
    M: square(rows, masses),
    isStandard: problem.isStandard && constraint === 'penalty',
  }
}

/** What is asked for, and the cost by which the wanted eigenvalues come first. An unwanted one costs Infinity. */
function requestFor(draw, values, isBySize) {
  const which = draw.pick('which', ['smallest', 'smallest', 'largest', 'near', 'above', 'below'])
  if (which === 'smallest') return { which, costOf: isBySize ? Math.abs : (value) => value }
  if (which === 'largest') return { which, costOf: (value) => -(isBySize ? Math.abs(value) : value) }
  const sorted = values.toSorted((p, q) => p - q)
  const at = draw.below(sorted.length - 1)
  // The reference's own rounding would leave it open on which side of itself an eigenvalue lies.
  const isOnValue = which === 'near' && draw.pick('on a value', [false, true])
  const gap = sorted.find((value) => value > sorted[at] + 1e-6) - sorted[at] || 1
  const sigma = sorted[at] + (isOnValue ? 0 : 0.3 * gap)
  if (which === 'near') return { sigma, costOf: (value) => Math.abs(value - sigma) }
  const sign = which === 'above' ? 1 : -1
  return {
    which,
    sigma,
    costOf: (value) => (sign * (value - sigma) > 0 ? Math.abs(value - sigma) : Infinity),
  }
}

export async function checkEigs(draw, isLong) {
  const base = KINDS[draw.pick('kind', Object.keys(KINDS))](
    draw,
    draw.pick('side', SIDES[isLong ? 'long' : 'quick']),
  )
  // The same units for rows and columns keep the symmetry. Reciprocal ones keep M the identity.
  const changed = draw.pick('units of', ['none', 'none', 'both', 'both', 'rows', 'columns', 'similarity'])
  const isSymmetric = changed === 'none' || changed === 'both'
  const { which, sigma, costOf } = requestFor(draw, base.values, base.isBySize || !isSymmetric)
  // A penalty has large eigenvalues of its own.
  const problem = which === 'largest' ? base : constrained(draw, base, !base.isBySize)
  const { rows } = problem.A
  const units = changed === 'none' ? ones(rows) : draw.units('units', rows)
  const rowUnits =
    changed === 'columns' ? ones(rows) : changed === 'similarity' ? units.map((unit) => 1 / unit) : units
  const colUnits = changed === 'rows' ? ones(rows) : units
  const hasM = !problem.isStandard || !['none', 'similarity'].includes(changed)
  const [unitA, unitM] = [draw.wholeUnit('whole of A'), hasM ? draw.wholeUnit('whole of M') : 1]
  const numberOf = draw.numbering('renumbered', rows)
  const pose = (B, whole) => csrOf(renumbered(scaled(B, rowUnits, colUnits, whole), numberOf, numberOf))

  const wanted = base.values
    .map(costOf)
    .filter(Number.isFinite)
    .sort((p, q) => p - q)
  const k = Math.min(wanted.length, draw.pick('k', [1, 2, 3, 6, 9, 20]))
  if (k === 0) return true
  const byProducts = isSymmetric ? ['lanczos', ...(base.isBySize ? [] : ['lobpcg'])] : ['krylov-schur']
  const method = draw.pick('method', [
    'auto',
    'auto',
    ...(sigma === undefined ? byProducts : ['shift-invert']),
  ])
  const isSure = !byProducts.includes(method) && (isSymmetric || which !== 'largest')
  const search = eigs(pose(problem.A, unitA), {
    ...{ k, which, method, M: hasM ? pose(problem.M, unitM) : undefined },
    ...(sigma !== undefined && { sigma: (sigma * unitA) / unitM }),
    ...(!isSure && { maxiter: rows > 1000 ? 40 : 300 }),
    ...(draw.pick('v0', [false, false, true]) && { v0: ones(rows) }),
  })
  const result = await (isSure ? search : unlessRefused(search, ['NOT_POSITIVE_DEFINITE', 'NOT_SYMMETRIC']))
  demand(!isSure || result.converged, 'It has not converged.')
  if (!result?.converged) return false
  // Rows that no change of units has reached leave the problem symmetric, and so ordered otherwise.
  if (
    result.symmetric !== isSymmetric &&
    sigma === undefined &&
    !base.isBySize &&
    base.values.some((value) => value < 0)
  )
    return true

  const parts = result.values.map((part) => (part * unitM) / unitA)
  const found = result.symmetric ? parts : parts.filter((_, j) => j % 2 === 0)
  const tolerance = (isSymmetric ? 1e-8 : isSure ? 1e-6 : 1e-4) * (1 + largest(found))
  demand(
    result.symmetric || largest(parts.filter((_, j) => j % 2)) < tolerance,
    'A real eigenvalue came out complex.',
  )
  const costs = found.map(costOf).sort()
  demand(
    costs.every((cost, j) => Math.abs(cost - wanted[j]) < tolerance),
    `It found ${costs.slice(0, 4)} for ${wanted.slice(0, 4)}.`,
  )
  if (!result.symmetric) return true
  // The vectors, in the first units and numbers, without the added unknowns.
  const vectors = result.vectors.map((x) =>
    indices(base.A.rows).map((i) => x[numberOf[i]] * colUnits[i] * Math.sqrt(unitM)),
  )
  vectors.forEach((x, j) => {
    const Mx = times(base.M, x)
    const residual = largest(times(base.A, x).map((element, i) => element - found[j] * Mx[i])) / largest(x)
    demand(residual < 1e-6 * (1 + Math.abs(found[j])), `Vector ${j} has a residual of ${residual}.`)
    const products = vectors.map((y, i) => Math.abs(dot(y, Mx)) - Number(i === j))
    demand(!isSymmetric || largest(products) < 1e-6, `Vector ${j} is not orthonormal to the others.`)
  })
  return true
}

/** A well conditioned matrix that is not wide. */
function tall(draw, cols, rows = cols + draw.pick('more rows', [0, 3, cols])) {
  const others = indices(2 * rows).map((k) => [k >> 1, draw.below(cols), draw.between(-1, 1)])
  return { rows, cols, entries: [...others, ...indices(cols).map((i) => [i, i, draw.between(2.5, 4)])] }
}

/** The differences along a path, which have a null vector, with a last row that repeats the first. */
function differences(draw, cols) {
  const rows = [...linksOf(cols, 1), [0, 1], [0, 1]].map(([i, j]) => [i, j, draw.between(0.5, 2)])
  return {
    rows: rows.length,
    cols,
    entries: rows.flatMap(([i, j, value], row) => [
      [row, i, value],
      [row, j, -value],
    ]),
  }
}

export async function checkSvds(draw, isLong) {
  const isSingular = draw.pick('singular', [false, false, true])
  const base = (isSingular ? differences : tall)(draw, draw.pick('columns', [2, 5, 20, 45]))
  const changed = draw.pick('units of', isSingular ? ['none'] : ['none', 'rows', 'columns', 'columns'])
  const rowUnits = changed === 'rows' ? draw.units('units', base.rows) : ones(base.rows)
  const colUnits = changed === 'columns' ? draw.units('units', base.cols) : ones(base.cols)
  const small = scaled(base, rowUnits, colUnits, draw.wholeUnit('whole'))
  // The singular values of a Kronecker product are the products of those of its factors.
  const copies = draw.pick('copies', isLong ? [1, 1, 3, 30] : [1, 1, 3])
  const other = tall(draw, copies, copies)
  const [first, second] = [small, other].map((B) => singularValues(transposed(denseOf(B))))
  if (isSingular) first[0] = 0
  const all = first.flatMap((p) => second.map((q) => p * q)).sort((p, q) => p - q)
  const product = kronecker(small, other)
  const posed = renumbered(
    product,
    draw.numbering('rows renumbered', product.rows),
    draw.numbering('renumbered', product.cols),
  )
  const A = draw.pick('wide', [false, true]) ? flipped(posed) : posed

  const [which, k] = [
    draw.pick('which', ['largest', 'smallest']),
    Math.min(all.length, draw.pick('k', [1, 2, 5, 12])),
  ]
  const { values, left, right, converged } = await svds(csrOf(A), { k, which, maxiter: 1000 })
  demand(converged || changed !== 'none', 'It has not converged.')
  if (!converged) return false
  const exact = (which === 'largest' ? all.toReversed() : all).slice(0, k)
  const top = all.at(-1)
  values.forEach((value, j) => {
    demand(
      Math.abs(value - exact[j]) <= ((changed === 'none' ? 1e-8 : 1e-4) * exact[j] || 1e-12 * top),
      `Value ${j} is ${value} for ${exact[j]}.`,
    )
    for (const [B, from, to] of [
      [A, right, left],
      [flipped(A), left, right],
    ]) {
      const residual = largest(times(B, from[j]).map((element, i) => element - value * to[j][i]))
      demand(residual < 1e-8 * top, `Triplet ${j} has a residual of ${residual / top}.`)
      demand(
        largest(from.map((y, i) => dot(y, from[j]) - Number(i === j))) < 1e-7,
        `Triplet ${j} is not orthonormal.`,
      )
    }
  })
  return true
}
