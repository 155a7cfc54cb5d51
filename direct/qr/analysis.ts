/* The analysis of a QR factorisation. R has the pattern of the Cholesky factor of AᵀA, so the same ordering and fronts serve. */
import { ExecutionError } from '../../base/errors.ts'
import { eachIndex, type Resumable } from '../../base/resumable.ts'
import type { Pattern } from '../../matrix/csr.ts'
import { findTransposePattern } from '../../matrix/structure.ts'
import type { Adjacency } from '../../reorder/adjacency.ts'
import type { OrderingName } from '../../reorder/orderings.ts'
import { invert, orderByLabel } from '../../reorder/permutation.ts'
import type { Scope } from '../../runtime/memory.ts'
import { CAPACITY_BYTES } from '../capacity.ts'
import { rowGraphOf } from '../graph.ts'
import { type Job, type Machine, rawInts } from '../machine.ts'
import { chooseElimination, joinsTwins } from '../ordering.ts'
import { frontTreeOf } from '../tree.ts'

/** The most entries of AᵀA. */
const MAX_GRAPH_ENTRIES = 1e8

/** With this share of a dense matrix's pairs, to find the pattern of AᵀA takes longer than to treat it as full. */
const DENSE_SHARE = 1 / 16

/** QR takes about this many times the work of that Cholesky factorisation. */
const CHOLESKY_RATIO = 8

/* A model in ns. Staircases save about half of a dense front's flops. */
const FRONT_NS = 6000
const ENTRY_NS = 4
const FLOP_NS = 0.5 / 6

/** The tree of fronts, as tree.ts has it, outside the runtime's memory. Columns are named by their places in `order`. */
export interface QrAnalysis {
  readonly ordering: OrderingName
  readonly fronts: number
  readonly order: Int32Array
  readonly position: Int32Array
  readonly pivotPtr: Int32Array
  readonly borderPtr: Int32Array
  readonly border: Int32Array
  readonly firstDescendant: Int32Array
  /** The rows of A whose first entry is in place p are rowList[rowPtr[p]..rowPtr[p + 1]). */
  readonly rowPtr: Int32Array
  readonly rowList: Int32Array
  /** What the factorisation is predicted to take. */
  readonly ns: number
  readonly bytes: number
}

/** Throws OUT_OF_MEMORY if the factors cannot fit. */
export function analyseQr(machine: Machine, A: Pattern, named: OrderingName | 'auto'): Job<QrAnalysis> {
  return machine.borrow(function* (work) {
    machine.progress = { phase: 'analyse', fraction: 0 }
    const pattern = yield* columnGraph(work, A)
    const graph = yield* rowGraphOf(machine, work, pattern, joinsTwins(named) ? 'twins' : 'none')
    const elimination = yield* chooseElimination(machine, work, graph, named, CHOLESKY_RATIO)
    if (16 * elimination.entries > CAPACITY_BYTES) throw qrTooLarge()
    const tree = yield* frontTreeOf(machine, work, work, elimination)
    const position = invert(tree.order)
    const first = new Int32Array(A.rows).fill(A.cols)
    for (let row = 0; row < A.rows; row++)
      for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1]; k++)
        first[row] = Math.min(first[row], position[A.colIdx[k]])
    const { ptr: rowPtr, order: rowList } = orderByLabel(first, A.cols + 1)

    const { size, pivotPtr, borderPtr, parent } = tree
    const inherited = new Float64Array(size + 1)
    let [ns, bytes] = [0, 0]
    for (let s = 0; s < size; s++) {
      const pivots = pivotPtr[s + 1] - pivotPtr[s]
      const cols = pivots + borderPtr[s + 1] - borderPtr[s]
      const rows = inherited[s] + rowPtr[pivotPtr[s + 1]] - rowPtr[pivotPtr[s]]
      const steps = Math.min(rows, cols)
      inherited[parent[s]] += Math.max(0, steps - pivots)
      ns +=
        FRONT_NS +
        ENTRY_NS * rows * cols +
        FLOP_NS * steps * (4 * rows * cols - 2 * steps * (rows + cols) + (4 / 3) * steps ** 2)
      bytes += 4 * rows * cols + 8 * pivots * cols
    }
    if (bytes > CAPACITY_BYTES) throw qrTooLarge()
    return {
      ...{
        ordering: elimination.ordering,
        fronts: size,
        order: tree.order.slice(),
        position,
        rowPtr,
        rowList,
        ns,
        bytes,
      },
      ...{ pivotPtr: pivotPtr.slice(), borderPtr: borderPtr.slice(), border: tree.border.slice() },
      firstDescendant: tree.firstDescendant.slice(),
    }
  })
}

export function qrTooLarge(): ExecutionError {
  const message =
    "The QR factors of this matrix would not fit in 4 GiB. One dense row fills them in. Use lstsq with method: 'lsmr'."
  return new ExecutionError('OUT_OF_MEMORY', message)
}

/** The sum of the squares of the rows' lengths, which bounds the entries of AᵀA and the work of finding them. */
export function pairsOf({ rows, rowPtr }: Pattern): number {
  let pairs = 0
  for (let row = 0; row < rows; row++) pairs += (rowPtr[row + 1] - rowPtr[row]) ** 2
  return pairs
}

/** The pattern of AᵀA, with its diagonal. */
function* columnGraph(scope: Scope, A: Pattern): Resumable<Adjacency> {
  const { cols: size, rowPtr, colIdx } = A
  const pairs = pairsOf(A)
  if (size * size <= MAX_GRAPH_ENTRIES && pairs > DENSE_SHARE * A.rows * size * size)
    return completeGraph(scope, size)
  const T = yield* findTransposePattern(A)
  const room = Math.min(pairs, size * size, MAX_GRAPH_ENTRIES) + 2 * size
  const [ptr, adj] = [rawInts(scope, size + 1), rawInts(scope, room)]
  const seenBy = new Int32Array(size).fill(-1)
  ptr[0] = 0
  yield* eachIndex(size, (col) => {
    let [end, work] = [ptr[col], 0]
    if (end > MAX_GRAPH_ENTRIES) throw qrTooLarge()
    seenBy[col] = adj[end++] = col
    for (let j = T.rowPtr[col]; j < T.rowPtr[col + 1] && end - ptr[col] < size; j++) {
      const stop = rowPtr[T.colIdx[j] + 1]
      work += stop - rowPtr[T.colIdx[j]]
      for (let k = rowPtr[T.colIdx[j]]; k < stop; k++) {
        if (seenBy[colIdx[k]] === col) continue
        seenBy[colIdx[k]] = col
        adj[end++] = colIdx[k]
      }
    }
    ptr[col + 1] = end
    return work
  })
  return { size, ptr, adj }
}

function completeGraph(scope: Scope, size: number): Adjacency {
  const [ptr, adj] = [rawInts(scope, size + 1), rawInts(scope, size * size)]
  for (let col = 0; col <= size; col++) ptr[col] = col * size
  for (let k = 0; k < adj.length; k++) adj[k] = k % size
  return { size, ptr, adj }
}
