import { ExecutionError, InputError } from '../base/errors.ts'
import { reals, type TypedArray } from '../kernels/arena.ts'
import { type Heap, Scope } from './memory.ts'
import { forgetWrites } from './written-values.ts'

/** The memory of one vector, for as long as it is that vector's. */
export interface Lease {
  readonly start: number
  readonly end: number
  isOver: boolean
}

/** The vectors that a runtime has given to its caller. */
export class Vectors {
  private readonly heap: Heap
  private readonly scope: Scope
  /** Those that may still be released. */
  private readonly releasable = new WeakSet<Float64Array>()
  private readonly live = new Set<Lease>()
  /** Of each vector, and of each view of one that has been seen. */
  private readonly leases = new WeakMap<TypedArray, Lease>()

  constructor(heap: Heap) {
    this.heap = heap
    this.scope = new Scope(heap)
  }

  create(length: number): Float64Array {
    const vector = reals(this.scope, length)
    const lease = { start: vector.byteOffset, end: vector.byteOffset + vector.byteLength, isOver: false }
    this.releasable.add(vector)
    this.live.add(lease)
    this.leases.set(vector, lease)
    return vector
  }

  /** Returns the action that frees it, for when no earlier call can be using it. */
  release(vector: Float64Array): () => void {
    if (!this.releasable.delete(vector)) {
      const message = "release takes a vector of this runtime's vector(), and takes it once."
      throw new InputError('INVALID_ARGUMENT', message)
    }
    return () => {
      const lease = this.leases.get(vector)!
      lease.isOver = true
      this.live.delete(lease)
      forgetWrites(vector)
      this.scope.free(vector)
    }
  }

  /** The lease under which an array lies in shared memory, if it does. Throws if that is over. */
  leaseOf(array: TypedArray): Lease | undefined {
    if (array.length === 0 || !this.heap.holds(array)) return undefined
    let lease = this.leases.get(array)
    if (!lease) {
      lease = [...this.live].find(({ start, end }) => start <= array.byteOffset && array.byteOffset < end)
      if (lease) this.leases.set(array, lease)
    }
    requireLive(lease)
    return lease
  }
}

export function requireLive(lease: Lease | undefined): void {
  if (lease && !lease.isOver) return
  const message =
    'This uses a vector that has been released. Release a vector only after the last run that needs it.'
  throw new ExecutionError('DISPOSED', message)
}
