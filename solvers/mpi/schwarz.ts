import type { CsrMatrix } from '../../matrix/csr.ts'
import { identity } from '../../reorder/permutation.ts'
import type { Communicator } from '../../runtime/mpi/communicator.ts'
import { joined } from '../../runtime/mpi/distribution.ts'
import { ghostsOf, Halo } from '../../runtime/mpi/halo.ts'
import type { DistributedMatrix } from '../../runtime/mpi/matrix.ts'
import type { DistributedOperations } from '../../runtime/mpi/operations.ts'
import { matrixIn, vectorIn } from '../../runtime/steps/operands.ts'
import { fill, multiply } from '../../runtime/steps/steps.ts'
import type { Preconditioner } from '../../precond/preconditioner.ts'

/** A rank's rows with those within `overlap` edges of them. */
export interface Subdomain {
  /** Their numbers in the whole matrix, ascending. */
  readonly rows: Int32Array
  readonly matrix: CsrMatrix
  /** The restriction of a vector to these rows. Absent without overlap. */
  readonly gather?: Halo
}

/** Collective. */
export function subdomainOf(comm: Communicator, A: DistributedMatrix, overlap: number): Subdomain {
  const { local, first, distribution } = A
  const own = identity(local.rows).map((row) => first + row)
  if (overlap === 0) return { rows: own, matrix: A.halo.interior }
  const fetched = new Map<number, CsrMatrix>()
  for (let layer = 0, border = ghostsOf(local, distribution); layer < overlap; layer++) {
    const rows = fetchRows(comm, A, border)
    border.forEach((row, k) => fetched.set(row, rowOf(rows, k)))
    border = ghostsOf(rows, distribution).filter((row) => !fetched.has(row))
  }
  const rows = joined([own, Int32Array.from(fetched.keys())]).sort()
  const selection = {
    rows: rows.length,
    cols: A.rows,
    rowPtr: identity(rows.length + 1),
    colIdx: rows,
    values: new Float64Array(rows.length).fill(1),
  }
  return { rows, matrix: restricted(A, rows, fetched), gather: new Halo(comm, selection, distribution) }
}

/** Restricted additive Schwarz (as in Yang et al.): M solves on the subdomain, and only a rank's own rows are kept. */
export function schwarz(
  ops: DistributedOperations,
  A: DistributedMatrix,
  { rows, matrix, gather }: Subdomain,
  M: Preconditioner,
): Preconditioner {
  if (!gather) return M
  const space = { pattern: A.halo.interior, isSwept: false }
  const count = A.local.rows
  const start = Math.max(0, rows.indexOf(A.first))
  const keep = {
    rows: count,
    cols: rows.length,
    rowPtr: identity(count + 1),
    colIdx: identity(count).map((row) => start + row),
    values: new Float64Array(count).fill(1),
  }
  const [R, E] = [matrixIn(gather.interior, M.space, space), matrixIn(keep, space, M.space)]
  const [given, solved] = [vectorIn(M.space), vectorIn(M.space)]
  ops.halos.set(R, gather)
  return {
    ...M,
    space,
    halves: undefined,
    apply: (z, r) => [multiply(given, R, r), ...M.apply(solved, given), multiply(z, E, solved)],
    load: (_, shift) => [
      ...M.load(matrix.values, shift),
      fill(R, gather.interior.values),
      fill(E, keep.values),
    ],
  }
}

/** Collective: some ascending rows of other ranks. */
function fetchRows(
  comm: Communicator,
  { local, first, distribution }: DistributedMatrix,
  rows: Int32Array,
): CsrMatrix {
  const asked = comm
    .exchange(distribution.byOwner(rows))
    .map((some) => Array.from(some, (row) => rowOf(local, row - first)))
  const lengths = joined(
    comm.exchange(asked.map((some) => Int32Array.from(some, ({ colIdx }) => colIdx.length))),
  )
  const colIdx = joined(
    comm.exchange(asked.map((some) => joined([new Int32Array(0), ...some.map((row) => row.colIdx)]))),
  )
  const values = joined(
    comm.exchange(asked.map((some) => joined([new Float64Array(0), ...some.map((row) => row.values)]))),
  )
  const rowPtr = new Int32Array(rows.length + 1)
  lengths.forEach((length, row) => (rowPtr[row + 1] = rowPtr[row] + length))
  return { rows: rows.length, cols: local.cols, rowPtr, colIdx, values }
}

function rowOf({ cols, rowPtr, colIdx, values }: CsrMatrix, row: number): CsrMatrix {
  const [start, end] = [rowPtr[row], rowPtr[row + 1]]
  return {
    rows: 1,
    cols,
    rowPtr: Int32Array.of(0, end - start),
    colIdx: colIdx.subarray(start, end),
    values: values.subarray(start, end),
  }
}

/** The matrix on some rows and the same columns. */
function restricted(
  { local, first, distribution }: DistributedMatrix,
  rows: Int32Array,
  fetched: Map<number, CsrMatrix>,
): CsrMatrix {
  const start = rows.indexOf(first)
  const place = new Map<number, number>()
  rows.forEach((row, k) => distribution.holds(row) || place.set(row, k))
  const most = [...fetched.values()].reduce(
    (entries, row) => entries + row.values.length,
    local.values.length,
  )
  const [rowPtr, colIdx, values] = [
    new Int32Array(rows.length + 1),
    new Int32Array(most),
    new Float64Array(most),
  ]
  let count = 0
  rows.forEach((row, k) => {
    const [source, own] = distribution.holds(row) ? [local, row - first] : [fetched.get(row)!, 0]
    for (let entry = source.rowPtr[own]; entry < source.rowPtr[own + 1]; entry++) {
      const col = source.colIdx[entry]
      const at = distribution.holds(col) ? start + col - first : place.get(col)
      if (at === undefined) continue
      colIdx[count] = at
      values[count++] = source.values[entry]
    }
    rowPtr[k + 1] = count
  })
  return {
    rows: rows.length,
    cols: rows.length,
    rowPtr,
    colIdx: colIdx.subarray(0, count),
    values: values.subarray(0, count),
  }
}
