import { eachEvenRange, type Resumable } from '../base/resumable.ts'
import type { Dtype } from '../matrix/complex.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import type { Scope } from '../runtime/memory.ts'
import type { MatrixHandle } from './kernels.ts'
import { type Machine, rawInts } from './machine.ts'

/** A square matrix in the kernels' memory. assembly/matrix.ts says what `blockStart` is. */
export interface ResidentMatrix {
  readonly handle: MatrixHandle
  readonly rows: number
  readonly rowPtr: Int32Array
  readonly blockStart: Int32Array
  readonly colIdx: Int32Array
  readonly values: Float64Array
  readonly dtype?: Dtype
}

/** Room for a matrix. Unless it is `inBlocks`, it is all one diagonal block. */
export function emptyMatrix(
  machine: Machine,
  scope: Scope,
  rows: number,
  entries: number,
  inBlocks = false,
): ResidentMatrix {
  const rowPtr = rawInts(scope, rows + 1)
  const blockStart = inBlocks ? rawInts(scope, rows) : rowPtr
  const [colIdx, values] = [rawInts(scope, entries), machine.scalars(scope, entries)]
  machine.openWorkspace(scope)
  const handle = machine.kernels.newMatrix(rows, rowPtr, blockStart, colIdx, values)
  return {
    handle,
    rows,
    rowPtr,
    blockStart,
    colIdx,
    values,
    dtype: machine.width > 1 ? 'complex128' : undefined,
  }
}

export function* residentCopy(machine: Machine, scope: Scope, A: CsrMatrix): Resumable<ResidentMatrix> {
  const matrix = emptyMatrix(machine, scope, A.rows, A.colIdx.length)
  matrix.rowPtr.set(A.rowPtr)
  yield* copyInto(matrix.colIdx, A.colIdx)
  yield* copyInto(matrix.values, A.values)
  return matrix
}

export function copyInto<T extends Int32Array | Float64Array>(target: T, source: T): Resumable<void> {
  return eachEvenRange(source.length, 0, (from, to) => target.set(source.subarray(from, to), from))
}

export const asCsrMatrix = ({ rows, rowPtr, colIdx, values, dtype }: ResidentMatrix): CsrMatrix => ({
  rows,
  cols: rows,
  rowPtr,
  colIdx,
  values,
  dtype,
})

/** The entries of the rows [from, to) that lie outside their diagonal blocks. */
export function couplingEntries({ rowPtr, blockStart }: ResidentMatrix, from: number, to: number): number {
  let count = 0
  for (let row = from; row < to; row++) count += blockStart[row] - rowPtr[row]
  return count
}
