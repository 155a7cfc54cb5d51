/** What a pass over a stream makes of the sum of each row. */
export const enum Kind {
  /** x = (b - sum) / diagonal */
  Solve,
  /** x = b - sum */
  SolveUnit,
  /** y = sum */
  Multiply,
  /** x = (1 - omega) x + omega (b - sum) / diagonal */
  Relax,
}

/** In place of a length that the compiler knows: the run, or each row, gives its own. */
export const ANY_LENGTH = -1

/** An element of b. Adding zero rids it of a minus zero, so the sign of a zero sum cannot reach the result. */
// @inline
export function rightHandSide(address: usize): f64 {
  return load<f64>(address) + 0
}
