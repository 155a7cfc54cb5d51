import {
  allocationMark,
  filledInts,
  type Int,
  type Ints,
  intsFrom,
  larger,
  rawInts,
  type Real,
  releaseTo,
  smaller,
} from '../../base/portable.ts'
import { inducedSubgraph, NONE, subgraphWithHalo, type WeightedGraph } from './graph.ts'
import { MinimumDegree } from './minimum-degree.ts'
import { SeparatorSearch } from './separator.ts'
import { SEPARATOR } from './vertex-cut.ts'

/** Pieces of about 2^-LEAF_DEPTH of the graph go to minimum degree. Deeper takes longer and fills in a little less. */
const LEAF_DEPTH = 6
const SMALLEST_LEAF = 120
const LARGEST_LEAF = 4000
/** The smaller part is taken first, so no more pieces than the logarithm of the size are ever waiting. */
const MAX_PENDING = 40

/**
 * Nested dissection (George 1973): two parts, each ordered likewise, then the separator between them. Minimum degree
 * orders each leaf with the separators around it in view. A piece is a range of `order`, rearranged in place. Its
 * result depends on nothing else, so several Dissections may share out the pieces of one graph.
 */
export class Dissection {
  private readonly graph: WeightedGraph
  private readonly order: Ints
  private readonly leafSize: Int
  private readonly local: Ints
  /** The start and the size of each waiting piece, largest first. */
  private readonly pending: Ints
  private pendingCount: Int = 0
  /** The piece in hand, and at most one of: its graph, the search for its separator, and its ordering as a leaf. */
  private start: Int = 0
  private count: Int = 0
  private piece: WeightedGraph | null = null
  private search: SeparatorSearch | null = null
  private leaf: MinimumDegree | null = null
  private leafOrder: Ints
  private mark: Int = 0

  constructor(graph: WeightedGraph, order: Ints, start: Int, count: Int) {
    this.graph = graph
    this.order = order
    this.leafSize = larger(SMALLEST_LEAF, smaller(LARGEST_LEAF, graph.size >> LEAF_DEPTH))
    this.local = filledInts(graph.size, NONE)
    this.pending = rawInts(2 * MAX_PENDING)
    this.leafOrder = rawInts(0)
    this.postpone(start, count)
  }

  /** Goes on for about this many reads of an edge, and says whether all its pieces are ordered. */
  advance(reads: Real): boolean {
    while (reads > 0) {
      const search = this.search
      const leaf = this.leaf
      const piece = this.piece
      if (piece !== null) {
        this.search = new SeparatorSearch(piece, this.start + this.count)
        this.piece = null
        reads -= piece.ptr[piece.size] >> 2
      } else if (search !== null) {
        reads -= search.step()
        if (search.isDone) this.split(search.side)
      } else if (leaf !== null) {
        const before = leaf.reads
        if (leaf.advance(reads)) this.finishLeaf()
        reads -= 2 * (leaf.reads - before)
      } else if (this.pendingCount > 0) {
        this.pendingCount--
        reads -= this.takeUp(this.pending[2 * this.pendingCount], this.pending[2 * this.pendingCount + 1])
      } else return true
    }
    return false
  }

  /** The size of the largest piece that it could spare, or 0. */
  get spareSize(): Int {
    const isBusy = this.piece !== null || this.search !== null || this.leaf !== null
    return this.pendingCount > (isBusy ? 0 : 1) ? this.pending[1] : 0
  }

  /** Leaves that piece to another, and returns its start. */
  giveAway(): Int {
    const start = this.pending[0]
    this.pendingCount--
    for (let k = 0; k < 2 * this.pendingCount; k++) this.pending[k] = this.pending[k + 2]
    return start
  }

  private postpone(start: Int, count: Int): void {
    this.pending[2 * this.pendingCount] = start
    this.pending[2 * this.pendingCount + 1] = count
    if (count > 0) this.pendingCount++
  }

  /** Returns about how many edges it read. */
  private takeUp(start: Int, count: Int): Int {
    this.start = start
    this.count = count
    this.mark = allocationMark()
    if (count <= this.leafSize) {
      this.startLeaf()
      return count
    }
    const piece = inducedSubgraph(this.graph, intsFrom(this.order, start), count, this.local)
    this.piece = piece
    return piece.ptr[count]
  }

  private startLeaf(): void {
    const piece = subgraphWithHalo(this.graph, intsFrom(this.order, this.start), this.count, this.local)
    this.leafOrder = rawInts(this.count)
    this.leaf = new MinimumDegree(piece, this.count, this.leafOrder)
  }

  private finishLeaf(): void {
    this.rearrange(this.leafOrder)
    this.leaf = null
    releaseTo(this.mark)
  }

  private split(side: Ints): void {
    const count = this.count
    const order = rawInts(count)
    const ends = rawInts(SEPARATOR + 1)
    for (let part = 0, end = 0; part <= SEPARATOR; part++) {
      for (let v = 0; v < count; v++) if (side[v] === part) order[end++] = v
      ends[part] = end
    }
    const first = ends[0]
    const second = ends[1] - first
    this.rearrange(order)
    this.search = null
    releaseTo(this.mark)
    if (first === 0 || second === 0) this.startLeaf()
    else if (first > second) {
      this.postpone(this.start, first)
      this.postpone(this.start + first, second)
    } else {
      this.postpone(this.start + first, second)
      this.postpone(this.start, first)
    }
  }

  /** Puts the piece in this order of its own vertices, which is overwritten. */
  private rearrange(order: Ints): void {
    const piece = intsFrom(this.order, this.start)
    for (let k = 0; k < this.count; k++) order[k] = piece[order[k]]
    for (let k = 0; k < this.count; k++) piece[k] = order[k]
  }
}
