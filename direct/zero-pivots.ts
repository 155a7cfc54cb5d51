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

/** Inverts the pivots, with zeros in place of those that are zero to rounding, and returns how many those are. */
export function* settlePivots(machine: Machine, factors: BlockFactors, isSymmetric: boolean): Job<number> {
  const { handle } = factors.pivots
  if (machine.kernels.invertPivots(handle) > SUSPECT) return 0
  return yield* machine.borrow(function* (scope) {
    const rowNorms = yield* squaredRowNorms(machine, scope, factors, false)
    const columnNorms = isSymmetric ? rowNorms : yield* squaredRowNorms(machine, scope, factors, true)
    return machine.kernels.dropRounding(handle, rowNorms, columnNorms, ROUNDING, SUSPECT)
  })
}

/** Of every row of L⁻¹ or U⁻ᵀ at once: the square of a row's product with a random vector has that mean. */
function* squaredRowNorms(
  machine: Machine,
  scope: Scope,
  factors: BlockFactors,
  isTransposed: boolean,
): Job<Float64Array> {
  const size = factors.pivots.diagonal.length
  const [probes, norms] = [rawReals(scope, PROBES * size), rawReals(scope, size).fill(0)]
  machine.withWorkspace(0, () => machine.kernels.fillRandom(probes.length, probes))
  for (const product of yield* factors.solveForward(scope, probes, PROBES, isTransposed))
    machine.kernels.addSquares(size, norms, product, 1 / PROBES)
  return norms
}
