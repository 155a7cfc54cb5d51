/* The rows of a shared run, two at a time in the lanes of a vector. Each lane adds in the order of sweep.ts. */
import { BLOCK, SHARED, Sweep } from './abi.generated'
import { Ints, pairAt, sumOfLanes } from './arrays'
import { addsToResult, ANY_LENGTH, divides, isPackedForProduct, isProduct, Kind, pivotsOf } from './kind'
import { Run } from './run'

/** Returns the sum of the results. */
// @inline
// prettier-ignore
export function sweepShared<Value>(kind: Kind, args: Sweep, run: Run, values: usize): f64 {
  switch (run.form - SHARED) {
    case 1: return sweepPairs<Value>(kind, 1, args, run, values)
    case 2: return sweepPairs<Value>(kind, 2, args, run, values)
    case 3: return sweepPairs<Value>(kind, 3, args, run, values)
    case 4: return sweepPairs<Value>(kind, 4, args, run, values)
    case 5: return sweepPairs<Value>(kind, 5, args, run, values)
    case 6: return sweepPairs<Value>(kind, 6, args, run, values)
    case 7: return sweepPairs<Value>(kind, 7, args, run, values)
    default: return sweepPairs<Value>(kind, ANY_LENGTH, args, run, values)
  }
}

// @inline
function sweepPairs<Value>(kind: Kind, known: i32, args: Sweep, run: Run, start: usize): f64 {
  const length = known == ANY_LENGTH ? run.form - SHARED : known
  const pairSize = 2 * sizeof<Value>()
  const head = length & (BLOCK - 1)
  const offsets = changetype<Ints>(run.body)
  const base = args.x + ((run.base as usize) << 3)
  const toOwn = (isProduct(kind) ? args.y : args.b) - args.x
  const toKept = args.y - args.x
  const pivotBytes = pivotsOf(kind, args) * pairSize
  const omega = f64x2.splat(kind == Kind.Relax ? args.omega[0] : 1)
  const zero = f64x2.splat(0)
  // The first few offsets stay in registers.
  const o0 = offsets[0]
  const o1 = offsets[1]
  const o2 = offsets[2]
  const end = changetype<usize>(run.next)
  let code = run.body + ((length as usize) << 2)
  let values = start
  let total = zero
  do {
    const a = base + (((load<i16>(code) as i32) << 3) as usize)
    const b = isPackedForProduct(kind) ? a + 8 : base + (((load<i16>(code, 2) as i32) << 3) as usize)
    // The first block is padded at its front.
    let s0 = zero
    let s1 = head == 3 ? term(kind, a, b, o0, pairAt<Value>(values, 0)) : zero
    let s2 =
      head == 3
        ? term(kind, a, b, o1, pairAt<Value>(values, 2))
        : head == 2
          ? term(kind, a, b, o0, pairAt<Value>(values, 0))
          : zero
    let s3 =
      head == 3
        ? term(kind, a, b, o2, pairAt<Value>(values, 4))
        : head == 2
          ? term(kind, a, b, o1, pairAt<Value>(values, 2))
          : head == 1
            ? term(kind, a, b, o0, pairAt<Value>(values, 0))
            : zero
    values += (head as usize) * pairSize
    if (length >= BLOCK) {
      let block = changetype<usize>(offsets.from(head))
      if (head == 0) {
        // Without padding there is no zero to add to, and -0 is the one number whose addition changes nothing.
        s0 = s1 = s2 = s3 = f64x2.splat(-0.0)
      }
      let blocks = length >> 2
      do {
        s0 = f64x2.add(s0, term(kind, a, b, load<i32>(block), pairAt<Value>(values, 0)))
        s1 = f64x2.add(s1, term(kind, a, b, load<i32>(block, 4), pairAt<Value>(values, 2)))
        s2 = f64x2.add(s2, term(kind, a, b, load<i32>(block, 8), pairAt<Value>(values, 4)))
        s3 = f64x2.add(s3, term(kind, a, b, load<i32>(block, 12), pairAt<Value>(values, 6)))
        block += 4 * BLOCK
        values += pairSize * BLOCK
      } while (known == ANY_LENGTH && --blocks)
    }
    let y = f64x2.add(f64x2.add(s0, s2), f64x2.add(s1, s3))
    if (kind == Kind.SolveKeeping) {
      store<f64>(a + toKept, f64x2.extract_lane(y, 0))
      v128.store64_lane(b + toKept, y, 1)
    }
    if (addsToResult(kind))
      y = f64x2.add(kind == Kind.Accumulate ? gather(a + toOwn, b + toOwn) : v128.load(a + toOwn), y)
    else if (kind != Kind.Multiply) y = f64x2.sub(f64x2.add(gather(a + toOwn, b + toOwn), zero), y)
    if (divides(kind)) y = f64x2.mul(y, pairAt<Value>(values, 0))
    values += pivotBytes
    if (kind == Kind.Relax)
      y = f64x2.add(f64x2.mul(f64x2.sub(f64x2.splat(1), omega), gather(a, b)), f64x2.mul(omega, y))
    if (isPackedForProduct(kind)) v128.store(a + toOwn, y)
    else {
      store<f64>(kind == Kind.Accumulate ? a + toOwn : a, f64x2.extract_lane(y, 0))
      v128.store64_lane(kind == Kind.Accumulate ? b + toOwn : b, y, 1)
    }
    total = f64x2.add(total, y)
    code += 4
  } while (code != end)
  return sumOfLanes(total)
}

/** In a product, the rows of a pair are adjacent, and so are their operands. */
// @inline
function term(kind: Kind, a: usize, b: usize, offset: i32, values: v128): v128 {
  const bytes = (offset << 3) as usize
  return f64x2.mul(values, isPackedForProduct(kind) ? v128.load(a + bytes) : gather(a + bytes, b + bytes))
}

// @inline
function gather(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1)
}
