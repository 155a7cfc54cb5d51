import type { CsrMatrix } from '../matrix/csr.ts'
import { NumericalError } from '../base/errors.ts'
import type { SpmvFormat } from '../matrix/formats/index.ts'
import { cached } from '../base/cached.ts'
import { matrixIn, type Operator, scalar, vectorIn } from '../runtime/steps/operands.ts'
import type { Operations, Routine } from '../runtime/steps/operations.ts'
import {
  assign,
  barrier,
  combine,
  copy,
  dot,
  fill,
  multiply,
  report,
  scale,
  type Step,
} from '../runtime/steps/steps.ts'
import type { Method, System } from './methods/method.ts'
import type { Preconditioner } from '../precond/preconditioner.ts'

/** When IC breaks down, this share of the diagonal is added, and doubled until it does not (Manteuffel 1980). */
const FIRST_SHIFT = 1e-3

/** Far past diagonal dominance for any positive definite matrix that is sparse. */
const MAX_SHIFT = 1e4

/** A device halts a little below the target, so that it never stops while the host still expects progress. */
const GUARD_MARGIN = 0.98

/** Where x lives between cycles. */
export interface Frame {
  /** Sets b and x to `unit` times these. `norm` is then that of b. Returns the norm of the residual. */
  pose(b: Float64Array, x0: Float64Array | undefined, unit: number, norm: number): Promise<number>
  /** After a cycle: returns the norm of the true residual, and makes ready for the next. */
  residual(): Promise<number>
  /** Gives `factor` times x. */
  read(into: Float64Array, factor: number): Promise<void>
}

/** A method and a preconditioner for one matrix, on one back end. */
export class Iteration implements Frame {
  readonly ops: Operations
  readonly system: System
  readonly method: Method
  /** The share of the diagonal that the preconditioner had to add. */
  shift = 0
  /** The norm of r, as of `pose` or `residual`. */
  norm = 0
  private readonly A?: Operator
  private readonly bb = scalar()
  private readonly bound = scalar()
  /** x = 0, with its residual. */
  private readonly clear: readonly Step[]
  private readonly routines = new Map<readonly Step[], Promise<Routine>>()
  private isLoaded = false

  /** `product` stands in for a matrix that has no entries of its own. */
  constructor(
    ops: Operations,
    matrix: CsrMatrix,
    M: Preconditioner,
    createMethod: (system: System) => Method,
    { product, format }: { product?: System['multiply']; format?: SpmvFormat } = {},
  ) {
    const { space } = M
    const [x, b, r, rr] = [vectorIn(space), vectorIn(space), vectorIn(space), scalar()]
    const A = product ? undefined : matrixIn(matrix, space, space, format)
    const times = product ?? ((y, v) => [multiply(y, A!, v)])
    const residual = [...times(r, x), combine(r, 1, b, -1, r), dot(rr, r, r), report(rr)]
    this.ops = ops
    this.A = A
    this.system = {
      matrix,
      space,
      size: matrix.rows,
      M,
      x,
      b,
      r,
      rr,
      residual,
      multiply: times,
      epsilon: ops.epsilon,
    }
    this.method = createMethod(this.system)
    this.clear = [assign(rr, this.bb), scale(x, 0, b), copy(r, b)]
  }

  /** Does all that would otherwise be left to the first solve. */
  async prepare(): Promise<void> {
    const { start, iteration, stride, finish } = this.method
    await this.load([])
    for (const steps of [this.clear, start, stride?.steps ?? iteration, finish, this.system.residual])
      await this.routine(steps)
  }

  /** Takes new values, if the preconditioner is reloadable. If they are refused, the old ones still hold. */
  async update(values: Float64Array): Promise<void> {
    const own = this.ownValues(values)
    await this.shifting(values, (steps) =>
      this.ops.run(steps.flatMap((step) => (step.op === 'factor' ? [step, barrier] : [step]))),
    )
    await this.ops.run(own)
  }

  async pose(b: Float64Array, x0: Float64Array | undefined, unit: number, norm: number): Promise<number> {
    const { ops, system } = this
    ops.write(system.b, b, unit)
    ops.write(this.bb, Float64Array.of(norm * norm), 1)
    if (!x0) {
      await this.run(this.clear)
      return (this.norm = norm)
    }
    if (!this.isLoaded) await this.load([])
    ops.write(system.x, x0, unit)
    return this.residual()
  }

  async residual(): Promise<number> {
    const [[square]] = await this.run(this.system.residual)
    return (this.norm = Math.sqrt(square))
  }

  read(into: Float64Array, factor: number): Promise<void> {
    return this.ops.read(this.system.x, into, factor)
  }

  /**
   * Starts a cycle that aims at a residual of norm `target`, and runs its first steps as `run` does.
   * A factorisation that is still due fuses with them.
   */
  async start(target: number, first: readonly Step[], most: number): Promise<Float64Array[]> {
    if (!this.isLoaded) return [await this.load([...this.clear, ...this.method.start, ...first])]
    this.ops.write(this.bound, Float64Array.of(GUARD_MARGIN * target * target), 1)
    await this.run(this.method.start)
    return this.run(first, most)
  }

  /** Runs steps as often as the back end likes to at once, but at most so often, and gives each report. */
  async run(steps: readonly Step[], most = 1): Promise<Float64Array[]> {
    const routine = await this.routine(steps)
    return routine.run(Math.min(most, routine.batch))
  }

  private async load(then: readonly Step[]): Promise<Float64Array> {
    const { values } = this.system.matrix
    const result = await this.shifting(values, (steps) =>
      this.ops.run([...this.ownValues(values), ...steps, ...then]),
    )
    this.isLoaded = true
    return result
  }

  private ownValues(values: Float64Array): Step[] {
    return [...(this.A ? [fill(this.A, values)] : []), ...(this.method.load?.(values) ?? [])]
  }

  /** Runs the preconditioner's set-up, with the least shift that it needs. */
  private async shifting(
    values: Float64Array,
    run: (steps: Step[]) => Promise<Float64Array>,
  ): Promise<Float64Array> {
    const { M } = this.system
    for (let shift = 0; ; shift = Math.max(FIRST_SHIFT, 2 * shift)) {
      try {
        const result = await run(M.load(values, shift))
        this.shift = M.shift ?? shift
        return result
      } catch (error) {
        const isIndefinite = error instanceof NumericalError && error.code === 'NOT_POSITIVE_DEFINITE'
        if (!isIndefinite || shift > MAX_SHIFT) throw M.explain?.(error) ?? error
      }
    }
  }

  private routine(steps: readonly Step[]): Promise<Routine> {
    const { square, iteration, stride } = this.method
    const guard =
      square && (steps === iteration || steps === stride?.steps)
        ? { value: square, bound: this.bound }
        : undefined
    return cached(this.routines, steps, () => this.ops.compile(steps, guard))
  }
}
