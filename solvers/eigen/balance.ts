/*
 * Unknowns in different units make an unsymmetric operator far from normal, and its eigenvalues are then lost to
 * rounding. Weights under which each row is about as large as its column undo that. They are found from products with
 * random vectors (Chen and Demmel 2000), so that an inverse can be balanced too.
 */
import type { BlockMap } from '../../direct/vectors.ts'
import { diag } from '../../matrix/algebra/diagonal.ts'
import { unitFor } from '../../matrix/scaling.ts'
import { spreadOf } from '../../matrix/units.ts'
import { multiplied } from './pencil.ts'
import { magnitudesOf } from './sizes.ts'
import type { Space } from './space.ts'

const MAX_SWEEPS = 8

/** Random vectors in a sweep. */
const PROBES = 2

/** A sweep whose corrections differ by less than this factor has found only the chance of its probes. */
const SETTLED = 100

/** The space in which an operator is balanced. That is the same one if it is so already. */
export async function balanced(space: Space, apply: BlockMap, applyTransposed: BlockMap): Promise<Space> {
  const { kernels, rows } = space
  const [probes, operands, products] = [0, 1, 2].map(() => space.vectors(PROBES))
  /** The sizes of the rows of W op W⁻¹, for the diagonal W of some weights. */
  const sizesUnder = async (map: BlockMap, weights: Float64Array): Promise<Float64Array> => {
    const inverses = weights.map((weight) => 1 / weight)
    operands.forEach((operand, j) => operand.set(multiplied(probes[j], inverses)))
    await map(products, operands)
    const each = products.map((product) => magnitudesOf(space, product))
    return weights.map((weight, row) => weight * each.reduce((sum, sizes) => sum + sizes[row], 0))
  }
  let weights: Float64Array = new Float64Array(rows).fill(1)
  let sweeps = 0
  for (; sweeps < MAX_SWEEPS; sweeps++) {
    for (const probe of probes) space.randomise(probe)
    const ofRows = await sizesUnder(apply, weights)
    const ofColumns = await sizesUnder(
      applyTransposed,
      weights.map((weight) => 1 / weight),
    )
    const middle = ofRows
      .map((size, row) => Math.sqrt(size * ofColumns[row]))
      .reduce((a, b) => Math.max(a, b))
    // A row whose column is empty, or the reverse, need only not stand out.
    const corrections = ofRows.map((size, row) =>
      size > 0 && ofColumns[row] > 0
        ? Math.sqrt(ofColumns[row] / size)
        : middle > 0
          ? Math.min(1, middle / size) * Math.max(1, ofColumns[row] / middle)
          : 1,
    )
    if (!(spreadOf(corrections) > SETTLED)) break
    weights = weights.map((weight, row) => weight / unitFor(Math.SQRT2 * corrections[row]))
  }
  kernels.release([...probes, ...operands, ...products])
  if (sweeps === 0) return space
  return space.with({
    metric: { multiply: kernels.productWith(diag(weights.map((weight) => weight * weight))), blur: 0 },
    shape: weights.map((weight) => 1 / weight),
  })
}
