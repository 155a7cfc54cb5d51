import type { Resumable } from '../../../base/resumable.ts'
import type { BlockProblem } from '../../../kernels/blocks.ts'
import { matrixIn, vectorIn } from '../../../runtime/steps/operands.ts'
import { factorBlocks, fill, multiply } from '../../../runtime/steps/steps.ts'
import type { Application } from '../../applying/index.ts'
import type { Preconditioner } from '../../preconditioner.ts'
import { blockDiagonal, scalarFormOf } from './scalar-form.ts'

/** M = L (U D^-1) D, loaded from the values of the blocks. The back end factors them, however they are applied. */
export function* blockIncomplete(
  problem: BlockProblem,
  application: Application,
  budget: number,
): Resumable<Preconditioner> {
  const { size, isCholesky } = problem
  const { pattern, valuesOf } = scalarFormOf(problem)
  yield
  // Until it is loaded, only the pattern counts.
  const matrix = { ...pattern, values: new Float64Array(pattern.colIdx.length).fill(1) }
  const { space, apply, halves, loadFactors } = yield* application.create({ matrix, isCholesky }, budget)
  const inverse = size > 1 ? matrixIn(blockDiagonal(pattern.rows, size), space) : undefined
  const solved = vectorIn(space)
  return {
    space,
    apply: inverse ? (z, r) => [...apply(solved, r), multiply(z, inverse, solved)] : apply,
    halves: inverse ? undefined : halves,
    isReloadable: true,
    load: (values, shift) => [
      factorBlocks(problem, values, shift, (found) => [
        ...loadFactors(valuesOf(found)),
        ...(inverse ? [fill(inverse, found.inverses)] : []),
      ]),
    ],
  }
}
