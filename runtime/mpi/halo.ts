import { bucketPointers } from '../../base/buckets.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { Communicator, Transfers } from './communicator.ts'
import type { Distribution } from './distribution.ts'

/** A vector in shared memory, and where its rows stand if not at their own indices. */
export interface View {
  readonly array: Float64Array
  readonly position?: Int32Array
}

/** The ascending columns of a matrix that other ranks hold. */
export function ghostsOf({ colIdx }: CsrMatrix, cols: Distribution): Int32Array {
  const ghosts = new Set<number>()
  for (let k = 0, { first, end } = cols; k < colIdx.length; k++)
    if (colIdx[k] < first || colIdx[k] >= end) ghosts.add(colIdx[k])
  return Int32Array.from(ghosts).sort()
}

/**
 * Some rows with global columns, split in two: the entries in this rank's columns, which the tuned kernels
 * multiply, and the few others, which are added once their operands have arrived.
 */
export class Halo {
  readonly interior: CsrMatrix
  private readonly comm: Communicator
  /** For each rank, the elements of this one that it needs. */
  private readonly wanted: Int32Array[]
  private readonly outgoing: Float64Array[]
  private readonly incoming: Float64Array[]
  private readonly ghosts: Float64Array
  private readonly border = { rows: [] as number[], ghosts: [] as number[], values: [] as number[] }
  private arrival: Transfers = () => {}

  /** Collective. */
  constructor(comm: Communicator, matrix: CsrMatrix, cols: Distribution) {
    const ghosts = ghostsOf(matrix, cols)
    const needed = cols.byOwner(ghosts)
    this.comm = comm
    this.wanted = comm.exchange(needed).map((indices) => indices.map((index) => index - cols.first))
    this.outgoing = this.wanted.map(({ length }) => new Float64Array(length))
    this.ghosts = new Float64Array(ghosts.length)
    this.incoming = needed.map(({ byteOffset, length }) =>
      this.ghosts.subarray(byteOffset / 4, byteOffset / 4 + length),
    )
    this.interior = this.split(matrix, cols, new Map(Array.from(ghosts, (col, ghost) => [col, ghost])))
  }

  /** Sets the elements of x on their way. */
  start({ array, position }: View): void {
    this.wanted.forEach((rows, rank) => {
      const data = this.outgoing[rank]
      for (let k = 0; k < rows.length; k++) data[k] = array[position ? position[rows[k]] : rows[k]]
    })
    this.arrival = this.comm.start(this.outgoing, this.incoming)
  }

  /** Completes y, which holds the product of the interior. */
  finish({ array, position }: View): void {
    this.arrival()
    const { rows, ghosts, values } = this.border
    for (let k = 0; k < rows.length; k++)
      array[position ? position[rows[k]] : rows[k]] += values[k] * this.ghosts[ghosts[k]]
  }

  /** The entries in other ranks' columns, as a matrix whose columns are the elements that `fetch` gives. */
  get borderMatrix(): CsrMatrix {
    const { rows, ghosts, values } = this.border
    return {
      rows: this.interior.rows,
      cols: this.ghosts.length,
      rowPtr: bucketPointers(rows, this.interior.rows),
      colIdx: Int32Array.from(ghosts),
      values: Float64Array.from(values),
    }
  }

  /** Collective: the elements of other ranks that these rows need, until the next exchange. */
  fetch(array: Float64Array): Float64Array {
    this.start({ array })
    this.arrival()
    return this.ghosts
  }

  private split(matrix: CsrMatrix, { first, end }: Distribution, ghostOf: Map<number, number>): CsrMatrix {
    const { rows } = matrix
    const [rowPtr, colIdx, values] = [
      new Int32Array(rows + 1),
      new Int32Array(matrix.colIdx.length),
      new Float64Array(matrix.colIdx.length),
    ]
    let kept = 0
    for (let row = 0, k = 0; row < rows; rowPtr[++row] = kept) {
      for (const stop = matrix.rowPtr[row + 1]; k < stop; k++) {
        const col = matrix.colIdx[k]
        if (col >= first && col < end) {
          colIdx[kept] = col - first
          values[kept++] = matrix.values[k]
        } else {
          this.border.rows.push(row)
          this.border.ghosts.push(ghostOf.get(col)!)
          this.border.values.push(matrix.values[k])
        }
      }
    }
    return {
      rows,
      cols: end - first,
      rowPtr,
      colIdx: colIdx.subarray(0, kept),
      values: values.subarray(0, kept),
    }
  }
}
