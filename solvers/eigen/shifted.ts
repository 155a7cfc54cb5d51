/* A factorisation of A - σ M whose shift can move, with one analysis for all. */
import { analyse, type DirectSolver } from '../../direct/index.ts'
import type { BlockMap } from '../../direct/vectors.ts'
import { add } from '../../matrix/algebra/arithmetic.ts'
import { identity } from '../../matrix/algebra/diagonal.ts'
import { isComplex } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { transpose } from '../../matrix/structure.ts'
import { isSingularity } from '../direct-attempt.ts'
import { byParts, type Pencil } from './pencil.ts'
import type { Space } from './space.ts'

export type Shift = readonly [number, number]

/** A search takes about this many factorisations' worth of work: its own, that of the count, and the solves. */
const USES = 3

export class ShiftedMatrix {
  private readonly pencil: Pencil
  private readonly M: CsrMatrix
  private solver?: DirectSolver
  private isReal = true
  /** The shift that the solver has the values of, and whether it has factorised them. */
  private held?: { readonly shift: Shift; isFactorised: boolean }

  constructor(pencil: Pencil) {
    this.pencil = pencil
    this.M = pencil.mass?.M ?? identity(pencil.space.rows)
  }

  /** Analyses the matrix for a shift, and tells what a factorisation will take. */
  async predict(shift: Shift): Promise<DirectSolver['prediction']> {
    if (!this.solver) {
      const matrix = this.matrixAt(shift)
      this.solver = await analyse(matrix, { uses: USES }, this.pencil.context)
      this.isReal = !isComplex(matrix)
      this.held = { shift, isFactorised: false }
    }
    return this.solver.prediction
  }

  /** Factorises at a shift. Returns false if the matrix is singular there. */
  async moveTo(shift: Shift, isIndefinite = false): Promise<boolean> {
    const { context } = this.pencil
    try {
      await this.predict(shift)
      const { held } = this
      this.held = undefined
      if (held?.shift[0] !== shift[0] || held.shift[1] !== shift[1])
        await this.solver!.update(this.matrixAt(shift).values, context, isIndefinite)
      else if (!held.isFactorised) await this.solver!.factorise(context)
      this.held = { shift, isFactorised: true }
      return true
    } catch (error) {
      if (isSingularity(error)) return false
      throw error
    }
  }

  /**
   * A count that grows by one as the shift passes each eigenvalue, or NaN at one. By Sylvester's law, it is that of the
   * negative eigenvalues of A - σ M. With an indefinite M, those grow on both sides of the shift at which there are none.
   */
  async countAt(shift: number, isIndefinite = false): Promise<number> {
    if (!(await this.moveTo([shift, 0], isIndefinite))) return NaN
    const negatives = this.solver!.inertia()?.negative ?? NaN
    return shift < (this.pencil.mass?.definiteAt ?? -Infinity) ? -negatives : negatives
  }

  /** Y = (A - σ M)⁻¹ M X */
  readonly apply: BlockMap = async (Y, X) => {
    const { mass } = this.pencil
    await mass?.multiply(Y, X)
    await solveWith(this.pencil, this.solver!, this.isReal)(Y, mass ? Y : X)
  }

  /** The transpose of that. */
  transposed(): BlockMap {
    const { mass, space } = this.pencil
    const solve = solveWith(this.pencil, this.solver!, this.isReal, true)
    return mass ? composed(space, space.kernels.productWith(transpose(mass.M)), solve) : solve
  }

  dispose(): void {
    this.solver?.dispose()
  }

  private matrixAt([re, im]: Shift): CsrMatrix {
    return add(this.pencil.A!, this.M, 1, im === 0 ? -re : [-re, -im])
  }
}

/** The solves of a factorisation, on the pencil's vectors. Y may be X. */
export function solveWith(
  { context, space }: Pencil,
  solver: DirectSolver,
  isReal: boolean,
  transpose = false,
): BlockMap {
  // Cholesky is stable as it is. Pivots that were chosen by a threshold may not be.
  const options = { pacer: context.pacer, refine: solver.stats.kind !== 'cholesky', transpose }
  const solve: BlockMap = async (Y, X) => void (await solver.solveMany(X, Y, options))
  return isReal && space.kernels.width > 1 ? byParts(solve) : solve
}

/** Y = outer(inner(X)), where `inner` gives vectors of the space. */
export function composed(space: Space, outer: BlockMap, inner: BlockMap): BlockMap {
  return async (Y, X) => {
    const between = space.vectors(X.length)
    await inner(between, X)
    await outer(Y, between)
    space.kernels.release(between)
  }
}
