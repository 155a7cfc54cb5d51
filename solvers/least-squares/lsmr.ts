/*
 * LSMR (Fong and Saunders 2011): MINRES on the normal equations, by Golub-Kahan bidiagonalisation. It starts from zero,
 * so its iterates stay in the row space, and the limit is the solution of least norm. The scalars have the paper's names.
 */
import type { BlockMap, VectorKernels } from '../../direct/vectors.ts'
import { fromColumns } from '../../matrix/dense/dense.ts'

/** How far an iterate is from a solution, as the recurrences know it. */
export interface Estimate {
  /** |r| / |b|, with the damping term in r. */
  readonly residual: number
  /** |Aᵀ r| / (|A| |r|) */
  readonly slope: number
}

/** Yields after each iteration, with x up to date. It ends if x is exact. The maps are the real A and Aᵀ. */
export async function* lsmr(
  kernels: VectorKernels,
  [forward, back]: readonly [BlockMap, BlockMap],
  b: Float64Array,
  damp: number,
  x: Float64Array,
): AsyncGenerator<Estimate, void> {
  // u and v are held as beta u and alpha v, which spares a pass over each.
  const [u, Av] = kernels.vectors(b.length, 2)
  const [v, Au, h, hBar] = kernels.vectors(x.length, 4).map((vector) => vector.fill(0))
  const extend = async (
    map: BlockMap,
    image: Float64Array,
    from: Float64Array,
    to: Float64Array,
    weights: number[],
  ): Promise<number> => {
    await map([image], [from])
    await kernels.combine([to], [image, to], fromColumns(weights))
    return kernels.norm(to)
  }
  u.set(b)
  x.fill(0)
  const normB = await kernels.norm(u)
  let beta = normB
  let alpha = beta > 0 ? await extend(back, Au, u, v, [1 / beta, 0]) : 0
  if (alpha === 0) return
  await kernels.combine([h], [v], fromColumns([1 / alpha]))

  let [alphaBar, zetaBar, rho, rhoBar, cBar, sBar, zeta, normA] = [alpha, alpha * beta, 1, 1, 1, 0, 0, 0]
  let [betaDoubleDot, betaDot, rhoDot, tauTilde, thetaTilde, dampedSquare] = [beta, 0, 1, 0, 0, 0]
  while (alpha > 0) {
    beta = await extend(forward, Av, v, u, [1 / alpha, -alpha / beta])
    normA = Math.max(normA, Math.hypot(alpha, beta, damp))
    alpha = beta > 0 ? await extend(back, Au, u, v, [1 / beta, -beta / alpha]) : 0

    const [cHat, sHat, alphaHat] = rotation(alphaBar, damp)
    const [lastRho, lastRhoBar, lastZeta] = [rho, rhoBar, zeta]
    const [c, s, newRho] = rotation(alphaHat, beta)
    rho = newRho
    const [theta, thetaBar] = [s * alpha, sBar * rho]
    alphaBar = c * alpha
    ;[cBar, sBar, rhoBar] = rotation(cBar * rho, theta)
    zeta = cBar * zetaBar
    zetaBar *= -sBar

    const carry = (-thetaBar * rho) / (lastRho * lastRhoBar)
    const step = zeta / (rho * rhoBar)
    const weights = fromColumns(
      [-theta / rho, 0, 0, alpha && 1 / alpha],
      [1, carry, 0, 0],
      [step, step * carry, 1, 0],
    )
    await kernels.combine([h, hBar, x], [h, hBar, x, v], weights)

    // The norm of the residual, from one more sequence of rotations.
    const betaAcute = cHat * betaDoubleDot
    dampedSquare += (sHat * betaDoubleDot) ** 2
    betaDoubleDot = -s * betaAcute
    const [cTilde, sTilde, rhoTilde] = rotation(rhoDot, thetaBar)
    tauTilde = (lastZeta - thetaTilde * tauTilde) / rhoTilde
    thetaTilde = sTilde * rhoBar
    rhoDot = cTilde * rhoBar
    betaDot = cTilde * c * betaAcute - sTilde * betaDot
    const tauDot = (zeta - thetaTilde * tauTilde) / rhoDot
    const normR = Math.sqrt(dampedSquare + (betaDot - tauDot) ** 2 + betaDoubleDot ** 2)
    yield { residual: normR / normB, slope: Math.abs(zetaBar) / (normA * normR) || 0 }
  }
}

/** The cosine and sine that take (a, b) to (r, 0), and r. */
function rotation(a: number, b: number): [number, number, number] {
  const r = Math.hypot(a, b)
  return r === 0 ? [1, 0, 0] : [a / r, b / r, r]
}
