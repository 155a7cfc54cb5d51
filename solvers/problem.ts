/* A solver's own copy of its matrix, and what it has found out about the equations. */
import type { Resumable } from '../base/resumable.ts'
import { withScratchThroughout } from '../base/scratch.ts'
import { uploadInSlices } from '../kernels/arena.ts'
import { asCsr, type CsrMatrix, hasCsrArrays } from '../matrix/csr.ts'
import type { Engine } from '../runtime/engine.ts'
import type { Scope } from '../runtime/memory.ts'
import { type Equations, findEquations } from './equations.ts'

/**
 * A matrix of this size is copied into the runtime's memory, where its set-up runs compiled and on threads. A smaller
 * one would not repay the calls, and a larger one needs the room.
 */
const RESIDENT = { minRows: 512, maxEntries: 32_000_000 }

/** The matrix of a solver. If it is matrix-free, it has a product, and equations only during a solve. */
export interface Problem {
  readonly matrix: CsrMatrix
  readonly equations?: Equations
  readonly product?: (x: Float64Array) => Promise<Float64Array>
}

/** The caller's matrix, checked. Its pattern is copied into one scope and its values into another, if that pays. */
export function* admit(
  engine: Engine,
  A: CsrMatrix,
  ofPattern: Scope,
  ofValues: Scope,
): Resumable<CsrMatrix> {
  if (typeof A !== 'object' || A === null || !hasCsrArrays(A))
    return yield* admit(engine, asCsr(A), ofPattern, ofValues)
  const { rows, cols } = A
  if (engine.backend !== 'cpu' || rows < RESIDENT.minRows || A.values.length > RESIDENT.maxEntries)
    return asCsr(A)
  const [rowPtr, colIdx] = [
    yield* uploadInSlices(ofPattern, A.rowPtr),
    yield* uploadInSlices(ofPattern, A.colIdx),
  ]
  const copy = { ...A, rows, cols, rowPtr, colIdx, values: yield* uploadInSlices(ofValues, A.values) }
  const checked = asCsr(copy)
  if (checked === copy) return copy
  for (const array of [rowPtr, colIdx]) ofPattern.free(array)
  ofValues.free(copy.values)
  return yield* admit(engine, checked, ofPattern, ofValues)
}

/** The problem for values that stay as they are. If they are in `scope`, so is what it finds. */
export function* problemOf(engine: Engine, matrix: CsrMatrix, scope: Scope): Resumable<Problem> {
  const isResident = engine.heap.holds(matrix.colIdx)
  const equations = yield* withScratchThroughout(isResident ? scope : undefined, findEquations(matrix))
  scope.keepOnly([matrix.values, equations.rowNorms])
  return { matrix, equations }
}
