import type { CsrMatrix } from '../matrix/csr.ts'
import { NumericalError } from '../base/errors.ts'
import type { SpmvFormat } from '../matrix/formats/index.ts'
import { cached } from '../base/cached.ts'
import { matrixIn, type Operator, scalar, type Vector, vectorIn } from '../runtime/steps/operands.ts'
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
import type { Equations } from './equations.ts'
import { hasUnevenRows, weighted } from './weighting.ts'
import type { Advance, Corrector, Waypoint } from './corrector.ts'
import type { Halt, Method, System } from './methods/method.ts'
import type { Preconditioner } from '../precond/preconditioner.ts'

/** When IC breaks down, this share of the diagonal is added, and doubled until it does not (Manteuffel 1980). */
const FIRST_SHIFT = 1e-3

/** Far past diagonal dominance for any positive definite matrix that is sparse. */
const MAX_SHIFT = 1e4

/** A device halts a little below the target, so that it never stops while the host still expects progress. */
const GUARD_MARGIN = 0.98

/** A residual this many times that of the start of its cycle is not coming back. */
const DIVERGENCE = 1e10

/** The waypoint of a cycle is its first x whose residual is within this factor of the goal. */
const WAYPOINT_DISTANCE = 300

export interface IterationOptions {
  /** Stands in for a matrix that has no entries of its own. */
  readonly product?: System['multiply']
  readonly format?: SpmvFormat
  /** The matrix is this multiple of the caller's. */
  readonly unit?: number
  /** Whether `weigh` may even out the rows. */
  readonly isWeighted?: boolean
}

/** A method and a preconditioner for one matrix, on one back end. It solves for corrections, from x = 0. */
export class Iteration implements Corrector {
  readonly ops: Operations
  readonly system: System
  readonly method: Method
  /** The share of the diagonal that the preconditioner had to add. */
  shift = 0
  /** The norm of the right-hand side that was posed. */
  private norm = 0
  weights?: Float64Array
  waypoint?: Waypoint
  /** Where the waypoint is kept. */
  private room?: Float64Array
  private unit: number
  private readonly weighting?: ReturnType<typeof weighted>
  /** The equations that the weights were made for. */
  private weighed?: Equations
  private readonly A?: Operator
  private readonly bb = scalar()
  private readonly bound = scalar()
  /** x = 0, with its residual. */
  private readonly clear: readonly Step[]
  private readonly routines = new Map<readonly Step[], Promise<Routine>>()
  private isLoaded = false

  constructor(
    ops: Operations,
    matrix: CsrMatrix,
    preconditioner: Preconditioner,
    createMethod: (system: System) => Method,
    { product, format, unit = 1, isWeighted }: IterationOptions = {},
  ) {
    const { space } = preconditioner
    const [x, b, r, rr] = [vectorIn(space), vectorIn(space), vectorIn(space), scalar()]
    const A = product ? undefined : matrixIn(matrix, space, space, format)
    const plain = { M: preconditioner, multiply: product ?? ((y: Vector, v: Vector) => [multiply(y, A!, v)]) }
    this.weighting = isWeighted ? weighted(plain.multiply, plain.M) : undefined
    const { M, multiply: times } = this.weighting ?? plain
    const residual = [...times(r, x), combine(r, 1, b, -1, r), dot(rr, r, r), report(rr)]
    this.ops = ops
    this.A = A
    this.unit = unit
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
      inverseWeights: this.weighting?.inverses,
      epsilon: ops.epsilon,
    }
    this.method = createMethod(this.system)
    this.clear = [assign(rr, this.bb), scale(x, 0, b), copy(r, b)]
  }

  get epsilon(): number {
    return this.ops.epsilon
  }

  get isWeighted(): boolean {
    return this.weighting !== undefined
  }

  /** Does all that would otherwise be left to the first solve. */
  async prepare(): Promise<void> {
    const { start, iteration, stride, finish } = this.method
    await this.load([])
    for (const steps of [this.clear, start, stride?.steps ?? iteration, finish, this.system.residual])
      await this.routine(steps)
  }

  /** Takes new values, if the preconditioner is reloadable. If they are refused, the old ones still hold. */
  async update(values: Float64Array, unit: number): Promise<void> {
    const own = this.ownValues(values)
    await this.shifting(values, (steps) =>
      this.ops.run(steps.flatMap((step) => (step.op === 'factor' ? [step, barrier] : [step]))),
    )
    await this.ops.run(own)
    this.unit = unit
  }

  weigh(equations: Equations): void {
    const { weighting, ops } = this
    if (!weighting || this.weighed === equations) return
    const isUneven = hasUnevenRows(equations)
    const inverses = equations.rowNorms.map((norm) => (isUneven ? this.unit * norm : 1))
    const weights = inverses.map((inverse) => 1 / inverse)
    ops.write(weighting.weights, weights, 1)
    ops.write(weighting.inverses, inverses, 1)
    this.weights = isUneven ? weights : undefined
    this.weighed = equations
  }

  async pose(b: Float64Array, factor: number, norm: number, room: Float64Array): Promise<void> {
    this.room = room
    this.ops.write(this.system.b, b, factor)
    this.ops.write(this.bb, Float64Array.of(norm * norm), 1)
    this.norm = norm
    await this.run(this.clear)
  }

  readSolution(into: Float64Array, factor: number): Promise<void> {
    return this.ops.read(this.system.x, into, factor * this.unit)
  }

  async readResidual(into: Float64Array, factor: number): Promise<void> {
    await this.run(this.system.residual)
    await this.ops.read(this.system.r, into, factor)
  }

  async cycle(goal: number, remaining: () => number, advance: Advance): Promise<Halt | undefined> {
    const { method, norm } = this
    this.waypoint = undefined
    if (norm === 0) return 'spent'
    const { length = Infinity, stride } = method
    const cycle = method.begin(norm)
    // A device runs several iterations between reports, and its cycles are short as they are.
    const wantsWaypoint = this.epsilon <= Number.EPSILON
    let marked: { done: number; share: number } | undefined
    let [done, share] = [0, 1]
    let halt: Halt | undefined
    while (!halt && done < length && remaining() > 0) {
      const { count, steps } =
        stride && stride.count <= remaining() ? stride : { count: 1, steps: method.iteration }
      const most = Math.min(length - done, Math.floor(remaining() / count))
      const reports = await (done === 0 ? this.start(goal * norm, steps, most) : this.run(steps, most))
      for (const report of reports) {
        const seen = cycle.observe(report)
        const shareOfX = method.isLagging ? share : seen.norm / norm
        share = seen.norm / norm
        done++
        if (wantsWaypoint && !marked && share <= WAYPOINT_DISTANCE * goal && shareOfX > goal) {
          marked = { done, share: shareOfX }
          if (!method.length) await this.readSolution(this.room!, 1)
        }
        const turn = advance(count, share)
        if (turn) await turn
        halt = share <= goal ? 'spent' : (seen.halt ?? (share < DIVERGENCE ? undefined : 'diverged'))
        if (halt) break
      }
    }
    if (marked && marked.share > 2 * share && (!method.length || (halt === 'spent' && cycle.concludeAt))) {
      if (cycle.concludeAt) {
        cycle.concludeAt(marked.done)
        await this.run(method.finish)
        await this.readSolution(this.room!, 1)
        await this.run(this.clear)
      }
      this.waypoint = { x: this.room!, ratio: marked.share / share }
    }
    cycle.conclude?.()
    await this.run(method.finish)
    return halt
  }

  /**
   * Starts a cycle that aims at a residual of norm `target`, and runs its first steps as `run` does.
   * A factorisation that is still due fuses with them.
   */
  private async start(target: number, first: readonly Step[], most: number): Promise<Float64Array[]> {
    if (!this.isLoaded) return [await this.load([...this.clear, ...this.method.start, ...first])]
    this.ops.write(this.bound, Float64Array.of(GUARD_MARGIN * target * target), 1)
    await this.run(this.method.start)
    return this.run(first, most)
  }

  /** Runs steps as often as the back end likes to at once, but at most so often, and gives each report. */
  private async run(steps: readonly Step[], most = 1): Promise<Float64Array[]> {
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
    return cached(this.routines, steps, () =>
      this.ops.compile(steps, guard).catch((error) => {
        // An abort while compiling must not fail the next solve too.
        this.routines.delete(steps)
        throw error
      }),
    )
  }
}
