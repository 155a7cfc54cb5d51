/* A solver's own copy of its matrix, in the order that it works in, and what it has found out about the equations. */
import { requireSquare } from '../base/checks.ts'
import type { Resumable } from '../base/resumable.ts'
import { withScratch, withScratchThroughout } from '../base/scratch.ts'
import { uploadInSlices } from '../kernels/arena.ts'
import { isStencil } from '../kernels/ranges.ts'
import { type Dtype, isComplex, requirePairs, widthOf } from '../matrix/complex.ts'
import {
  asAnyCsr,
  asCsr,
  type CsrMatrix,
  hasCsrArrays,
  type Pattern,
  type ValueOrder,
  valueOrderOf,
} from '../matrix/csr.ts'
import { shareOfRows } from '../matrix/sample.ts'
import { twistedOrder } from '../reorder/fronts.ts'
import { findOrdering } from '../reorder/orderings.ts'
import type { Engine } from '../runtime/engine.ts'
import { Scope } from '../runtime/memory.ts'
import { finiteValues } from '../runtime/values.ts'
import { requireSuitable } from './choose.ts'
import { realSystem } from './complex.ts'
import { type Equations, findEquations } from './equations.ts'
import { type Renumbering, renumbering, unchanged } from './renumbering.ts'
import { leavesChoiceOpen, type Settings } from './settings.ts'

/**
 * A matrix of this size is copied into the runtime's memory, where its set-up runs compiled and on threads. A smaller
 * one would not repay the calls, and a larger one needs the room.
 */
const RESIDENT = { minRows: 512, maxEntries: 32_000_000 }

/** From this many entries a solve is likely to iterate, and so to repay a twisted order. */
const MIN_TWISTED_ENTRIES = 1_200_000

/** The matrix of a solver. If it is matrix-free, it has a product, and equations only during a solve. */
export interface Problem {
  readonly matrix: CsrMatrix
  readonly equations?: Equations
  readonly product?: (x: Float64Array) => Promise<Float64Array>
}

export class SolverMatrix {
  readonly order: Renumbering
  /** In the solver's order, with the present values. */
  problem: Problem
  private readonly engine: Engine
  private readonly settings: Settings
  /** In the caller's order. */
  readonly pattern: Pattern & { readonly dtype?: Dtype }
  /** The memory of `problem`, but for its pattern. */
  private values: Scope
  /** Where the caller's matrix had to be converted. */
  private valueOrder?: ValueOrder

  /** Checks and copies a matrix, for as long as `scope` lasts. With `isOneShot`, the caller's values will not change. */
  static *of(
    engine: Engine,
    scope: Scope,
    A: CsrMatrix,
    settings: Settings,
    isOneShot: boolean,
  ): Resumable<SolverMatrix> {
    const values = new Scope(engine.heap)
    scope.defer(() => values.dispose())
    const { given, isConverted } = yield* admit(engine, A, scope, values)
    requireSquare(given, 'A solver', 'For the least-squares solution, use lstsq.')
    yield
    engine.inspect(() => requireSuitable(given, settings))
    yield
    const isResident = engine.heap.holds(given.colIdx)
    const order = isComplex(given)
      ? yield* realSystem(given, settings)
      : yield* orderFor(engine, scope, given, settings)
    const own = withScratch(isResident ? values : undefined, () => order.values(given.values))
    const mayChange = own === A.values && !isOneShot
    const problem = yield* problemOf(
      engine,
      { ...order.pattern, values: mayChange ? own.slice() : own },
      values,
    )
    const matrix = new SolverMatrix(engine, settings, given, order, problem, values)
    if (isConverted && !isOneShot) matrix.valueOrder = valueOrderOf(A)
    scope.defer(() => matrix.values.dispose())
    return matrix
  }

  private constructor(
    engine: Engine,
    settings: Settings,
    { rows, cols, rowPtr, colIdx, dtype }: CsrMatrix,
    order: Renumbering,
    problem: Problem,
    values: Scope,
  ) {
    this.engine = engine
    this.settings = settings
    this.pattern = { rows, cols, rowPtr, colIdx, dtype }
    this.order = order
    this.problem = problem
    this.values = values
  }

  /** Offers `accept` the problem with new values. If that throws, the old ones still hold. */
  async update(callers: ArrayLike<number>, accept: (problem: Problem) => Promise<void>): Promise<void> {
    const { engine, pattern, order } = this
    const values = this.valueOrder?.(callers) ?? callers
    if (isComplex(pattern)) requirePairs(values, pattern.colIdx.length, 'values')
    const given = finiteValues(values, widthOf(pattern) * pattern.colIdx.length, 'values')
    let spent = new Scope(engine.heap)
    try {
      const isResident = engine.heap.holds(pattern.colIdx)
      const copy = isResident ? await engine.pacer.run(uploadInSlices(spent, given)) : given.slice()
      engine.inspect(() => requireSuitable({ ...pattern, values: copy }, this.settings))
      const own = withScratch(isResident ? spent : undefined, () => order.values(copy))
      const problem = await engine.pacer.run(problemOf(engine, { ...order.pattern, values: own }, spent))
      await accept(problem)
      this.problem = problem
      ;[this.values, spent] = [spent, this.values]
    } finally {
      spent.dispose()
    }
  }
}

/** The caller's matrix, checked. Its pattern is copied into one scope and its values into another, if that pays. */
function* admit(
  engine: Engine,
  A: CsrMatrix,
  ofPattern: Scope,
  ofValues: Scope,
): Resumable<{ given: CsrMatrix; isConverted: boolean }> {
  const inPlace = (given: CsrMatrix) => ({ given, isConverted: given !== A })
  if (isComplex(A ?? {})) return inPlace(asAnyCsr(A))
  const isPlain = typeof A === 'object' && A !== null && hasCsrArrays(A)
  const given = isPlain ? A : asCsr(A)
  if (engine.backend !== 'cpu' || given.rows < RESIDENT.minRows || given.values.length > RESIDENT.maxEntries)
    return inPlace(isPlain ? asCsr(A) : given)
  const rowPtr = yield* uploadInSlices(ofPattern, given.rowPtr)
  const colIdx = yield* uploadInSlices(ofPattern, given.colIdx)
  const copy = { ...given, rowPtr, colIdx, values: yield* uploadInSlices(ofValues, given.values) }
  const checked = asCsr(copy)
  if (checked === copy) return { given: copy, isConverted: !isPlain }
  for (const array of [rowPtr, colIdx]) ofPattern.free(array)
  ofValues.free(copy.values)
  return { ...(yield* admit(engine, checked, ofPattern, ofValues)), isConverted: true }
}

/** The ordering that the caller named. Where all is left to us, a large irregular mesh is twisted. */
function* orderFor(engine: Engine, lasting: Scope, A: CsrMatrix, settings: Settings): Resumable<Renumbering> {
  const scope = engine.heap.holds(A.colIdx) ? new Scope(engine.heap) : undefined
  if (scope) lasting.defer(() => scope.dispose())
  const isTwisted =
    scope &&
    leavesChoiceOpen(settings) &&
    A.values.length >= MIN_TWISTED_ENTRIES &&
    !isStencil(A) &&
    seemsDefinite(A)
  const order =
    settings.ordering !== 'natural'
      ? yield* findOrdering(A, settings.ordering)
      : isTwisted && withScratch(scope, () => twistedOrder(A))
  yield
  const result = order ? yield* withScratchThroughout(scope, renumbering(A, order)) : unchanged(A)
  scope?.keepOnly(result.arrays)
  return result
}

/** By a sample of rows. On other matrices, such as those of a flow, the direction of a sweep matters. */
function seemsDefinite({ rows, rowPtr, colIdx, values }: CsrMatrix): boolean {
  const entryAt = (row: number, col: number): number =>
    values[colIdx.subarray(0, rowPtr[row + 1]).indexOf(col, rowPtr[row])] ?? 0
  const passes = (row: number): boolean => {
    const [pivot, first] = [entryAt(row, row), rowPtr[row]]
    return pivot > 0 && Math.abs(values[first] - entryAt(colIdx[first], row)) <= 1e-12 * pivot
  }
  return shareOfRows(rows, passes) === 1
}

/** The problem for values that stay as they are. If they are in `scope`, so is what it finds, and nothing else stays. */
function* problemOf(engine: Engine, matrix: CsrMatrix, scope: Scope): Resumable<Problem> {
  const isResident = engine.heap.holds(matrix.colIdx)
  const equations = yield* withScratchThroughout(isResident ? scope : undefined, findEquations(matrix))
  scope.keepOnly([matrix.values, equations.rowNorms])
  return { matrix, equations }
}
