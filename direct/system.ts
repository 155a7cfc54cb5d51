/* The matrix that is factorised in place of A: B = P R A C Q, where R and C equilibrate, and P and Q permute. */
import { InputError } from '../base/errors.ts'
import { eachEvenRange, eachRange, type Resumable, SLICE_WORK } from '../base/resumable.ts'
import { firstMismatch } from '../matrix/hermitian.ts'
import { invert, orderByLabel } from '../reorder/permutation.ts'
import type { Scope } from '../runtime/memory.ts'
import type { AssignmentHandle } from './kernels.ts'
import { identityIn, intsIn, type Job, type Machine, rawInts, rawReals } from './machine.ts'
import { asCsrMatrix, emptyMatrix, type ResidentMatrix } from './resident.ts'

/** Each sweep halves the logarithm of the imbalance, so these bring 1e300 within the tolerance. */
const MAX_SWEEPS = 10

/** A maximum product matching (Duff and Koster 2001), whose duals have set the scales. */
export interface Matching {
  readonly assignment: AssignmentHandle
  /** The row matched to each column. */
  readonly rowOf: Int32Array
  /** A row that has no column left, in which case the matrix is singular whatever its values, or -1. */
  readonly unmatched: number
}

export interface Symmetry {
  /** Whether each entry is the conjugate of its mirror, as in any symmetric real matrix. */
  readonly isHermitian: boolean
  /** Whether the pattern is symmetric too. If not, the entries that have no mirror are zero. */
  readonly isMirrored: boolean
}

export class System {
  /** A, whose values are scaled too once B has been filled. */
  readonly given: ResidentMatrix
  /** Whether it equals its transpose, or is Hermitian. A real matrix that does either is both. */
  readonly isSymmetric: boolean
  readonly isHermitian: boolean
  /** By the rows and columns of A. For a symmetric matrix they are one array. */
  readonly rowScale: Float64Array
  readonly colScale: Float64Array
  /** B. Its row i is row rowOf[i] of A, and likewise for columns, if it is permuted. */
  matrix: ResidentMatrix
  rowOf?: Int32Array
  colOf?: Int32Array

  isScaled = false
  private readonly machine: Machine
  private readonly scope: Scope
  private source?: Int32Array
  private mirror?: { matrix: ResidentMatrix; source: Int32Array; isFilled: boolean }

  constructor(machine: Machine, scope: Scope, given: ResidentMatrix, symmetry: Symmetry | undefined) {
    this.machine = machine
    this.scope = scope
    this.given = this.matrix = given
    this.isSymmetric = symmetry !== undefined
    this.isHermitian = symmetry?.isHermitian ?? false
    this.rowScale = rawReals(scope, given.rows).fill(1)
    this.colScale = symmetry ? this.rowScale : rawReals(scope, given.rows).fill(1)
  }

  /** The diagonal of A. */
  diagonalIn(scope: Scope): Float64Array {
    const diagonal = this.machine.scalars(scope, this.given.rows)
    this.machine.kernels.findDiagonal(this.given.handle, diagonal)
    return diagonal
  }

  /** Improves the scales until every row and column has its largest entry near 1. */
  *equilibrate(): Resumable<void> {
    const { machine, given, rowScale, colScale } = this
    const sweep = (): number => machine.kernels.rebalance(given.handle, rowScale, colScale)
    for (let count = 0; count < MAX_SWEEPS && !machine.withWorkspace(16 * given.rows, sweep); count++) yield
  }

  /** Brings the largest entry of each row near 1, under the present column scale. */
  scaleRows(): void {
    this.machine.kernels.scaleByRows(this.given.handle, this.colScale, this.rowScale)
  }

  /** How many diagonal entries of B would be under `share`, with the present scales. */
  weakPivots(share: number): number {
    const { given, rowOf, colOf, rowScale, colScale } = this
    return this.machine.kernels.countWeakPivots(given.handle, rowOf, colOf, rowScale, colScale, share)
  }

  /** Matches rows with columns. The scales become those under which no entry is much larger than the matched ones. */
  *match(scope: Scope): Resumable<Matching> {
    const { machine, given } = this
    const { kernels } = machine
    const { rows, handle } = given
    const [cost, rowLog] = [rawReals(scope, given.colIdx.length), rawReals(scope, rows)]
    yield* eachRange(given.rowPtr, (from, to) =>
      kernels.findMatchingCosts(handle, this.colScale, from, to, cost, rowLog),
    )
    machine.openWorkspace(scope, 64 * rows)
    const assignment = kernels.newAssignment(handle, cost)
    while (!kernels.advanceAssignment(assignment, SLICE_WORK)) yield
    const rowOf = rawInts(scope, rows)
    const unmatched = kernels.finishAssignment(assignment, rows, rowOf)
    const areSet =
      unmatched < 0 && kernels.scaleByDuals(assignment, rows, rowLog, this.rowScale, this.colScale)
    if (!areSet) yield* this.equilibrate()
    return { assignment, rowOf, unmatched }
  }

  /** Makes B the block lower triangular form with a matching on its diagonal, or one block. Returns where the blocks start. */
  *permute(work: Scope, matched: Int32Array | undefined, isWhole: boolean): Resumable<Int32Array> {
    const { machine, scope, given } = this
    const { kernels } = machine
    const { rows, rowPtr, colIdx } = given
    const rowOfCol = matched ?? identityIn(work, rows)
    const block = machine.filledInts(work, rows, 0)
    const blocks = isWhole
      ? 1
      : machine.withWorkspace(20 * rows, () => kernels.findBlocks(rows, rowPtr, colIdx, rowOfCol, block))
    yield
    if (blocks === 1 && !matched) return intsIn(scope, [0, rows])
    const { order, ptr } = orderByLabel(block, blocks)
    const [rowOf, colOf, positionOf] = [
      rawInts(scope, rows),
      intsIn(scope, order),
      intsIn(work, invert(order)),
    ]
    for (let i = 0; i < rows; i++) rowOf[i] = rowOfCol[order[i]]
    const [matrix, source] = [
      emptyMatrix(machine, scope, rows, colIdx.length, true),
      rawInts(scope, colIdx.length),
    ]
    matrix.rowPtr[0] = 0
    yield* eachEvenRange(rows, colIdx.length, (from, to) =>
      kernels.permute(given.handle, rowOf, colOf, positionOf, block, from, to, matrix.handle, source),
    )
    this.matrix = matrix
    this.source = source
    this.rowOf = rowOf
    this.colOf = colOf
    return intsIn(scope, ptr)
  }

  /** Gives B its values, once the scales are final. `magnitudes`, in the place of a diagonal, overrule them. */
  *fill(magnitudes?: Float64Array): Resumable<void> {
    const { given, matrix, source } = this
    const { kernels } = this.machine
    if (magnitudes) {
      this.rowScale.set(magnitudes)
      kernels.scaleByDiagonal(given.rows, this.rowScale, this.rowScale)
      this.colScale.set(this.rowScale)
    }
    kernels.applyScales(given.handle, this.rowScale, this.colScale)
    this.isScaled = true
    if (this.mirror) this.mirror.isFilled = false
    yield
    if (source) yield* this.gather(matrix, given, source)
  }

  /** Gives A its own values back. Powers of two have rounded nothing. */
  unscale(): void {
    const { machine, rowScale, colScale } = this
    if (!this.isScaled) return
    const invertScales = (): void => {
      for (const scale of new Set([rowScale, colScale]))
        for (let i = 0; i < scale.length; i++) scale[i] = 1 / scale[i]
    }
    invertScales()
    machine.kernels.applyScales(this.given.handle, rowScale, colScale)
    invertScales()
    this.isScaled = false
  }

  /** Bᵀ, made when it is first needed. */
  *transposed(): Resumable<ResidentMatrix> {
    const { machine, scope, matrix } = this
    if (this.isSymmetric) return matrix
    const { kernels } = machine
    const { rows, handle } = matrix
    const entries = matrix.colIdx.length
    if (!this.mirror) {
      const [result, source] = [emptyMatrix(machine, scope, rows, entries), rawInts(scope, entries)]
      const next = result.rowPtr.subarray(1)
      kernels.fillInts(rows + 1, result.rowPtr, 0)
      yield* eachRange(matrix.rowPtr, (from, to) => kernels.countInColumns(handle, from, to, next))
      kernels.accumulate(rows, next)
      yield* eachRange(matrix.rowPtr, (from, to) =>
        kernels.listInColumns(handle, from, to, next, result.colIdx, source),
      )
      this.mirror = { matrix: result, source, isFilled: false }
    }
    const { mirror } = this
    if (!mirror.isFilled) yield* this.gather(mirror.matrix, matrix, mirror.source)
    mirror.isFilled = true
    return mirror.matrix
  }

  /** Gives one matrix the values of another, whose entry source[k] is its entry k. */
  private gather({ values }: ResidentMatrix, other: ResidentMatrix, source: Int32Array): Resumable<void> {
    return eachEvenRange(source.length, 0, (from, to) =>
      this.machine.kernels.gatherScaled(
        to - from,
        this.machine.from(values, from),
        other.values,
        source.subarray(from),
      ),
    )
  }
}

/** How a matrix is symmetric, if it is. A complex one is tried as Hermitian first, unless `only` says which to try. */
function symmetryOf(machine: Machine, matrix: ResidentMatrix, only?: boolean): Job<Symmetry | undefined> {
  return machine.borrow(function* (scope) {
    const unmatched = rawInts(scope, matrix.rows)
    for (const isHermitian of only !== undefined ? [only] : matrix.dtype ? [true, false] : [true]) {
      let isMirrored = true
      machine.setHermitian(isHermitian)
      yield* eachRange(matrix.rowPtr, (from, to) => {
        isMirrored &&= machine.kernels.isMirrored(matrix.handle, from, to, unmatched) !== 0
      })
      if (isMirrored || !firstMismatch(asCsrMatrix(matrix), isHermitian)) return { isHermitian, isMirrored }
    }
    return undefined
  })
}

function notSymmetric(matrix: ResidentMatrix, kind: string): InputError {
  const { row, col } = firstMismatch(asCsrMatrix(matrix), true)!
  const needed = !matrix.dtype ? 'symmetric' : kind === 'cholesky' ? 'Hermitian' : 'Hermitian or symmetric'
  const mirror = matrix.dtype ? 'the conjugate of its mirror' : 'its mirror'
  const message = `'${kind}' needs a ${needed} matrix, but the entry in row ${row}, column ${col} differs from ${mirror}. Use 'lu'.`
  return new InputError('NOT_SYMMETRIC', message, { row, col })
}

/** The symmetry that a kind of factorisation may use. It throws if the matrix lacks one that the kind needs. */
export function* symmetryFor(
  machine: Machine,
  matrix: ResidentMatrix,
  kind: string,
): Job<Symmetry | undefined> {
  if (kind === 'lu') return undefined
  const symmetry = yield* symmetryOf(machine, matrix, kind === 'cholesky' || undefined)
  if (!symmetry && kind !== 'auto') throw notSymmetric(matrix, kind)
  return symmetry
}
