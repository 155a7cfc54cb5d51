import { Sweep } from './abi.generated'

/** What a pass over packed rows makes of the sum of each row. */
export const enum Kind {
  /** x = (b - sum) / diagonal */
  Solve,
  /** x = b - sum */
  SolveUnit,
  /** y = sum */
  Multiply,
  /** y += sum, over rows that were packed for a sweep */
  Accumulate,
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

/** Whether the result goes to y, and not to x. */
// @inline
export function isProduct(kind: Kind): bool {
  return kind == Kind.Multiply || kind == Kind.Accumulate
}

/** How many values follow the entries of each row: its pivot, or none. */
// @inline
export function pivotsOf(kind: Kind, args: Sweep): usize {
  return kind == Kind.Accumulate
    ? (args.pivots as usize)
    : ((kind == Kind.Solve || kind == Kind.Relax) as usize)
}
