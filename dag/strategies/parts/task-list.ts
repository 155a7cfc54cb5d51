import type { Tasks } from '../../schedule.ts'
import { evenShares } from '../../shares.ts'
import { newFloats } from '../../../base/scratch.ts'

/** Tasks, and the stage of each. */
export interface StagedTasks {
  readonly tasks: Tasks
  readonly stage: Int32Array
}

/** Cuts an order of the nodes into consecutive tasks. */
export class TaskList {
  private readonly ptr = [0]
  private readonly owner: number[] = []
  private readonly stage: number[] = []

  get length(): number {
    return this.owner.length
  }

  /** Where in the order the next task starts. */
  get end(): number {
    return this.ptr[this.length]
  }

  /** Adds the task that reaches from the last one up to position `end`. */
  add(end: number, owner: number, stage: number): void {
    this.ptr.push(end)
    this.owner.push(owner)
    this.stage.push(stage)
  }

  finish(order: Int32Array): StagedTasks {
    const tasks = { ptr: new Int32Array(this.ptr), idx: order, owner: new Int32Array(this.owner) }
    return { tasks, stage: new Int32Array(this.stage) }
  }
}

/** The cost at each position of an order. */
export function costsInOrder(cost: Float32Array, order: Int32Array): Float32Array {
  const ordered = newFloats(order.length)
  for (let k = 0; k < order.length; k++) ordered[k] = cost[order[k]]
  return ordered
}

export function sumOf(cost: Float32Array, first: number, end: number): number {
  let total = 0
  for (let k = first; k < end; k++) total += cost[k]
  return total
}

/** Cuts the positions first..end into at most `parts` ranges of even cost, and visits those not empty. */
export function cutEvenly(
  cost: Float32Array,
  first: number,
  end: number,
  parts: number,
  visit: (end: number, part: number) => void,
): void {
  if (end - first === 1) return visit(end, 0)
  const share = evenShares(cost.subarray(first, end), Math.min(parts, end - first))
  for (let k = 1; k <= share.length; k++) {
    if (k === share.length || share[k] !== share[k - 1]) visit(first + k, share[k - 1])
  }
}
