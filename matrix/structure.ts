import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { optionalArguments, refuseExtra } from '../base/arguments.ts'
import { isResident, rowRanges, runPass, runRanges } from '../base/passes.ts'
import { eachRange, type Resumable, runToEnd } from '../base/resumable.ts'
import { bucketPointers } from '../base/buckets.ts'
import { requireLength } from '../base/checks.ts'
import { newInts, rawInts, rawReals } from '../base/scratch.ts'
import { fromParts, isComplex, matrixPart, requirePairs, widthOf } from './complex.ts'
import type { CsrMatrix, Pattern } from './csr.ts'
import { countColumns, matchMirrors, scatterColumns } from './passes/rows.ts'

/** Mirror entries may differ by this share of their rows' scale: the rounding of an assembly in another order. */
export const SYMMETRY_TOLERANCE = 32 * Number.EPSILON

/** The scale of two rows is at most this multiple of the smaller one's. */
const MAX_SCALE_RATIO = 1e4

/** A mirror in another range takes a search, so there are few ranges. */
const MIRROR_RANGES = 4

/** The patterns in a runtime's memory that were found symmetric. They are its own copies, and never change. */
const mirrored = new WeakSet<object>()

type Transposed = Pattern & { source: Int32Array }

/** The pattern of the transpose, whose entry k is entry source[k] of P. */
export function transposePattern(P: Pattern): Transposed {
  return runToEnd(findTransposePattern(P))
}

/** The same, with pauses. */
export function* findTransposePattern(P: Pattern): Resumable<Transposed> {
  const {
    rows,
    cols,
    colIdx: { length },
  } = P
  const rowPtr = bucketPointers(P.colIdx, cols)
  const next = rowPtr.slice(0, cols)
  const T = { rows: cols, cols: rows, rowPtr, colIdx: new Int32Array(length), source: new Int32Array(length) }
  yield* eachRange(P.rowPtr, (from, to) => scatterRows(P, from, to, T, next))
  return T
}

function scatterRows(
  { rowPtr, colIdx }: Pattern,
  from: number,
  to: number,
  T: Transposed,
  next: Int32Array,
): void {
  const { colIdx: rowIdx, source } = T
  for (let row = from; row < to; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      const slot = next[colIdx[k]]++
      rowIdx[slot] = row
      source[slot] = k
    }
  }
}

/** The transpose of A. Complex values are not conjugated: see `adjoint`. */
export function transpose(A: CsrMatrix): CsrMatrix
export function transpose(A: CsrMatrix, ...extra: unknown[]): CsrMatrix {
  refuseExtra(extra, 'transpose(A)')
  if (isComplex(A)) return fromParts((part) => transpose(matrixPart(A, part)))
  return runToEnd(findTranspose(A))
}

/** The same, with pauses. */
export function* findTranspose({ rows, cols, rowPtr, colIdx, values }: CsrMatrix): Resumable<CsrMatrix> {
  const entries = rowPtr[rows]
  const T = {
    rows: cols,
    cols: rows,
    rowPtr: newInts(cols + 1),
    colIdx: rawInts(entries),
    values: rawReals(entries),
  }
  runPass(countColumns, cols, entries, colIdx, T.rowPtr)
  const next = rawInts(cols + 1)
  next.set(T.rowPtr)
  yield* eachRange(rowPtr, (from, to) =>
    runPass(scatterColumns, from, to, rowPtr, colIdx, values, next, T.colIdx, T.values),
  )
  return T
}

/** Whether two patterns have the very same arrays. */
export function samePattern(a: Pattern, b: Pattern): boolean {
  return a.rowPtr === b.rowPtr && a.colIdx === b.colIdx && a.cols === b.cols
}

/** Whether each entry of a square pattern has a mirror, and with `values`, one of the same value. */
export function mirrorsExactly(P: Pattern, values?: Float64Array): boolean {
  const { rows, rowPtr, colIdx } = P
  if (!values && mirrored.has(colIdx)) return true
  const given = values ?? new Float64Array(0)
  const totals = runRanges(
    matchMirrors,
    rowRanges(P, MIRROR_RANGES),
    rowPtr,
    colIdx,
    given,
    Number(!!values),
    rawInts(rows),
  )
  const isMirrored = totals.sum(0) === 0 && totals.sum(1) === 0 && totals.sum(2) === 0
  if (isMirrored && isResident(colIdx)) mirrored.add(colIdx)
  return isMirrored
}

/** Whether A equals its transpose to within rounding. An absent entry counts as zero. */
export function isSymmetric(A: CsrMatrix): boolean {
  return A.rows === A.cols && !firstAsymmetry(A)
}

/**
 * An entry of a square matrix that differs from its mirror by more than rounding, if there is one. An entry may be
 * what is left of large terms that cancelled, so rounding is judged by the geometric mean of its two rows' largest
 * entries, or by the smaller of them where a penalty or another unit makes them very different.
 */
export function firstAsymmetry(A: CsrMatrix): { row: number; col: number } | undefined {
  const { rows, rowPtr, colIdx, values } = A
  if (mirrorsExactly(A, values)) return undefined
  let scale: Float64Array | undefined
  const differ = (gap: number, row: number, col: number): boolean => {
    scale ??= largestInRows(A)
    const mean = Math.sqrt(scale[row]) * Math.sqrt(scale[col])
    return (
      Math.abs(gap) > SYMMETRY_TOLERANCE * Math.min(mean, MAX_SCALE_RATIO * Math.min(scale[row], scale[col]))
    )
  }

  // Rows ascend, so the lower entries meet each earlier row's upper entries in the order they are stored.
  const unmatched = new Int32Array(rows)
  for (let row = 0; row < rows; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    for (; k < end && colIdx[k] < row; k++) {
      const col = colIdx[k]
      const mirrorEnd = rowPtr[col + 1]
      let m = unmatched[col]
      for (; m < mirrorEnd && colIdx[m] < row; m++)
        if (values[m] !== 0 && differ(values[m], col, colIdx[m])) return { row: col, col: colIdx[m] }
      const mirror = m < mirrorEnd && colIdx[m] === row ? values[m++] : 0
      if (values[k] !== mirror && differ(values[k] - mirror, row, col)) return { row, col }
      unmatched[col] = m
    }
    unmatched[row] = k < end && colIdx[k] === row ? k + 1 : k
  }
  for (let row = 0; row < rows; row++) {
    for (let k = unmatched[row]; k < rowPtr[row + 1]; k++)
      if (values[k] !== 0 && differ(values[k], row, colIdx[k])) return { row, col: colIdx[k] }
  }
  return undefined
}

function largestInRows({ rows, rowPtr, values }: CsrMatrix): Float64Array {
  const largest = new Float64Array(rows)
  for (let row = 0, k = 0; row < rows; row++)
    for (const end = rowPtr[row + 1]; k < end; k++) largest[row] = Math.max(largest[row], Math.abs(values[k]))
  return largest
}

/** For each row, the index of its diagonal entry, or -1 where there is none. */
export function diagonalIndex({ rows, rowPtr, colIdx }: Pattern): Int32Array {
  const diagonal = new Int32Array(rows)
  for (let row = 0; row < rows; row++) {
    const end = rowPtr[row + 1]
    let k = rowPtr[row]
    while (k < end && colIdx[k] < row) k++
    diagonal[row] = k < end && colIdx[k] === row ? k : -1
  }
  return diagonal
}

/** A x, with each row summed from left to right. It is written into `y` if that is given, which may be x itself. */
export function multiply(A: CsrMatrix, x: ArrayLike<number>, y?: Float64Array): Float64Array
export function multiply(A: CsrMatrix, x: ArrayLike<number>, ...rest: unknown[]): Float64Array {
  const [y, ...extra] = optionalArguments(rest)
  refuseExtra(extra, 'multiply(A, x, y)')
  if (isComplex(A)) requirePairs(x, A.cols, 'x')
  else requireLength(x, A.cols, 'x')
  const length = widthOf(A) * A.rows
  const product = isComplex(A) ? multiplyComplex : multiplyReal
  if (y === undefined) return product(A, x, new Float64Array(length))
  requireOutput(y, length)
  const mayOverlap = [x, A.values].some((input) => ArrayBuffer.isView(input) && input.buffer === y.buffer)
  if (!mayOverlap) return product(A, x, y)
  y.set(product(A, x, new Float64Array(length)))
  return y
}

function requireOutput(y: unknown, length: number): asserts y is Float64Array {
  if (Object.prototype.toString.call(y) !== '[object Float64Array]') {
    const message = `y receives the product, and must be a Float64Array, but is ${describe(y)}.`
    throw new InputError('INVALID_ARGUMENT', message)
  }
  requireLength(y as Float64Array, length, 'y')
}

function multiplyReal(
  { rows, rowPtr, colIdx, values }: CsrMatrix,
  x: ArrayLike<number>,
  y: Float64Array,
): Float64Array {
  for (let row = 0; row < rows; row++) {
    let sum = 0
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) sum += values[k] * x[colIdx[k]]
    y[row] = sum
  }
  return y
}

function multiplyComplex(
  { rows, rowPtr, colIdx, values }: CsrMatrix,
  x: ArrayLike<number>,
  y: Float64Array,
): Float64Array {
  y.fill(0)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      const col = colIdx[k]
      y[2 * row] += values[2 * k] * x[2 * col] - values[2 * k + 1] * x[2 * col + 1]
      y[2 * row + 1] += values[2 * k] * x[2 * col + 1] + values[2 * k + 1] * x[2 * col]
    }
  }
  return y
}
