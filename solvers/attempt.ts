import { strategyFor } from '../dag/strategies/index.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { NumericalError } from '../base/errors.ts'
import { largestOf, unitFor } from '../matrix/scaling.ts'
import { multiply } from '../matrix/structure.ts'
import { TiledOperations } from '../runtime/cpu/tiled/operations.ts'
import type { Engine } from '../runtime/engine.ts'
import type { Device } from '../runtime/gpu/device.ts'
import { Scope } from '../runtime/memory.ts'
import type { Operations } from '../runtime/steps/operations.ts'
import type { Choice } from './choose.ts'
import { iterate, type Outcome } from './iterate.ts'
import { METHODS } from './methods/index.ts'
import type { Monitor } from './monitor.ts'
import { stepsOf } from './operator.ts'
import { identityIn } from '../precond/diagonal.ts'
import { Refinement } from './refinement.ts'
import { Iteration } from './iteration.ts'
import type { Settings } from './settings.ts'

/** A row this far below the largest entry cannot be solved for in single precision. */
const SINGLE_RANGE = 2 ** -100

/** The matrix of a solver, and its product if it is matrix-free. */
export interface Problem {
  readonly matrix: CsrMatrix
  readonly product?: (x: Float64Array) => Promise<Float64Array>
}

/** One choice of method and preconditioner, set up on one back end. It owns its memory. */
export class Attempt {
  readonly choice: Choice
  readonly scheme: Iteration
  readonly device?: Device
  private readonly scope: Scope
  private problem: Problem
  /** The device's matrix is this multiple of the problem's. */
  private unit: number

  /** With `isLazy`, the factorisation is left to fuse with the first solve. */
  static async create(
    engine: Engine,
    problem: Problem,
    choice: Choice,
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
      const attempt = new Attempt(scope, ops, problem, choice, settings, device)
      if (!isLazy || device) await attempt.scheme.prepare()
      return attempt
    } catch (error) {
      scope.dispose()
      throw error
    }
  }

  private constructor(
    scope: Scope,
    ops: Operations,
    problem: Problem,
    choice: Choice,
    settings: Settings,
    device?: Device,
  ) {
    this.scope = scope
    this.problem = problem
    this.choice = choice
    this.device = device
    const { values, unit } = this.scaled(problem.matrix)
    const matrix = unit === 1 ? problem.matrix : { ...problem.matrix, values }
    const { create, isStationary } = METHODS[choice.method]
    const M = isStationary
      ? identityIn({ pattern: matrix, isSwept: true })
      : choice.precond.create(matrix, settings.budget)
    const product = problem.product && stepsOf(problem.product, matrix.rows)
    this.unit = unit
    this.scheme = new Iteration(ops, matrix, M, (system) => create(system, settings), {
      product,
      format: settings.format,
    })
  }

  solve(b: Float64Array, x0: Float64Array | undefined, monitor: Monitor): Promise<Outcome> {
    const { scheme, problem } = this
    const product = problem.product ?? ((x: Float64Array) => multiply(problem.matrix, x))
    return iterate(scheme, this.device ? new Refinement(scheme, product, this.unit) : scheme, b, x0, monitor)
  }

  /** Only if the preconditioner is reloadable. */
  async update(problem: Problem): Promise<void> {
    const { values, unit } = this.scaled(problem.matrix)
    await this.scheme.update(values)
    this.problem = problem
    this.unit = unit
  }

  dispose(): void {
    this.scope.dispose()
  }

  /** For a device, the values brought near 1 by a power of two. */
  private scaled({ rows, rowPtr, values }: CsrMatrix): { values: Float64Array; unit: number } {
    // A preconditioner that is a function knows only the true scale, but a Krylov method does not mind.
    if (!this.device || values.length === 0) return { values, unit: 1 }
    const unit = unitFor(largestOf(values))
    for (let row = 0; row < rows; row++) {
      const size = unit * largestOf(values.subarray(rowPtr[row], rowPtr[row + 1]))
      if (size === 0 || size >= SINGLE_RANGE) continue
      const message = `Row ${row} is ${size.toExponential(0)} times the size of the largest, outside the range of the GPU's f32. Scale the rows, or use backend: 'cpu'.`
      throw new NumericalError('OUT_OF_RANGE', message, { row })
    }
    return { values: values.map((value) => unit * value), unit }
  }
}
