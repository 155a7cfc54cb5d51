/*
 * What steps work on. These are descriptions, compared by identity: a back end gives each its storage when it
 * first meets it, in whatever order and precision suits that back end.
 */
import type { Entries } from '../../kernels/packed-rows.ts'
import type { Pattern } from '../../matrix/csr.ts'
import type { SpmvFormat } from '../../matrix/formats/index.ts'

/** The rows of some vectors, which a back end lays out alike. */
export interface Space {
  /** A square pattern on these rows, from which their number and their work are taken. */
  readonly pattern: Pattern
  /** Whether sweeps run here. Their entries lie within the pattern or its transpose. */
  readonly isSwept: boolean
}

export interface Vector {
  readonly kind: 'vector'
  readonly space: Space
}

/** Room for `capacity` vectors, of which a step uses the first few. */
export interface Basis {
  readonly kind: 'basis'
  readonly space: Space
  readonly capacity: number
}

/** One number, or a short list of them. It starts at zero. */
export interface Scalar {
  readonly kind: 'scalar'
  readonly length: number
}

/** Some entries of a matrix, packed for one kind of pass. A `fill` step gives them their values. */
export interface Operator {
  readonly pattern: Pattern
  readonly entries: Entries
  /** Whether a sweep divides by the diagonal, or takes it as ones. */
  readonly pivots: boolean
  /** Whether a sweep starts from the last row. */
  readonly backward: boolean
  readonly rows: Space
  readonly cols: Space
  /** Whether a triangle's values may be held in single precision. */
  readonly usesFloat32?: boolean
  /** How a whole matrix is held for products. Default 'auto'. */
  readonly format?: SpmvFormat
}

export const vectorIn = (space: Space): Vector => ({ kind: 'vector', space })

const basisRooms = new WeakMap<Space, number>()

export function basisIn(space: Space, capacity: number): Basis {
  basisRooms.set(space, Math.max(capacity, basisRoomOf(space)))
  return { kind: 'basis', space, capacity }
}

/** The capacity of the largest basis in a space, whose passes a back end must count as work. */
export const basisRoomOf = (space: Space): number => basisRooms.get(space) ?? 0

export const scalar = (length = 1): Scalar => ({ kind: 'scalar', length })

const matrices = new WeakMap<Space, Operator[]>()

/** A whole matrix, for products. Those who ask for the same matrix, with its values, between the same spaces and in the same format share it. */
export function matrixIn(pattern: Pattern, rows: Space, cols = rows, format: SpmvFormat = 'auto'): Operator {
  const known = matrices.get(rows) ?? []
  const twin = known.find(
    (other) =>
      other.pattern === pattern && other.cols === cols && other.format === format && 'values' in pattern,
  )
  const operator = twin ?? { pattern, entries: 'all', pivots: false, backward: false, rows, cols, format }
  if (!twin) matrices.set(rows, [...known, operator])
  return operator
}

/** A triangle, for substitution. */
export function triangleIn(
  pattern: Pattern,
  space: Space,
  entries: 'lower' | 'upper',
  pivots = true,
): Operator {
  return { pattern, entries, pivots, backward: entries === 'upper', rows: space, cols: space }
}

/** A matrix split at its diagonal, for relaxation. */
export function splittingIn(pattern: Pattern, space: Space, backward = false): Operator {
  return { pattern, entries: 'off-diagonal', pivots: true, backward, rows: space, cols: space }
}
