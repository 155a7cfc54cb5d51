/* What the factors of the diagonal blocks have in common, whichever method makes them. */
import type { OrderingName } from '../reorder/orderings.ts'
import type { Scope } from '../runtime/memory.ts'
import type { PivotsHandle } from './kernels.ts'
import { type Job, type Machine, rawInts } from './machine.ts'
import type { FactorKind } from './options.ts'
import type { System } from './system.ts'

/** The size of a factorisation. `entries` leaves out the zeros that pad supernodes, and `bytes` does not. */
export interface Size {
  readonly entries: number
  readonly flops: number
  readonly bytes: number
}

export interface Prediction extends Size {
  /** What the factorisation needs beside the factors. */
  readonly workBytes: number
  /** Its modelled time on one thread. */
  readonly ns: number
}

/** assembly/pivoting.ts describes the numbers. */
export interface Pivoting {
  readonly kind: FactorKind
  readonly threshold: number
  readonly negligible: number
  readonly rowThreshold: number
}

/** How to factorise the diagonal blocks in the rows [from, to) of a system. */
export interface BlockPlan {
  readonly from: number
  readonly to: number
  readonly ordering: OrderingName
  predict(kind: FactorKind): Prediction
  /** The factors, in `scope`; or the row of the system where Cholesky met a pivot that is not positive. */
  factor(scope: Scope, system: System, pivoting: Pivoting): Job<BlockFactors | number>
}

export interface BlockFactors extends Omit<Size, 'bytes'> {
  readonly from: number
  readonly pivots: Pivots
  /** Pivots that were passed on to a later front, counted at each front that passed them on. */
  readonly delays: number
  /**
   * Solves for these rows of `count` vectors of the whole system, in place. The blocks must take their turns in
   * ascending order, or descending for the transpose.
   */
  solve(x: Float64Array, count: number, isTransposed: boolean): Job<void>
  /** L⁻¹ or U⁻ᵀ times `count` vectors of the blocks' own length, which it may overwrite. Each result is in the order of the pivots. */
  solveForward(scope: Scope, x: Float64Array, count: number, isTransposed: boolean): Job<Float64Array[]>
}

/** assembly/diagonal.ts describes the arrays. */
export interface Pivots {
  readonly handle: PivotsHandle
  readonly rowOf: Int32Array
  readonly colOf: Int32Array
  readonly diagonal: Float64Array
  readonly subdiagonal?: Float64Array
}

/** Room for the pivots. It leaves a workspace of the scope open, for the records of the factors. */
export function emptyPivots(machine: Machine, scope: Scope, size: number, kind: FactorKind): Pivots {
  const rowOf = rawInts(scope, size)
  const colOf = kind === 'lu' ? rawInts(scope, size) : rowOf
  const [diagonal, inverse] = [machine.scalars(scope, size), machine.scalars(scope, size)]
  const [subdiagonal, inverseSubdiagonal] =
    kind === 'ldlt' ? [machine.scalars(scope, size), machine.scalars(scope, size)] : []
  machine.openWorkspace(scope)
  const handle = machine.kernels.newPivots(
    size,
    rowOf,
    colOf,
    diagonal,
    subdiagonal,
    inverse,
    inverseSubdiagonal,
  )
  return { handle, rowOf, colOf, diagonal, subdiagonal }
}

/** Whether element p of a diagonal or subdiagonal of these pivots, real or complex, is there and is not zero. */
export function isNonzero({ rowOf }: Pivots, scalars: Float64Array | undefined, p: number): boolean {
  if (!scalars || scalars.length === rowOf.length) return Boolean(scalars?.[p])
  return Boolean(scalars[2 * p] || scalars[2 * p + 1])
}

/** The pivots that were set aside. */
export function zeroPivotsOf(pivots: Pivots): number[] {
  const zeros: number[] = []
  for (let p = 0; p < pivots.rowOf.length; p++) {
    if (isNonzero(pivots, pivots.subdiagonal, p)) p++
    else if (!isNonzero(pivots, pivots.diagonal, p)) zeros.push(p)
  }
  return zeros
}

export const trianglesOf = (kind: FactorKind): number => (kind === 'lu' ? 2 : 1)

/** The entries and flops of a factorisation of so many rows, from those of its lower triangle as a Cholesky factor. */
export function withTriangles(
  kind: FactorKind,
  rows: number,
  entries: number,
  flops: number,
): Omit<Size, 'bytes'> {
  if (kind !== 'lu') return { entries, flops }
  return { entries: 2 * entries - rows, flops: 2 * flops - 3 * entries + rows }
}
