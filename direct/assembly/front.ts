import { Ints } from '../../kernels/assembly/arrays'
import { triangleBytes } from './columns'
import { mirror, Scalar, SCALAR_BYTES, Scalars, scalarsAt } from './scalar'

/** The order is that of KINDS in direct/options.ts. */
export const enum Kind {
  Cholesky,
  Ldlt,
  Lu,
}

/**
 * The lower triangle of a front, or the transpose of the upper. Every factorisation is L D U with unit triangles, so
 * the kernels treat the two alike, and a symmetric front is one whose triangles are the same.
 */
@unmanaged
@final
export class Triangle {
  /** The fully summed columns, which stay as part of the factor, and the others, which the parent takes. */
  kept: usize
  update: usize
  /** The row that each of its rows is: by place in the analysis, and after `renumber` by place in a solve's vector. */
  indices: Ints
}

/** A frontal matrix (Duff and Reid 1983). Its first rows are those that its children delayed, then its own. */
@unmanaged
@final
export class Front {
  order: i32
  /** The rows that may be pivots here, and those that so far are. */
  summed: i32
  pivots: i32
  /** For L D Lᵀ: D(j + 1, j), which is zero except in a 2x2 pivot. The rest of D is the diagonal of `lower`. */
  subdiagonal: Scalars
  lower: Triangle
  upper: Triangle

  // @inline
  get isSymmetric(): bool {
    return this.lower == this.upper
  }

  /** Column j of a triangle, to be indexed by rows from j on. */
  // @inline
  column(triangle: Triangle, j: i32): Scalars {
    const summed = this.summed
    if (j < summed) return packedColumn(triangle.kept, this.order, j)
    return packedColumn(triangle.update, this.order - summed, j - summed).from(-summed)
  }

  /** The bytes of the update matrix of one triangle. */
  // @inline
  get updateBytes(): u64 {
    return triangleBytes(this.order - this.summed, this.order - this.summed)
  }

  /** Exchanges two fully summed rows of an unsymmetric front. */
  swapRows(a: i32, b: i32): void {
    if (a == b) return
    for (let j = 0; j < this.order; j++) swap(this.entry(a, j), this.entry(b, j))
    swapIndices(this.lower.indices, a, b)
  }

  /** Exchanges fully summed rows a <= b, and the columns too. */
  swapRowsAndColumns(a: i32, b: i32): void {
    if (a == b) return
    const lower = this.lower
    const upper = this.upper
    const lowerA = this.column(lower, a)
    swap(lowerA.address(a), this.column(lower, b).address(b))
    swapAcross(lowerA.address(b), this.column(upper, a).address(b))
    this.swapInTriangle(lower, upper, a, b)
    if (lower != upper) this.swapInTriangle(upper, lower, a, b)
  }

  /** Between rows a and b, the entries of column a cross the diagonal, and so go to the other triangle. */
  private swapInTriangle(triangle: Triangle, other: Triangle, a: i32, b: i32): void {
    const order = this.order
    const columnA = packedColumn(triangle.kept, order, a)
    const columnB = packedColumn(triangle.kept, order, b)
    for (let j = 0; j < a; j++) {
      const column = packedColumn(triangle.kept, order, j)
      swap(column.address(a), column.address(b))
    }
    for (let i = a + 1; i < b; i++)
      swapAcross(columnA.address(i), packedColumn(other.kept, order, i).address(b))
    for (let i = b + 1; i < order; i++) swap(columnA.address(i), columnB.address(i))
    swapIndices(triangle.indices, a, b)
  }

  /** The address of an entry in a fully summed row. */
  // @inline
  private entry(i: i32, j: i32): usize {
    if (i >= j) return packedColumn(this.lower.kept, this.order, j).address(i)
    return packedColumn(this.upper.kept, this.order, i).address(j)
  }
}

// @inline
export function packedColumn(start: usize, order: i32, j: i32): Scalars {
  return scalarsAt(start + (((j as usize) * ((2 * order - j - 1) as usize)) >> 1) * SCALAR_BYTES)
}

/** What a front keeps for good: its triangles' records, fully summed columns and indices, and its subdiagonal. */
export function keptBytes(kind: Kind, order: i32, summed: i32): u64 {
  const triangle = TRIANGLE_RECORD_BYTES + triangleBytes(order, summed) + ((4 * (order as u64) + 15) & ~15)
  if (kind == Kind.Lu) return 2 * triangle
  return kind == Kind.Ldlt ? triangle + (((summed as u64) * (SCALAR_BYTES as u64) + 15) & ~15) : triangle
}

const TRIANGLE_RECORD_BYTES: u64 = 16

/** Lays a front out in a block of `keptBytes`, with its update matrices at `update`. */
export function layOut(front: Front, kind: Kind, block: usize, update: usize): void {
  const bytes = keptBytes(Kind.Cholesky, front.order, front.summed) as usize
  front.lower = triangleIn(front, block, update)
  front.upper =
    kind == Kind.Lu ? triangleIn(front, block + bytes, update + (front.updateBytes as usize)) : front.lower
  front.subdiagonal = scalarsAt(kind == Kind.Ldlt ? block + bytes : 0)
}

// @inline
function triangleIn(front: Front, block: usize, update: usize): Triangle {
  const triangle = changetype<Triangle>(block)
  const indices = block + (TRIANGLE_RECORD_BYTES as usize)
  triangle.indices = changetype<Ints>(indices)
  triangle.kept = indices + ((4 * front.order + 15) & ~15)
  triangle.update = update
  return triangle
}

// @inline
export function swap(a: usize, b: usize): void {
  const value = load<Scalar>(a)
  store<Scalar>(a, load<Scalar>(b))
  store<Scalar>(b, value)
}

/** The same for entries that cross the diagonal. They may be one entry. */
// @inline
function swapAcross(a: usize, b: usize): void {
  const value = load<Scalar>(a)
  store<Scalar>(a, mirror(load<Scalar>(b)))
  store<Scalar>(b, mirror(value))
}

// @inline
function swapIndices(indices: Ints, a: i32, b: i32): void {
  const index = indices[a]
  indices[a] = indices[b]
  indices[b] = index
}
