/* The host's view of a system's equations, by which an answer is judged whatever back end found it. */
import { rangesOver, rowRanges, runRanges } from '../base/passes.ts'
import { type Resumable, runToEnd } from '../base/resumable.ts'
import { seededRandom } from '../base/random.ts'
import { rawReals } from '../base/scratch.ts'
import { sizeRows } from '../kernels/passes/equations.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { type RowTotals, subtractProduct } from '../matrix/exact-product.ts'
import { addUpRows } from '../matrix/passes/rows.ts'
import { largestOf } from '../matrix/scaling.ts'
import { beyondOrdinary, type Contrast, contrastOf } from './contrast.ts'
import { floatingComponents, type Floating, isBalanced } from './floating.ts'

/** Products with random vectors from which the rows of an operator are sized. */
const PROBES = 4

/** By chance alone, the sizes that those find for equal rows may differ by this factor. */
const PROBE_SPREAD = 10

/** The terms that a row of an operator is taken to add up. */
const ASSUMED_TERMS = 8

/** Combines some numbers with those of the other processes, if the rows are spread over several. */
export type Reduce = (own: Float64Array, op: 'sum' | 'max') => Float64Array

export const alone: Reduce = (own) => own

export interface Equations {
  /** The sum of the magnitudes in each row: the unit of its equation. An empty row has that of the largest. */
  readonly rowNorms: Float64Array
  readonly largestNorm: number
  readonly smallestNorm: number
  /**
   * Bounds on the rounding error in the 2-norm of A x, for an x of elements up to 1: as it is, and with each row
   * divided by its norm.
   */
  readonly noise: { readonly plain: number; readonly scaled: number }
  /** The parts of the matrix that make it singular in the way of a pure Neumann problem. */
  readonly floating?: Floating
  readonly reduce: Reduce
  /** Found when it is first asked for, as a factorisation has no need of it. */
  contrast(): Contrast
  /** Subtracts A x from the totals, as exactly as it can. */
  subtract(x: Float64Array, totals: RowTotals): void | Promise<void>
}

/** This process's rows, where they are spread: the entries in other processes' columns, and how to reach those. */
export interface Border {
  readonly matrix: CsrMatrix
  readonly isSymmetric: boolean
  readonly reduce: Reduce
  /** The elements of the whole x that the columns of `matrix` stand for. */
  operandOf(x: Float64Array): Float64Array
}

export const equationsOf = (A: CsrMatrix, border?: Border): Equations => runToEnd(findEquations(A, border))

/** The same, with pauses. */
export function* findEquations(A: CsrMatrix, border?: Border): Resumable<Equations> {
  const reduce = border?.reduce ?? alone
  const [rowNorms, rowSums] = rowTotalsOf(A, border)
  yield
  const floating = border
    ? floatingWhole(rowNorms, rowSums, border)
    : floatingComponents(A, rowNorms, rowSums)
  yield
  let contrast: Contrast | undefined
  return {
    ...sizesOf(rowNorms, reduce, A.rowPtr, border?.matrix.rowPtr),
    floating,
    contrast: () =>
      (contrast ??= contrastOf(
        A,
        rowNorms,
        reduce,
        border ? undefined : { rowSums: rowTotalsOf(A)[1], floating },
      )),
    reduce,
    subtract(x, totals) {
      subtractProduct(A, x, totals)
      if (border) subtractProduct(border.matrix, border.operandOf(x), totals)
    },
  }
}

/** The sums of the magnitudes and of the values in each row. */
function rowTotalsOf(A: CsrMatrix, border?: Border): Float64Array[] {
  const [rowNorms, rowSums] = [rawReals(A.rows), rawReals(A.rows)]
  for (const [k, part] of (border ? [A, border.matrix] : [A]).entries())
    runRanges(addUpRows, rowRanges(part), part.rowPtr, part.values, k, rowNorms, rowSums)
  return [rowNorms, rowSums]
}

/** For a matrix that is known only by its products. The norms of its rows are estimates. */
export async function probedEquations(
  rows: number,
  product: (x: Float64Array) => Promise<Float64Array>,
): Promise<Equations> {
  const random = seededRandom(1)
  const rowNorms = new Float64Array(rows)
  for (let probe = 0; probe < PROBES; probe++) {
    const y = await product(new Float64Array(rows).map(() => 2 * random() - 1))
    for (let row = 0; row < rows; row++) rowNorms[row] += Math.abs(y[row])
  }
  const sizes = sizesOf(
    rowNorms,
    alone,
    new Int32Array(rows + 1).map((_, row) => ASSUMED_TERMS * row),
  )
  return {
    ...sizes,
    contrast: () => beyondOrdinary(sizes.largestNorm / sizes.smallestNorm / PROBE_SPREAD, 1),
    reduce: alone,
    async subtract(x, { sum, magnitude }) {
      const [y, size] = [await product(x), largestOf(x)]
      for (let row = 0; row < rows; row++) {
        sum[row] -= y[row]
        magnitude[row] += rowNorms[row] * size
      }
    },
  }
}

/** The pointers count each row's terms. It also gives each empty row the largest norm. */
function sizesOf(
  rowNorms: Float64Array,
  reduce: Reduce,
  rowPtr: Int32Array,
  morePtr?: Int32Array,
): Omit<Equations, 'subtract' | 'reduce' | 'contrast'> {
  const largestNorm = reduce(Float64Array.of(largestOf(rowNorms)), 'max')[0] || 1
  const totals = runRanges(
    sizeRows,
    rangesOver(rowNorms.length),
    rowNorms,
    largestNorm,
    rowPtr,
    morePtr ?? rowPtr,
    Number(!!morePtr),
  )
  const squares = reduce(Float64Array.of(totals.sum(1), totals.sum(2)), 'sum')
  const [ofPlain, ofScaled] = squares.map((square) => (Number.EPSILON / 4) * Math.sqrt(square))
  return {
    rowNorms,
    largestNorm,
    smallestNorm: -reduce(Float64Array.of(totals.max(0)), 'max')[0],
    noise: { plain: ofPlain * largestNorm, scaled: ofScaled },
  }
}

/** Across processes, only a symmetric matrix that floats as a whole is recognised. */
function floatingWhole(norms: Float64Array, sums: Float64Array, border: Border): Floating | undefined {
  const isHeld = !border.isSymmetric || !sums.every((sum, row) => isBalanced(sum, norms[row]))
  if (border.reduce(Float64Array.of(Number(isHeld)), 'max')[0]) return undefined
  return { count: 1, componentOf: new Int32Array(norms.length) }
}
