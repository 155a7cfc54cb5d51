/*
 * Each hosted plan has its own copy of the caller's arrays, so the host cannot see that one writes another's matrix.
 * The caller counts the writes, and sends the values of such a matrix with the next call that needs them.
 */
import { isShared, type TypedArray } from '../../kernels/arena.ts'
import { type MatrixInput, writeCountOf } from '../../runtime/written-values.ts'

/** For each matrix that a plan or a triangle only reads, its values if they have been written since they were sent. */
export type FreshValues = readonly (TypedArray | undefined)[]

/** On the caller's side: makes a call with the values that the host lacks. */
export async function withFreshValues<Result>(
  inputs: readonly MatrixInput[],
  call: (fresh: FreshValues) => Promise<Result>,
): Promise<Result> {
  const writes = inputs.map((input) => input.writes)
  const result = await call(inputs.map(({ isStale, view }) => (isStale ? view : undefined)))
  inputs.forEach((input, k) => input.markFresh(writes[k]))
  return result
}

/** On the host, before a plan or a triangle is made: says which of its matrices have yet to be written. */
export function markPending(values: readonly ArrayLike<number>[], isPending: readonly boolean[]): void {
  for (const [k, array] of values.entries())
    if (isPending[k]) writeCountOf(array as TypedArray).hasWriter = true
}

/** On the host: writes its copies of those matrices, as a plan of its own would. */
export function takeFreshValues(values: readonly ArrayLike<number>[], fresh: FreshValues): void {
  for (const [k, sent] of fresh.entries()) {
    if (!sent) continue
    const array = values[k] as TypedArray
    if (!isShared(array)) array.set(sent)
    writeCountOf(array).runs++
  }
}
