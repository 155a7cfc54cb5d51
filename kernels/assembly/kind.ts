import { Sweep } from './abi.generated'

/** What a pass over packed rows makes of the sum of each row. */
export const enum Kind {
  /** x = (b - sum) / diagonal */
  Solve,
  /** x = b - sum */
  SolveUnit,
  /** As `Solve`, and y = sum, which a product with the same triangle then need not compute */
  SolveKeeping,
  /** y = sum */
  Multiply,
  /** y += sum, over rows that were packed for a product */
  MultiplyAdd,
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
  return isPackedForProduct(kind) || kind == Kind.Accumulate
}

/** Whether the rows of a pair are adjacent, and those of an inode do not read each other. */
// @inline
export function isPackedForProduct(kind: Kind): bool {
  return kind == Kind.Multiply || kind == Kind.MultiplyAdd
}

// @inline
export function addsToResult(kind: Kind): bool {
  return kind == Kind.MultiplyAdd || kind == Kind.Accumulate
}

// @inline
export function divides(kind: Kind): bool {
  return kind == Kind.Solve || kind == Kind.SolveKeeping || kind == Kind.Relax
}

/** How many values follow the entries of each row: its pivot, or none. */
// @inline
export function pivotsOf(kind: Kind, args: Sweep): usize {
  return kind == Kind.Accumulate ? (args.pivots as usize) : (divides(kind) as usize)
}
