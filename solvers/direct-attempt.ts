/* A factorisation as the method of a solver. */
import { NumericalError } from '../base/errors.ts'
import { rangesOver, runRanges } from '../base/passes.ts'
import type { DirectSolver } from '../direct/index.ts'
import type { DirectOptions } from '../direct/options.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { copyScaled } from '../matrix/passes/vectors.ts'
import type { Engine } from '../runtime/engine.ts'
import { Scope } from '../runtime/memory.ts'
import type { Pacer } from '../runtime/pacer.ts'
import type { Attempt } from './attempt.ts'
import type { Choice } from './choose.ts'
import { nativeForm } from './complex.ts'
import type { Advance, Corrector } from './corrector.ts'
import type { Halt } from './methods/method.ts'
import { type Problem } from './problem.ts'
import { Regularised } from './regularised.ts'

/** A factorisation that takes less than this many nanoseconds stays on the calling thread. */
const MIN_SHARED_NS = 400_000

/** If a least-squares step leaves this share of the residual, the rest is outside the range of the matrix. */
const INCONSISTENT = 0.99

export interface DirectChoice extends DirectOptions {
  /** Whether to factorise the regularised form of a singular matrix, and not the matrix itself. */
  readonly isRegularised?: boolean
}

export class DirectAttempt implements Attempt, Corrector {
  readonly epsilon = Number.EPSILON
  readonly corrector: Corrector = this
  readonly shift = 0
  readonly choice: Choice
  private readonly engine: Engine
  private readonly scope: Scope
  private readonly solver: DirectSolver
  private readonly regularised?: Regularised
  private matrix: CsrMatrix
  /** The right-hand side, and then the solution. */
  private vector: Float64Array = new Float64Array(0)

  /** Nothing can be solved until `factorise`. */
  static async analyse(
    engine: Engine,
    { matrix, equations }: Problem,
    choice: Choice,
    options: DirectChoice,
  ): Promise<DirectAttempt> {
    const scope = new Scope(engine.heap)
    const regularised = options.isRegularised ? new Regularised(matrix, equations!) : undefined
    const { analyse } = await import('../direct/index.ts')
    const solver = await analyse(regularised?.matrix ?? nativeForm(matrix), options, {
      engine,
      scope,
      pacer: engine.pacer,
    })
    return new DirectAttempt(engine, scope, matrix, choice, solver, regularised)
  }

  private constructor(
    engine: Engine,
    scope: Scope,
    matrix: CsrMatrix,
    choice: Choice,
    solver: DirectSolver,
    regularised?: Regularised,
  ) {
    this.engine = engine
    this.scope = scope
    this.matrix = matrix
    this.choice = choice
    this.solver = solver
    this.regularised = regularised
  }

  get prediction(): DirectSolver['prediction'] {
    return this.solver.prediction
  }

  /** The method that it amounts to. */
  get kind(): string {
    return this.regularised ? 'least-squares' : this.solver.stats.kind
  }

  get threads(): number {
    return this.solver.prediction.ns >= MIN_SHARED_NS ? this.engine.team.threads : 1
  }

  factorise(): Promise<void> {
    return this.solver.factorise(this.watch)
  }

  canReload(): boolean {
    return !this.regularised
  }

  /** If the values are refused, the old ones are factorised again. */
  async update({ matrix }: Problem): Promise<void> {
    try {
      await this.solver.update(nativeForm(matrix).values, this.watch)
    } catch (error) {
      await this.solver.update(nativeForm(this.matrix).values, this.watch)
      throw error
    }
    this.matrix = matrix
  }

  dispose(): void {
    this.scope.dispose()
  }

  async pose(b: Float64Array, factor: number, _norm: number, room: Float64Array): Promise<void> {
    runRanges(copyScaled, rangesOver(b.length), b, factor, (this.vector = room))
  }

  /** One solve, which counts as an iteration. */
  async cycle(goal: number, _remaining: () => number, advance: Advance): Promise<Halt> {
    const { solver, regularised, vector } = this
    if (regularised) {
      const rhs = regularised.rightHandSide(vector)
      const solved = new Float64Array(rhs.length)
      await solver.solve(rhs, solved, { ...this.watch, refine: false })
      const { x, left } = regularised.solutionOf(solved, rhs)
      this.vector = x
      await advance(1, left)
      return left > INCONSISTENT ? 'inconsistent' : 'spent'
    }
    try {
      // Cholesky is stable as it is. Pivots that were chosen by a threshold may not be.
      const refine = solver.stats.kind !== 'cholesky'
      await advance(1, Math.min(goal, (await solver.solve(vector, vector, { ...this.watch, refine })) || 0))
      return 'spent'
    } catch (error) {
      // Where pivots were set aside, an overflow is the factorisation's own, and says nothing of x.
      if (!(error instanceof NumericalError) || solver.stats.zeros === 0) throw error
      vector.fill(0)
      return 'breakdown'
    }
  }

  async substitute(): Promise<boolean> {
    const { solver, vector } = this
    if (this.regularised || solver.stats.zeros > 0) return false
    await solver.solve(vector, vector, { ...this.watch, refine: false })
    return true
  }

  async readSolution(into: Float64Array, factor: number): Promise<void> {
    runRanges(copyScaled, rangesOver(into.length), this.vector, factor, into)
  }

  private get watch(): { pacer: Pacer } {
    return { pacer: this.engine.pacer }
  }
}

export function isSingularity(error: unknown): boolean {
  return error instanceof NumericalError && (error.code === 'ZERO_PIVOT' || error.code === 'MISSING_PIVOT')
}
