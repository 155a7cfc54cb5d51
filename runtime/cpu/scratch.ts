import type { ScratchAllocator } from '../../dag/scratch.ts'
import type { KernelExports } from '../../kernels/abi.ts'
import { upload } from '../../kernels/arena.ts'
import type { Heap, Scope } from '../memory.ts'

/** Lends an inspection the arrays of a scope, and the kernels' passes. Arrays from elsewhere are copied there and back. */
export function scratchAllocatorOf(heap: Heap, scope: Scope, kernels: KernelExports): ScratchAllocator {
  return {
    allocate: (type, length, zeroed) => scope.allocate(type, length, zeroed),
    runPass(name, args) {
      const held = args.map((arg) => (typeof arg === 'number' || heap.holds(arg) ? arg : upload(scope, arg)))
      const result = kernels[name](...held.map((arg) => (typeof arg === 'number' ? arg : arg.byteOffset)))
      args.forEach((arg, k) => {
        const copy = held[k]
        if (typeof arg === 'number' || typeof copy === 'number' || copy === arg) return
        arg.set(copy)
        scope.free(copy)
      })
      return result
    },
  }
}
