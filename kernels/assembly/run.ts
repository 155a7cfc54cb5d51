/* The code of packed rows; abi.ts gives the format. */
import {
  BLOCK,
  NARROW,
  RUN_BASE,
  RUN_FORM,
  RUN_HEADER_BYTES,
  RUN_NEXT,
  RUN_ROWS,
  SHARED,
} from './abi.generated'

@unmanaged
@final
export class Run {
  @inline
  get base(): i32 {
    return load<i32>(changetype<usize>(this), RUN_BASE)
  }

  @inline
  get rows(): i32 {
    return load<u16>(changetype<usize>(this), RUN_ROWS)
  }

  @inline
  get form(): i32 {
    return load<u16>(changetype<usize>(this), RUN_FORM)
  }

  @inline
  get next(): Run {
    return changetype<Run>(load<usize>(changetype<usize>(this), RUN_NEXT))
  }

  @inline
  get isShared(): bool {
    return this.form >= SHARED
  }

  @inline
  get body(): usize {
    return changetype<usize>(this) + RUN_HEADER_BYTES
  }

  @inline
  set(base: i32, rows: i32, form: i32, end: usize): void {
    store<usize>(changetype<usize>(this), end, RUN_NEXT)
    store<i32>(changetype<usize>(this), base, RUN_BASE)
    store<u16>(changetype<usize>(this), rows, RUN_ROWS)
    store<u16>(changetype<usize>(this), form, RUN_FORM)
  }

  /* For kernels that are not specialised by length: the parts of the row at `at` of a run that is not shared. */

  @inline
  static lengthAt<Offset>(form: i32, at: usize): i32 {
    if (form < NARROW) return form
    const shape = load<Offset>(at + sizeof<Offset>()) as i32
    return BLOCK * (blocksOf(shape) + 1) - paddingOf(shape)
  }

  /** The address of its first column's offset. The next row's code follows the last. */
  @inline
  static columnsAt<Offset>(form: i32, at: usize): usize {
    const skipped = form < NARROW ? 1 : 2 + paddingOf(load<Offset>(at + sizeof<Offset>()) as i32)
    return at + (skipped as usize) * sizeof<Offset>()
  }
}

// @inline
export function shapeOf(length: i32): i32 {
  return length == 0 ? BLOCK : (((length - 1) >> 2) << 3) + (-length & (BLOCK - 1))
}

// @inline
export function paddingOf(shape: i32): i32 {
  return shape & 7
}

/** The blocks after the first. */
// @inline
export function blocksOf(shape: i32): i32 {
  return shape >> 3
}

/** The address that the `j`th of some offsets leads to from `x`. */
// @inline
export function operand<Offset>(x: usize, offsets: usize, j: usize): usize {
  return x + (((load<Offset>(offsets + j * sizeof<Offset>()) as i32) << 3) as usize)
}

/** The elements that offsets `j` and `j + 1` lead to. */
// @inline
export function operands<Offset>(x: usize, offsets: usize, j: usize): v128 {
  const first = v128.load64_zero(operand<Offset>(x, offsets, j))
  return v128.load64_lane(operand<Offset>(x, offsets, j + 1), first, 1)
}
