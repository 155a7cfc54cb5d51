/* A pattern on the device: one buffer of 32-bit words, whose header says where each of its arrays starts. */
import { rangesOver, runRanges } from '../../base/passes.ts'
import type { Pattern } from '../../matrix/csr.ts'
import { findSplits } from '../../dag/passes/graphs.ts'

const HEADER = ['rows', 'blockCount', 'split', 'colIdx', 'source', 'blocks'] as const

/** Invocations in a workgroup of a product, and so the most rows in one of its blocks. */
export const PRODUCT_LANES = 128

/** Entries of a block that workgroup memory holds. */
export const STAGED_ENTRIES = 512

export function packPattern(P: Pattern & { source?: Int32Array }): Int32Array {
  const blocks = rowBlocks(P)
  const split = new Int32Array(P.rows)
  runRanges(findSplits, rangesOver(P.rows), P.rows, P.rowPtr, P.colIdx, split)
  const arrays = [P.rowPtr, split, P.colIdx, P.source ?? [], blocks]
  const words = new Int32Array(arrays.reduce<number>((length, array) => length + array.length, HEADER.length))
  let next: number = HEADER.length
  const starts = arrays.map((array) => {
    words.set(array, next)
    return (next += array.length) - array.length
  })
  words.set([P.rows, blocks.length - 1, ...starts.slice(1)])
  return words
}

/** Where the blocks of CSR-adaptive start: as many rows as fit in workgroup memory, or one that does not. */
export function rowBlocks({ rows, rowPtr }: Pattern): number[] {
  const starts = [0]
  for (let top = 0; top < rows; starts.push(top)) {
    const [limit, last] = [rowPtr[top] + STAGED_ENTRIES, Math.min(rows, top + PRODUCT_LANES)]
    do top++
    while (top < last && rowPtr[top + 1] <= limit)
  }
  return starts
}

/** WGSL expressions for the parts of a packed pattern. */
export class PatternCode {
  readonly rows: string
  readonly blockCount: string
  private readonly name: string
  private readonly isTransposed: boolean

  constructor(name: string, isTransposed: boolean) {
    this.name = name
    this.isTransposed = isTransposed
    this.rows = this.field('rows')
    this.blockCount = this.field('blockCount')
  }

  readonly first = (row: string): string => `${this.name}[${HEADER.length}u + ${row}]`
  readonly end = (row: string): string => this.first(`${row} + 1u`)
  /** The first entry of a row that is not left of the diagonal. */
  readonly split = (row: string): string => this.item('split', row)
  readonly col = (entry: string): string => this.item('colIdx', entry)
  /** Where an entry's value stands among those of the matrix. */
  readonly source = (entry: string): string => (this.isTransposed ? this.item('source', entry) : entry)
  readonly block = (index: string): string => this.item('blocks', index)

  /** The first entry of a row that is right of the diagonal. */
  upper(row: string): string {
    const split = this.split(row)
    return `${split} + u32(${split} < ${this.end(row)} && ${this.col(split)} == ${row})`
  }

  private field(field: (typeof HEADER)[number]): string {
    return `${this.name}[${HEADER.indexOf(field)}]`
  }

  private item(array: (typeof HEADER)[number], index: string): string {
    return `${this.name}[${this.field(array)} + ${index}]`
  }
}
