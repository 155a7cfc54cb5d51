// BiCGStab with ILU(0) (van der Vorst 1992), written from the public loops. A whole iteration is one plan: its
// scalars stay in one-element vectors, so JavaScript only looks at the residual between runs.
import { createRuntime, gallery, loops, multiply } from 'sparseloom'

const { axpby, dot, ilu0, norm, scalar, spmv, trsv } = loops

const A = gallery('convdiff3d:40')
const exact = Float64Array.from({ length: A.rows }, (_, row) => Math.sin(row))
const b = multiply(A, exact)

const rt = await createRuntime()
const [x, r, shadow, p, v, t, y] = Array.from({ length: 7 }, () => rt.vector(A.rows))
const [rho, lastRho, alpha, beta, omega, top, bottom, minus, residual] = Array.from({ length: 9 }, () =>
  rt.vector(1),
)

const LU = { ...A, values: new Float64Array(A.values.length) }
await (await rt.plan([ilu0(A, LU)])).run()

/** y = (LU)⁻¹ from, and to = A y. */
const apply = (from, to) => [
  trsv(LU, from, y, { unitDiagonal: true }),
  trsv(LU, y, y, { part: 'upper' }),
  spmv(A, y, to),
]

/** x += step y, and r -= step along. */
const advance = (step, along) => [
  axpby(step, y, 1, x),
  scalar(minus, '-step', { step }),
  axpby(minus, along, 1, r),
]

const iteration = await rt.plan([
  dot(shadow, r, rho),
  scalar(beta, '(rho / lastRho) * (alpha / omega)', { rho, lastRho, alpha, omega }),
  scalar(lastRho, 'rho', { rho }),
  scalar(minus, '-omega', { omega }),
  axpby(minus, v, 1, p),
  axpby(1, r, beta, p),

  ...apply(p, v),
  dot(shadow, v, bottom),
  scalar(alpha, 'rho / bottom', { rho, bottom }),
  ...advance(alpha, v),

  ...apply(r, t),
  dot(t, r, top),
  dot(t, t, bottom),
  scalar(omega, 'top / bottom', { top, bottom }),
  ...advance(omega, t),
  norm(r, residual),
])

r.set(b)
shadow.set(b)
lastRho[0] = alpha[0] = omega[0] = 1
const goal = 1e-10 * Math.sqrt(b.reduce((sum, element) => sum + element ** 2, 0))
let iterations = 0
do await iteration.run()
while (++iterations < 500 && residual[0] > goal)

const error = x.reduce((most, element, row) => Math.max(most, Math.abs(element - exact[row])), 0)
console.log(
  `${iterations} iterations of ${iteration.stats.syncs} synchronisations each; the error is ${error.toExponential(0)}.`,
)
await rt.close()
