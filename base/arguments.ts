import { describe } from './describe.ts'
import { InputError } from './errors.ts'

/**
 * Throws if a call has arguments beyond those of `signature`, such as 'transpose(A)'. `extra` holds the surplus.
 * An undefined argument counts as none, and so do the two that `matrices.map(transpose)` adds.
 */
export function refuseExtra(extra: readonly unknown[], signature: string): void {
  const surplus = extra.find((argument) => argument !== undefined)
  if (surplus === undefined || isIndexAndArray(extra)) return
  const message = `${signature} takes no further argument, but was also given ${describe(surplus)}.`
  throw new InputError('INVALID_ARGUMENT', message)
}

/** The optional arguments of a call, or none where they are only the index and the array that `map` adds. */
export function optionalArguments(args: readonly unknown[]): readonly unknown[] {
  return isIndexAndArray(args) ? [] : args
}

/** Whether these are the index and the array that `map`, `forEach` and `reduce` pass after an element. */
export function isIndexAndArray(args: readonly unknown[]): boolean {
  const [index, array] = args
  if (args.length !== 2 || typeof index !== 'number') return false
  return (Array.isArray(array) || ArrayBuffer.isView(array)) && index in array
}
