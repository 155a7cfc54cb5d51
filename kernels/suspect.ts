import { firstNonFinite, requireFinite } from '../base/checks.ts'
import { NumericalError } from '../base/errors.ts'
import type { Records } from './arena.ts'

/** A vector that a kernel read, with its name for messages. */
export type Inputs = Record<string, Float64Array>

/**
 * Kernels do not test their operands. They only notice, for the price of an addition, that a result may not be
 * finite; this then finds the place and throws. `from` is the end of the output at which the loop began.
 */
export function verifyFinite(
  args: Records<'Sweep' | 'Push'>,
  what: string,
  inputs: Inputs,
  output: Float64Array,
  from: 'start' | 'end' = 'start',
): void {
  if (args.get('suspect') === 0) return
  args.set({ suspect: 0 })
  const overwritten = Object.keys(inputs).find((name) => inputs[name].byteOffset === output.byteOffset)
  for (const name in inputs) if (name !== overwritten) requireFinite(inputs[name], name)
  const index = from === 'start' ? firstNonFinite(output) : output.findLastIndex((y) => !Number.isFinite(y))
  if (index < 0) return
  const cause = overwritten ? `${overwritten} was not finite, or the result` : 'The result'
  const message = `${what} gave ${output[index]} at index ${index}. ${cause} is too large for a double.`
  throw new NumericalError('NOT_FINITE', message, { index })
}

/** After a run: throws unless a scalar that it wrote is finite. */
export function verifyScalar(what: string, [value]: Iterable<number>): void {
  if (Number.isFinite(value)) return
  throw new NumericalError(
    'NOT_FINITE',
    `${what} gave ${value}. Its operands are out of range, or not finite.`,
  )
}
