/*
 * Finds the pivots that are zero to rounding. No fixed threshold tells them: the last pivot of a singular Laplacian
 * is about ε times its rows, which is more than a sound pivot of a stiff structure may be.
 */
import type { Scope } from '../runtime/memory.ts'
import type { BlockFactors } from './blocks.ts'
import { type Job, type Machine, rawReals } from './machine.ts'

/** Rounding never leaves a larger pivot than this in an equilibrated matrix, so most factorisations need no test. */
const SUSPECT = 1e-6

/** The size of the rounding errors in an equilibrated matrix and its elimination. */
const ROUNDING = Number.EPSILON

/** Random vectors for each estimate. With fewer, one is too often far below the truth. */
const PROBES = 4

/** A row of L⁻¹ or a column of U⁻¹ with a larger squared norm hides a near singularity that no pivot shows. */
const MAX_SQUARED_NORM = 1 / Number.EPSILON ** 1.5

export interface PivotVerdict {
  readonly zeros: number
  /** Whether the triangles are well enough conditioned for the zero pivots to mark the dependent rows. */
  readonly revealsRank: boolean
}

/** Inverts the pivots, with zeros in place of those that are zero to rounding. */
export function* settlePivots(
  machine: Machine,
  factors: BlockFactors,
  isSymmetric: boolean,
): Job<PivotVerdict> {
  const { handle } = factors.pivots
  if (machine.kernels.invertPivots(handle) > SUSPECT) return { zeros: 0, revealsRank: true }
  return yield* machine.borrow(function* (scope) {
    const rowNorms = yield* squaredRowNorms(machine, scope, factors, false)
    const columnNorms = isSymmetric ? rowNorms : yield* squaredRowNorms(machine, scope, factors, true)
    const zeros = machine.kernels.dropRounding(handle, rowNorms, columnNorms, ROUNDING, SUSPECT)
    const isModerate = (norm: number): boolean => norm < MAX_SQUARED_NORM
    return {
      zeros,
      revealsRank: zeros === 0 || (rowNorms.every(isModerate) && columnNorms.every(isModerate)),
    }
  })
}

/** Of every row of L⁻¹ or U⁻ᵀ at once: the square of a row's product with a random vector has that mean. */
function* squaredRowNorms(
  machine: Machine,
  scope: Scope,
  factors: BlockFactors,
  isTransposed: boolean,
): Job<Float64Array> {
  const size = factors.pivots.rowOf.length
  const [probes, norms] = [machine.scalars(scope, PROBES * size), rawReals(scope, size).fill(0)]
  machine.withWorkspace(0, () => machine.kernels.fillRandom(PROBES * size, probes))
  for (const product of yield* factors.solveForward(scope, probes, PROBES, isTransposed))
    machine.kernels.addSquares(size, norms, product, 1 / PROBES)
  return norms
}
