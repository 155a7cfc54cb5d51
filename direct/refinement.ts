/* Solves with the factors of a system, and refines until the backward error is that of rounding (Skeel 1980). */
import type { Scope } from '../runtime/memory.ts'
import type { BlockFactors } from './blocks.ts'
import { independentTasks, intsIn, type Job, type Machine, rawReals, type Tasks } from './machine.ts'
import type { System } from './system.ts'

/** The componentwise backward error at which refinement stops. Computing a residual itself errs by a few ε. */
const TARGET = 32 * Number.EPSILON

/** Refinement also goes on while rows that are negligible beside the others have a larger error, and it falls. */
const TARGET_OF_SMALL = 1e-10

const MAX_STEPS = 8

/** The entries in one task of a residual, and the ns of each. */
const TASK_ENTRIES = 40_000
const ENTRY_NS = 1.2

export class Refinement {
  private readonly machine: Machine
  private readonly system: System
  private readonly blocks: readonly BlockFactors[]
  private readonly tasks: Tasks
  private readonly taskPtr: Int32Array

  constructor(machine: Machine, scope: Scope, system: System, blocks: readonly BlockFactors[]) {
    const { rows, colIdx } = system.matrix
    const count = Math.max(1, Math.ceil(colIdx.length / TASK_ENTRIES))
    this.machine = machine
    this.system = system
    this.blocks = blocks
    this.tasks = independentTasks('residual', scope, count, (ENTRY_NS * colIdx.length) / count)
    this.taskPtr = intsIn(
      scope,
      Array.from({ length: count + 1 }, (_, task) => Math.floor((task * rows) / count)),
    )
  }

  /** x = B⁻¹ x or B⁻ᵀ x for `count` vectors, with no refinement. */
  *substitute(x: Float64Array, count: number, isTransposed: boolean): Job<void> {
    for (const block of isTransposed ? this.blocks.toReversed() : this.blocks)
      yield* block.solve(x, count, isTransposed)
  }

  /** Improves the solutions x of B x = b, and returns the largest backward error that is left. */
  *refine(scope: Scope, b: Float64Array, x: Float64Array, count: number, isTransposed: boolean): Job<number> {
    const { kernels } = this.machine
    const { rows } = this.system.matrix
    const vector = (of: Float64Array, k: number): Float64Array => this.machine.from(of, k * rows)
    const residuals = this.machine.scalars(scope, count * rows)
    const errors = new Array<number>(count).fill(Infinity)
    const errorsOfSmall = errors.slice()
    let active = errors.map((_, k) => k)
    for (let step = 0; active.length > 0; step++) {
      const improving: number[] = []
      for (const k of active) {
        const [error, ofSmall] = yield* this.residual(
          vector(b, k),
          vector(x, k),
          vector(residuals, improving.length),
          isTransposed,
        )
        const isFalling =
          (error > TARGET && error < errors[k] / 2) ||
          (ofSmall > TARGET_OF_SMALL && ofSmall < errorsOfSmall[k] / 2)
        if (isFalling && step < MAX_STEPS) improving.push(k)
        errors[k] = error
        errorsOfSmall[k] = ofSmall
      }
      active = improving
      if (active.length > 0) yield* this.substitute(residuals, active.length, isTransposed)
      active.forEach((k, slot) => kernels.addVector(rows, vector(x, k), vector(residuals, slot)))
    }
    return Math.max(...errors)
  }

  /** Sets r = b - B x, and returns the two errors of assembly/residual.ts. */
  private *residual(b: Float64Array, x: Float64Array, r: Float64Array, isTransposed: boolean): Job<number[]> {
    const { machine, system, tasks, taskPtr } = this
    const { kernels } = machine
    const { handle, rows } = isTransposed ? yield* system.transposed() : system.matrix
    return yield* machine.borrow(function* (scope) {
      const errors = rawReals(scope, 2 * tasks.graph.size)
      machine.openWorkspace(scope)
      yield* machine.run(
        tasks,
        kernels.newResidual(handle, taskPtr, b, x, kernels.largest(x, 0, rows), r, errors),
      )
      const worst = [0, 0]
      errors.forEach((error, k) => (worst[k % 2] = Math.max(worst[k % 2], error)))
      return worst
    })
  }
}
