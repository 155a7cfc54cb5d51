import { childrenOf, parentOf } from '../../dag/block-cyclic.ts'
import { cached } from '../../base/cached.ts'
import type { Blocking, OwnBlock } from './blocks.ts'
import type { Communicator, Transfers } from './communicator.ts'

/** A message is its kind, its block, and the numbers of that block. */
const [SOLUTION, SUM] = [0, 1]
const HEADER = 2

/** Solves a diagonal block in place. */
export type DiagonalSolve = (block: number, x: Float64Array) => Promise<unknown>

/**
 * The message-driven solve of Ding et al. (2021). A solved block of x goes down the tree of its column. A rank
 * counts what each of its sums still lacks, and sends one that is complete up the tree of its row.
 */
export class Substitution {
  /** The messages that this rank receives in a solve. */
  readonly messages: number
  private readonly comm: Communicator
  private readonly blocking: Blocking
  private readonly blockSize: number
  private readonly columns = new Map<number, OwnBlock[]>()
  /** For each block row in whose tree this rank is: its blocks here, and its children. */
  private readonly contributions = new Map<number, number>()

  constructor(comm: Communicator, blocking: Blocking, blockSize: number) {
    const { broadcasts, reductions } = blocking.layout
    this.comm = comm
    this.blocking = blocking
    this.blockSize = blockSize
    this.messages = broadcasts.filter((tree) => tree.indexOf(comm.rank) > 0).length
    for (const [row, tree] of reductions.entries()) {
      const { length } = childrenOf(tree, comm.rank)
      if (tree.includes(comm.rank)) this.contributions.set(row, length)
      this.messages += length
    }
    for (const block of blocking.own.filter(({ row, col }) => row !== col)) {
      cached(this.columns, block.col, () => []).push(block)
      this.contributions.set(block.row, this.contributions.get(block.row)! + 1)
    }
  }

  /** `vectors` holds b for each diagonal block of this rank, and then x. */
  async run(vectors: ReadonlyMap<number, Float64Array>, solveDiagonal: DiagonalSolve): Promise<void> {
    const { comm, blockSize } = this
    const { broadcasts, reductions } = this.blocking.layout
    const lacking = new Map(this.contributions)
    const sums = new Map(vectors)
    const complete = [...lacking.keys()].filter((row) => lacking.get(row) === 0)
    const sent: Transfers[] = []
    const sumOf = (row: number): Float64Array => cached(sums, row, () => new Float64Array(blockSize))
    const countOff = (row: number): void =>
      void (lacking.set(row, lacking.get(row)! - 1).get(row) === 0 && complete.push(row))
    const send = (rank: number, kind: number, block: number, numbers: Float64Array): void => {
      const message = new Float64Array(HEADER + numbers.length)
      message.set([kind, block])
      message.set(numbers, HEADER)
      sent.push(comm.send(rank, message))
    }
    const spread = (col: number, x: Float64Array): void => {
      for (const child of childrenOf(broadcasts[col], comm.rank)) send(child, SOLUTION, col, x)
      for (const block of this.columns.get(col) ?? []) {
        subtract(block, x, sumOf(block.row))
        countOff(block.row)
      }
    }

    const message = new Float64Array(HEADER + blockSize)
    const numbers = message.subarray(HEADER)
    for (let expected = this.messages; complete.length > 0 || expected > 0;) {
      const row = complete.pop()
      if (row === undefined) {
        comm.receive(message)
        expected--
        const [kind, block] = message
        if (kind === SOLUTION) spread(block, numbers)
        else {
          const sum = sumOf(block)
          for (let k = 0; k < sum.length; k++) sum[k] += numbers[k]
          countOff(block)
        }
      } else if (reductions[row][0] === comm.rank) {
        await solveDiagonal(row, sumOf(row))
        spread(row, sumOf(row))
      } else send(parentOf(reductions[row], comm.rank), SUM, row, sumOf(row))
    }
    for (const wait of sent) wait()
  }
}

function subtract({ rowIdx, colIdx, values }: OwnBlock, x: Float64Array, sum: Float64Array): void {
  for (let k = 0; k < values.length; k++) sum[rowIdx[k]] -= values[k] * x[colIdx[k]]
}
