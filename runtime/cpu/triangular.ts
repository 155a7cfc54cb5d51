import type { CpuStrategy } from '../../dag/strategies/index.ts'
import { reals } from '../../kernels/arena.ts'
import { substitution, type TrsvOptions } from '../../kernels/loops/trsv.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { Engine } from '../engine.ts'
import type { Scope } from '../memory.ts'
import { overlaps } from '../overlap.ts'
import type { TriangularExecutor } from '../part.ts'
import { Executable } from './executable.ts'

/** A triangular solve on threads. Vectors that are not in shared memory are copied there and back. */
export async function triangularOnThreads(
  engine: Engine,
  scope: Scope,
  A: CsrMatrix,
  options: TrsvOptions,
  strategy: CpuStrategy,
): Promise<TriangularExecutor> {
  const { heap } = engine
  const executable = await Executable.compile(
    engine,
    scope,
    () => [substitution(A, options)],
    { constant: [A] },
    strategy,
  )
  const [loop] = executable.loops
  let staging = reals(scope, 0)
  return {
    backend: 'cpu',
    counts: executable.counts,
    takesMany: loop.takesMany,
    async solve(b, x, width) {
      const { length } = b
      const isUsable = heap.holds(b) && !(b.byteOffset !== x.byteOffset && overlaps(heap, b, x))
      if (staging.length < 2 * length && !(isUsable && heap.holds(x))) {
        const outgrown = staging
        staging = reals(scope, 2 * length)
        scope.free(outgrown)
      }
      const input = isUsable ? b : staging.subarray(0, length)
      const output = heap.holds(x) ? x : staging.subarray(length, 2 * length)
      if (input !== b) input.set(b)
      loop.aim(input, output, width)
      await executable.run()
      if (output !== x) x.set(output)
    },
    update(values) {
      executable.admit(A.values, values)
      return executable.setValues(A.values, values)
    },
  }
}
