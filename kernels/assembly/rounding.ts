/*
 * Values rounded to the 24 bits of single precision. A batch holds them as f32 if all are within its range, and else
 * as f64. They are the same numbers either way, so L and its transpose agree wherever their batches differ.
 */

/** The low bits of a double that a single lacks. */
const EXTRA_BITS: i64 = (1 << 29) - 1

let hasMisfit = false

// @inline
export function put<Value>(address: usize, exact: f64, rounds: bool): void {
  const value = rounds ? reinterpret<f64>((reinterpret<i64>(exact) + (EXTRA_BITS >> 1)) & ~EXTRA_BITS) : exact
  store<Value>(address, value as Value)
  if (sizeof<Value>() == 4 && (value as f32 as f64) != value) hasMisfit = true
}

/** Whether a value has been outside the range of f32 since this was last asked. */
export function takeMisfit(): bool {
  const had = hasMisfit
  hasMisfit = false
  return had
}
