/* The sizes against which a pencil's eigenvalues and residuals are measured. None depends on the units of the unknowns. */
import { seededRandom } from '../../base/random.ts'
import type { BlockMap } from '../../direct/vectors.ts'
import { widthOf } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { rowSizes } from '../../matrix/norms.ts'
import { largestOf } from '../../matrix/scaling.ts'
import { diagonalIndex } from '../../matrix/structure.ts'
import { rescaled } from '../../matrix/units.ts'
import type { Pencil, Ratios } from './pencil.ts'
import type { Space } from './space.ts'

/** Products with random signs from which the magnitudes of a product's terms are estimated. */
const PROBES = 3

/** The rows from which the typical ratio is taken, and the share of them that is below it. Many may have a penalty. */
const SAMPLES = 1000
const TYPICAL_RANK = 0.1

export async function ratiosOf(pencil: Pencil): Promise<Ratios> {
  if (pencil.ratios) return pencil.ratios
  const positive = (await rowRatios(pencil)).filter((ratio) => ratio > 0 && ratio < Infinity)
  const ratios = positive.length > 0 ? positive : Float64Array.of(1)
  const sample = ratios.filter((_, row) => row % Math.ceil(ratios.length / SAMPLES) === 0).sort()
  return (pencil.ratios = {
    least: ratios.reduce((x, y) => Math.min(x, y)),
    typical: sample[Math.floor(TYPICAL_RANK * sample.length)],
    largest: largestOf(ratios),
  })
}

/** The magnitude of each element of a vector of a space. */
export function magnitudesOf({ rows, kernels }: Space, x: Float64Array): Float64Array {
  const sizes = new Float64Array(rows)
  if (kernels.width > 1) for (let i = 0; i < rows; i++) sizes[i] = Math.hypot(x[2 * i], x[2 * i + 1])
  else for (let i = 0; i < rows; i++) sizes[i] = Math.abs(x[i])
  return sizes
}

/** About |B| |x|, for a B that need be known only by its products: with random signs in x, its terms do not cancel. */
export async function termsOf(space: Space, multiply: BlockMap, x: Float64Array): Promise<Float64Array> {
  const random = seededRandom(1)
  const terms = new Float64Array(space.rows)
  const [probe, product] = [space.kernels.vectors(x.length / space.kernels.width, 1)[0], space.vectors(1)[0]]
  for (let count = 0; count < PROBES; count++) {
    for (let i = 0; i < x.length; i++) probe[i] = (2 * random() - 1) * x[i]
    await multiply([product], [probe])
    const sizes = magnitudesOf(space, product)
    for (let i = 0; i < terms.length; i++) terms[i] += sizes[i]
  }
  space.kernels.release([probe, product])
  return terms
}

export function sumOfProducts(x: Float64Array, y: Float64Array): number {
  let sum = 0
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i]
  return sum
}

/** How far errors of ε in the entries of A and M can move an eigenvalue of about `size`, whose vector is x. */
export async function roundingAt(pencil: Pencil, x: Float64Array, size: number): Promise<number> {
  const { space, mass } = pencil
  const sizes = magnitudesOf(space, x)
  const stiffness = await termsOf(space, pencil.multiplyA, x)
  const inertia = mass ? await termsOf(space, mass.multiply, x) : sizes
  if (!pencil.isHermitian) {
    // The left eigenvector is not at hand, so the rows count by the share that they have of x.
    const shares = space.sharesOf(sizes).map((share, row) => inertia[row] && share / inertia[row])
    return Number.EPSILON * (sumOfProducts(shares, stiffness) / sumOfProducts(shares, inertia) + size)
  }
  const [Mx] = space.vectors(1)
  await mass?.multiply([Mx], [x])
  const weight = Math.abs((await space.kernels.project([x], [mass ? Mx : x])).re[0])
  space.kernels.release([Mx])
  return (Number.EPSILON * (sumOfProducts(sizes, stiffness) + size * sumOfProducts(sizes, inertia))) / weight
}

async function rowRatios(pencil: Pencil): Promise<Float64Array> {
  const { A, mass, space } = pencil
  const inertia = mass && rowSizes(mass.M)
  if (A && mass && !pencil.isHermitian) {
    // Rows and columns may each have units of their own, which cancel only between two entries in one place.
    const masses = diagonalSizes(mass.M)
    const ratios = diagonalSizes(A).map((size, row) => size / masses[row])
    if (ratios.some((ratio) => ratio > 0 && ratio < Infinity)) return ratios
  }
  // An unknown that has no mass may be in any unit, so its column is left out.
  const hasMass = inertia?.includes(0) ? inertia.map((size) => Number(size > 0)) : undefined
  const stiffness = A
    ? rowSizes(hasMass ? rescaled(A, undefined, hasMass) : A)
    : await termsOf(space, pencil.multiplyA, new Float64Array(space.kernels.width * space.rows).fill(1))
  return inertia ? stiffness.map((size, row) => size / inertia[row]) : stiffness
}

function diagonalSizes(A: CsrMatrix): Float64Array {
  const width = widthOf(A)
  return Float64Array.from(diagonalIndex(A), (k) =>
    k < 0 ? 0 : Math.hypot(...A.values.subarray(width * k, width * (k + 1))),
  )
}
