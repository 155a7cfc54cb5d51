/* Moves a triangle from its rows' ranks to the block-cyclic layout. An upper one is numbered from its end, as a lower. */
import { type Block, BlockCyclic } from '../../dag/block-cyclic.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { fromTriplets } from '../../matrix/triplets.ts'
import { cached } from '../../base/cached.ts'
import type { Communicator } from './communicator.ts'
import { type Distribution, joined } from './distribution.ts'

/** Rows and columns of a block count from its corner. */
export interface OwnBlock extends Block {
  readonly rowIdx: number[]
  readonly colIdx: number[]
  readonly values: number[]
}

export interface Blocking {
  readonly layout: BlockCyclic
  /** Those of all ranks, by row and then column, without their entries. */
  readonly all: Block[]
  readonly own: OwnBlock[]
}

export interface BlockShape {
  readonly blockSize: number
  readonly isUpper: boolean
  readonly unitDiagonal: boolean
}

/** Collective. A unit diagonal is stored, so that every diagonal block exists. */
export function blockingOf(
  comm: Communicator,
  A: CsrMatrix,
  rows: Distribution,
  { blockSize, isUpper, unitDiagonal }: BlockShape,
): Blocking {
  const count = Math.ceil(rows.total / blockSize)
  const grid = new BlockCyclic(comm.size, 0)
  const blockOf = (index: number): number => Math.floor(index / blockSize)
  const turned = (index: number): number => (isUpper ? rows.total - 1 - index : index)
  const outgoing = Array.from({ length: comm.size }, (): number[] => [])
  const send = (i: number, j: number, value: number): number =>
    outgoing[grid.ownerOf(blockOf(i), blockOf(j))].push(i, j, value)
  for (let row = 0; row < A.rows; row++) {
    const i = turned(rows.first + row)
    for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1]; k++) {
      const j = turned(A.colIdx[k])
      if (j < i || (j === i && !unitDiagonal)) send(i, j, A.values[k])
    }
    if (unitDiagonal) send(i, i, 1)
  }

  const found = new Map<number, Omit<OwnBlock, 'entries'>>()
  for (const triplets of comm.exchange(outgoing.map((numbers) => Float64Array.from(numbers)))) {
    for (let k = 0; k < triplets.length; k += 3) {
      const [row, col] = [blockOf(triplets[k]), blockOf(triplets[k + 1])]
      const block = cached(found, row * count + col, () => ({ row, col, rowIdx: [], colIdx: [], values: [] }))
      block.rowIdx.push(triplets[k] % blockSize)
      block.colIdx.push(triplets[k + 1] % blockSize)
      block.values.push(triplets[k + 2])
    }
  }
  const own = [...found.values()].map((block) => ({ ...block, entries: block.values.length }))
  const told = joined(
    comm.share(Int32Array.from(own.flatMap(({ row, col, entries }) => [row, col, entries]))),
  )
  const all = Array.from({ length: told.length / 3 }, (_, k) => ({
    row: told[3 * k],
    col: told[3 * k + 1],
    entries: told[3 * k + 2],
  }))
  all.sort((a, b) => a.row - b.row || a.col - b.col)
  return { layout: new BlockCyclic(comm.size, count, all), all, own }
}

export function diagonalMatrix(
  { rowIdx, colIdx, values }: Omit<OwnBlock, keyof Block>,
  rows: number,
): CsrMatrix {
  return fromTriplets({ rows, rowIdx, colIdx, values })
}
