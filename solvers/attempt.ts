import { NumericalError } from '../base/errors.ts'
import { strategyFor } from '../dag/strategies/index.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { unitFor } from '../matrix/scaling.ts'
import { identityIn } from '../precond/diagonal.ts'
import type { Preconditioner } from '../precond/preconditioner.ts'
import { TiledOperations } from '../runtime/cpu/tiled/operations.ts'
import type { Engine } from '../runtime/engine.ts'
import { Scope } from '../runtime/memory.ts'
import type { Operations } from '../runtime/steps/operations.ts'
import type { Choice } from './choose.ts'
import type { Corrector } from './corrector.ts'
import { Iteration } from './iteration.ts'
import { type MethodName, METHODS } from './methods/index.ts'
import { stepsOf } from './operator.ts'
import { type Problem } from './problem.ts'
import type { Settings } from './settings.ts'
import { hasUnevenRows } from './weighting.ts'

/** A row this far below the largest cannot be solved for in single precision. */
const SINGLE_RANGE = 2 ** -100

/** A matrix that is larger than this, or smaller than its reciprocal, could overflow a method's squares. */
const SAFE_SIZE = 2 ** 250

/** One choice, set up on one back end. It owns its memory. */
export interface Attempt {
  readonly choice: Choice
  readonly corrector: Corrector
  /** The share of the diagonal that its preconditioner had to add. */
  readonly shift: number
  /** The threads that its work was cut for. */
  readonly threads: number
  /** Whether `update` can take the values of this problem, or it must be set up anew. */
  canReload(problem: Problem): boolean
  /** If the values are refused, the old ones still hold. */
  update(problem: Problem): Promise<void>
  dispose(): void
}

type IterativeChoice = Choice & { readonly method: MethodName }

export class IterativeAttempt implements Attempt {
  readonly choice: IterativeChoice
  readonly corrector: Iteration
  private readonly scope: Scope

  /** With `isLazy`, the factorisation is left to fuse with the first solve. */
  static async create(
    engine: Engine,
    problem: Problem,
    choice: IterativeChoice,
    settings: Settings,
    isLazy: boolean,
  ): Promise<Attempt> {
    const scope = new Scope(engine.heap)
    try {
      const device = choice.backend === 'gpu' ? await engine.device() : undefined
      const ops: Operations = device
        ? new (await import('../runtime/gpu/steps/operations.ts')).DeviceOperations(
            device,
            scope,
            strategyFor(settings.strategy, 'gpu').onDevice,
          )
        : new TiledOperations(engine, scope, engine.backend === 'cpu' ? settings.strategy : 'auto')
      await engine.pacer.pause()
      const { matrix, unit } = inRange(problem, !!device)
      const { create, isStationary } = METHODS[choice.method]
      const { budget, precision, format } = settings
      const M: Preconditioner = isStationary
        ? identityIn({ pattern: matrix, isSwept: true })
        : await choice.precond.create(matrix, { budget, precision, engine, scope, pacer: engine.pacer })
      await engine.pacer.pause()
      const iteration = new Iteration(ops, matrix, M, (system) => create(system, settings), {
        product: problem.product && stepsOf(problem.product, matrix.rows),
        format,
        unit,
        isWeighted: isWeighted(problem, choice),
      })
      if (!isLazy || device) await iteration.prepare()
      return new IterativeAttempt(scope, choice, iteration)
    } catch (error) {
      scope.dispose()
      throw error
    }
  }

  private constructor(scope: Scope, choice: IterativeChoice, iteration: Iteration) {
    this.scope = scope
    this.choice = choice
    this.corrector = iteration
  }

  get shift(): number {
    return this.corrector.shift
  }

  get threads(): number {
    return Math.max(1, this.corrector.ops.threads)
  }

  canReload(problem: Problem): boolean {
    const { corrector: iteration, choice } = this
    return !!iteration.system.M.isReloadable && iteration.isWeighted === isWeighted(problem, choice)
  }

  async update(problem: Problem): Promise<void> {
    const { matrix, unit } = inRange(problem, this.choice.backend === 'gpu')
    await this.corrector.update(matrix.values, unit)
  }

  dispose(): void {
    this.scope.dispose()
  }
}

/** The rows of an operator are sized anew in each solve, so it must be ready for uneven ones. */
function isWeighted({ equations }: Problem, { method }: IterativeChoice): boolean {
  return !METHODS[method].needsSymmetry && (!equations || hasUnevenRows(equations))
}

/**
 * The matrix times the power of two `unit`, which brings it near 1 if the back end's range needs that.
 * A preconditioner that is a function knows only the true scale, but a Krylov method does not mind.
 */
function inRange({ matrix, equations }: Problem, isSingle: boolean): { matrix: CsrMatrix; unit: number } {
  if (!equations) return { matrix, unit: 1 }
  const { largestNorm, smallestNorm, rowNorms } = equations
  if (!isSingle && smallestNorm < SAFE_SIZE && largestNorm > 1 / SAFE_SIZE) return { matrix, unit: 1 }
  const unit = unitFor(largestNorm)
  const row = isSingle ? rowNorms.findIndex((norm) => unit * norm < SINGLE_RANGE) : -1
  if (row < 0) return { matrix: { ...matrix, values: matrix.values.map((value) => unit * value) }, unit }
  const message = `Row ${row} is ${(rowNorms[row] / largestNorm).toExponential(0)} times the size of the largest, outside the range of the GPU's f32. Scale the rows, or use backend: 'cpu'.`
  throw new NumericalError('OUT_OF_RANGE', message, { row })
}
