import type { CsrMatrix } from '../../matrix/csr.ts'
import { matrixIn, vectorIn } from '../../runtime/steps/operands.ts'
import { add, combine, fill, multiply } from '../../runtime/steps/steps.ts'
import type { configureApplication } from '../applying/index.ts'
import { incomplete } from '../incomplete.ts'
import type { Preconditioner, SetupContext } from '../preconditioner.ts'
import { blockIncomplete } from './blocks/preconditioner.ts'
import { blockStages } from './blocks/stages.ts'
import { requireBudget } from './budget.ts'
import type { BlockFactoriser, Factoriser } from './factorisation.ts'
import { type Frame, framed, nest, renumbered } from './frame.ts'
import { type Stage, stagedValues } from './stages/stage.ts'

/** Takes a matrix through some stages, factors what comes out, and frames the factors to stand for the matrix. */
export async function build(
  A: CsrMatrix,
  stages: readonly Stage[],
  factoriser: Factoriser | BlockFactoriser,
  application: ReturnType<typeof configureApplication>,
  context: SetupContext,
): Promise<Preconditioner> {
  const { budget, precision, pacer } = context
  const sources: (Int32Array | undefined)[] = []
  let matrix = A
  let frame: Frame | undefined
  let inner: Preconditioner
  const advance = async (stage: Stage): Promise<void> => {
    const staged = await pacer.run(stage(matrix, budget))
    await pacer.pause()
    matrix = staged.matrix
    frame = nest(frame, staged.frame)
    sources.push(staged.source)
  }
  const size = 'factor' in factoriser ? 1 : await pacer.run(factoriser.sizeFor(A))
  try {
    for (const stage of stages) await advance(stage)
    if (!('factor' in factoriser)) {
      const { ordering, level, isCholesky, sweeps } = factoriser
      for (const stage of blockStages(size, ordering, level)) await advance(stage)
      const M = await pacer.run(
        blockIncomplete({ pattern: matrix, size, isCholesky, sweeps }, application, budget),
      )
      inner = restaged(M, sources, matrix.values)
    } else if (factoriser.scheduled && application.isExact) {
      requireBudget(matrix.colIdx.length, budget)
      inner = restaged(incomplete(factoriser.scheduled, matrix, precision), sources, matrix.values)
    } else {
      const work = factoriser.factor(matrix, budget, context)
      const factors = await ('then' in work ? work : pacer.run(work))
      await pacer.pause()
      requireBudget(factors.matrix.colIdx.length, budget)
      inner = {
        ...(await pacer.run(application.create(factors, budget))),
        isReloadable: false,
        shift: factors.shift,
      }
      inner = iterated(inner, matrix, factoriser.steps ?? 1)
      frame = nest(frame, factors.frame)
    }
  } catch (error) {
    throw renumbered(error, frame)
  }
  const M = frame ? await pacer.run(framed(A, frame, inner)) : inner
  return 'factor' in factoriser ? M : iterated(M, A, factoriser.steps)
}

/** M, loaded from the values before the stages. If any stage depends on values, it can only take those it `had`. */
function restaged(M: Preconditioner, sources: (Int32Array | undefined)[], had: Float64Array): Preconditioner {
  if (sources.length === 0) return M
  if (!sources.every((source) => source !== undefined)) {
    return { ...M, isReloadable: false, load: (_, shift) => M.load(had, shift) }
  }
  return { ...M, load: (values, shift) => M.load(sources.reduce(stagedValues, values), shift) }
}

/** Some steps of the stationary iteration z += M^-1 (r - A z), from zero. */
function iterated(M: Preconditioner, matrix: CsrMatrix, steps: number): Preconditioner {
  if (steps === 1) return M
  const { space } = M
  const [A, defect, correction] = [matrixIn(matrix, space), vectorIn(space), vectorIn(space)]
  return {
    space,
    explain: M.explain,
    apply(z, r) {
      const step = [
        multiply(defect, A, z),
        combine(defect, 1, r, -1, defect),
        ...M.apply(correction, defect),
        add(z, 1, correction),
      ]
      return [...M.apply(z, r), ...Array.from({ length: steps - 1 }, () => step).flat()]
    },
    load: (values, shift) => [...M.load(values, shift), fill(A, matrix.values)],
  }
}
