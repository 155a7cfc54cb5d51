import type { CsrMatrix } from '../../../matrix/csr.ts'
import type { Aggregates } from './aggregates.ts'

/** The near-null space of a level, and how its rows group into nodes. */
export interface Modes {
  readonly vectors: readonly Float64Array[]
  /** The node of each row, ascending. */
  readonly nodeOf: Int32Array
}

/** A vector that keeps less than this of its norm on an aggregate depends on those before it there. */
const DEPENDENT = 1e-10

/** The prolongator for the constant vector: a one for each row, in the column of its aggregate. */
export function piecewiseConstant({ count, of }: Aggregates): CsrMatrix {
  const rowPtr = new Int32Array(of.length + 1)
  const colIdx = new Int32Array(of.length)
  let entries = 0
  for (let row = 0; row < of.length; row++) {
    if (of[row] >= 0) colIdx[entries++] = of[row]
    rowPtr[row + 1] = entries
  }
  const values = new Float64Array(entries).fill(1)
  return { rows: of.length, cols: count, rowPtr, colIdx: colIdx.subarray(0, entries), values }
}

/**
 * T with orthonormal columns and coarse vectors C such that T C = B on every aggregated row, from a QR
 * factorisation of the vectors B on each aggregate. Each aggregate becomes a coarse node.
 */
export function tentative(
  aggregates: Aggregates,
  vectors: Modes['vectors'],
): { T: CsrMatrix; coarse: Modes } {
  const { count, of } = aggregates
  const width = vectors.length
  const { Q, R } = orthonormalize(aggregates, vectors)
  const column = new Int32Array(count * width).fill(-1)
  const nodeOf = new Int32Array(count * width)
  let cols = 0
  for (let aggregate = 0, nodes = 0; aggregate < count; aggregate++) {
    const first = cols
    for (let c = 0; c < width; c++) if (R[c][c][aggregate] > 0) column[aggregate * width + c] = cols++
    if (cols > first) nodeOf.fill(nodes++, first, cols)
  }

  const rowPtr = new Int32Array(of.length + 1)
  const colIdx = new Int32Array(of.length * width)
  const values = new Float64Array(of.length * width)
  let entries = 0
  for (let row = 0; row < of.length; row++) {
    for (let c = 0; c < width && of[row] >= 0; c++) {
      if (Q[c][row] === 0) continue
      colIdx[entries] = column[of[row] * width + c]
      values[entries++] = Q[c][row]
    }
    rowPtr[row + 1] = entries
  }

  const restricted = R.map((weights) => {
    const vector = new Float64Array(cols)
    weights.forEach((weight, c) => {
      for (let aggregate = 0; aggregate < count; aggregate++) {
        const col = column[aggregate * width + c]
        if (col >= 0) vector[col] = weight[aggregate]
      }
    })
    return vector
  })
  return {
    T: {
      rows: of.length,
      cols,
      rowPtr,
      colIdx: colIdx.subarray(0, entries),
      values: values.subarray(0, entries),
    },
    coarse: { vectors: restricted, nodeOf: nodeOf.subarray(0, cols) },
  }
}

/** Modified Gram-Schmidt on all aggregates at once: vector c is the sum over p of R[c][p][aggregate] Q[p]. */
function orthonormalize(
  aggregates: Aggregates,
  vectors: Modes['vectors'],
): { Q: Float64Array[]; R: Float64Array[][] } {
  const { of } = aggregates
  const Q: Float64Array[] = []
  const R = vectors.map((vector) => {
    const q = vector.slice()
    const whole = innerProducts(aggregates, q, q)
    const weights = Q.map((earlier) => {
      const weight = innerProducts(aggregates, earlier, q)
      for (let row = 0; row < q.length; row++) if (of[row] >= 0) q[row] -= weight[of[row]] * earlier[row]
      return weight
    })
    const norms = innerProducts(aggregates, q, q).map((square, aggregate) =>
      square > DEPENDENT ** 2 * whole[aggregate] ? Math.sqrt(square) : 0,
    )
    for (let row = 0; row < q.length; row++)
      q[row] = of[row] >= 0 && norms[of[row]] > 0 ? q[row] / norms[of[row]] : 0
    Q.push(q)
    return [...weights, norms]
  })
  return { Q, R }
}

function innerProducts({ count, of }: Aggregates, u: Float64Array, v: Float64Array): Float64Array {
  const sums = new Float64Array(count)
  for (let row = 0; row < of.length; row++) if (of[row] >= 0) sums[of[row]] += u[row] * v[row]
  return sums
}
