import { type Resumable, runToEnd } from '../../base/resumable.ts'
import { pivotsOf } from '../../kernels/pivots.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { matrixIn, type Operator, type Vector, vectorIn } from '../../runtime/steps/operands.ts'
import { combine, fill, multiply, product, type Step, write } from '../../runtime/steps/steps.ts'
import type { Applied, Factors } from '../factors.ts'
import { triangleOf } from './triangles.ts'

const PIVOTS = { what: 'the factors', remedy: "Try precond: 'ilut', which pivots." }

/**
 * Solves each triangle D + N by sweeps of x = D^-1 (b - N x), from x = D^-1 b: a truncated Neumann series (Rupp
 * et al. 2016b). Both triangles take equally many, so M is symmetric if L U is.
 */
export function* bySweeps({ matrix, isCholesky }: Factors, sweeps: number): Resumable<Applied> {
  const space = { pattern: matrix, isSwept: false }
  const [inverse, first, term] = [vectorIn(space), vectorIn(space), vectorIn(space)]
  const given = yield* splittingOf({ matrix, isCholesky })
  const [L, U] = [matrixIn(given.lower, space), matrixIn(given.upper, space)]
  const loading = ({ reciprocals, lower, upper }: Splitting): Step[] => [
    write(inverse, reciprocals),
    fill(L, lower.values),
    fill(U, upper.values),
  ]

  const series = (x: Vector, N: Operator, start: Vector): Step[] =>
    Array.from({ length: sweeps }, (_, sweep) => [
      multiply(term, N, sweep === 0 ? start : x),
      combine(x, 1, start, -1, term),
    ]).flat()
  const forward = (z: Vector, r: Vector): Step[] =>
    isCholesky ? [product(first, inverse, r), ...series(z, L, first)] : series(z, L, r)
  const backward = (z: Vector): Step[] => [product(first, inverse, z), ...series(z, U, first)]
  return {
    space,
    apply: (z, r) => [...forward(z, r), ...backward(z)],
    halves: isCholesky ? { forward, backward, isCholesky } : undefined,
    load: () => loading(given),
    loadFactors: (values) => loading(runToEnd(splittingOf({ matrix: { ...matrix, values }, isCholesky }))),
  }
}

/** D^-1, and D^-1 N for each triangle. */
type Splitting = { reciprocals: Float64Array; lower: CsrMatrix; upper: CsrMatrix }

function* splittingOf({ matrix, isCholesky }: Factors): Resumable<Splitting> {
  const reciprocals = pivotsOf(matrix, PIVOTS).map((pivot) => 1 / pivot)
  const [lower, upper] = [
    yield* triangleOf(matrix, 'lower', 'none'),
    yield* triangleOf(matrix, 'upper', 'none'),
  ]
  if (isCholesky) scaleRows(lower, reciprocals)
  scaleRows(upper, reciprocals)
  return { reciprocals, lower, upper }
}

function scaleRows({ rows, rowPtr, values }: CsrMatrix, factors: Float64Array): void {
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) values[k] *= factors[row]
  }
}
