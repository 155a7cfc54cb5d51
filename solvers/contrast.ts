/*
 * What the entries of a matrix tell of errors that a small residual would not show. A stiff region that only soft links
 * hold can be displaced as a whole with almost no residual, and an iteration that stops early never notices.
 */
import { rowRanges, runPass, runRanges } from '../base/passes.ts'
import { newReals, rawInts } from '../base/scratch.ts'
import { compareDiagonal, holdInOrder, spreadHold } from '../kernels/passes/contrast.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import type { Floating } from './floating.ts'

/** Contrasts up to these are those of any mesh, and hide nothing that an iteration does not find by itself. */
const ORDINARY = { stiffness: 100, units: 1e4 }

/** A link with this share of its row is firm. Weaker ones are tried in steps of the second number, down to rounding. */
const FIRM = 1e-3
const WEAKER = 100

/** Ranges are few, as each must find a held row of its own. */
const RANGES = 4

/** The hold spreads at once along links that have mirrors, and along the others by a sweep a round. */
const MAX_ROUNDS = 8

/** Each is 1 for an ordinary matrix. */
export interface Contrast {
  /** About how many times stiffer a region may be than what holds it. */
  readonly stiffness: number
  /** About how far apart the units of the unknowns may be. */
  readonly units: number
}

/** What counts of these contrasts. */
export function beyondOrdinary(stiffness: number, units: number): Contrast {
  return {
    stiffness: stiffness > ORDINARY.stiffness ? stiffness : 1,
    // One row shows only the units of neighbours, and the ends of a chain may be further apart.
    units: units > ORDINARY.units ? units ** 2 : 1,
  }
}

/** `reduce` combines numbers across processes. Links are followed only in a matrix that is whole, as `whole` then says. */
export function contrastOf(
  A: CsrMatrix,
  rowNorms: Float64Array,
  reduce: (own: Float64Array, op: 'max') => Float64Array,
  whole?: { readonly rowSums: Float64Array; readonly floating?: Floating },
): Contrast {
  const [largest, inverseOfLeast, units, isScaled] = reduce(extremesOf(A, rowNorms), 'max')
  const weakestLink = !whole
    ? 1
    : isScaled
      ? weakestLinkWithin(A, rowNorms)
      : new Hold(A, rowNorms, whole.rowSums).weakestLink(whole.floating)
  return beyondOrdinary(Math.max(largest * inverseOfLeast, 1 / weakestLink), units)
}

/**
 * The largest norm of a row that its diagonal does not dominate, and the reciprocal of the least: a penalty or a fixed
 * value is in a dominated row, and so is no contrast. Then the largest ratio of a row's norm to its diagonal entry.
 * Last, 1 if a row has the signs of a diffusion problem and yet outweighs its diagonal, as when columns were scaled.
 */
function extremesOf(A: CsrMatrix, rowNorms: Float64Array): Float64Array {
  const totals = runRanges(compareDiagonal, rowRanges(A), A.rowPtr, A.colIdx, A.values, rowNorms)
  return new Float64Array(4).map((_, which) => totals.max(which))
}

/**
 * For a matrix whose columns were scaled, so that the sums of its rows do not show where it is held: the weakest link
 * between one row and the others. It counts twice, as a symmetric scaling shares its weakness with its mirror.
 */
function weakestLinkWithin(A: CsrMatrix, rowNorms: Float64Array): number {
  const sums = newReals(A.rows)
  sums[A.rows >> 1] = Infinity
  return new Hold(A, rowNorms, sums).weakestLink(undefined) ** 2
}

/** Which rows are held: those that do not sum to zero, as at a boundary, and those that read from a held row. */
class Hold {
  private readonly A: CsrMatrix
  private readonly rowNorms: Float64Array
  private readonly rowSums: Float64Array
  private readonly isHeld: Int32Array
  private queue?: Int32Array
  /** How many rows are not held. */
  private loose: number

  /** It starts with what firm links hold, which in most matrices is every row. */
  constructor(A: CsrMatrix, rowNorms: Float64Array, rowSums: Float64Array) {
    const { rowPtr, colIdx, values } = A
    this.A = A
    this.rowNorms = rowNorms
    this.rowSums = rowSums
    this.isHeld = rawInts(A.rows)
    const cut = rowRanges(A, RANGES)
    this.loose = runRanges(
      holdInOrder,
      cut,
      rowPtr,
      colIdx,
      values,
      rowNorms,
      rowSums,
      FIRM,
      this.isHeld,
    ).sum()
    this.spread(FIRM)
  }

  /** About the share of the weakest link that is needed to hold every row, once each floating part has one held. */
  weakestLink(floating: Floating | undefined): number {
    if (this.loose === 0) return 1
    const isPinned = new Uint8Array(floating?.count ?? 0)
    floating?.componentOf.forEach((component, row) => {
      if (component >= 0 && !isPinned[component]) isPinned[component] = this.isHeld[row] = 1
    })
    this.spread(FIRM)
    let weakest = 1
    for (let share = FIRM / WEAKER; this.loose > 0 && share > Number.EPSILON; share /= WEAKER) {
      const before = this.loose
      this.spread(share)
      if (this.loose < before) weakest = share * Math.sqrt(WEAKER)
    }
    return weakest
  }

  private spread(share: number): void {
    const { rows, rowPtr, colIdx, values } = this.A
    const { rowNorms, rowSums, isHeld } = this
    for (
      let round = 0, before = Infinity;
      this.loose > 0 && this.loose < before && round < MAX_ROUNDS;
      round++
    ) {
      before = this.loose
      this.queue ??= rawInts(rows)
      this.loose = runPass(
        spreadHold,
        rows,
        rowPtr,
        colIdx,
        values,
        rowNorms,
        rowSums,
        share,
        isHeld,
        this.queue,
      )
    }
  }
}
