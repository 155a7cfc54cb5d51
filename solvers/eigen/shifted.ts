/* A factorisation of A - σ M whose shift can move, with one analysis for all. */
import { analyse, type DirectSolver } from '../../direct/index.ts'
import type { BlockMap } from '../../direct/vectors.ts'
import { add } from '../../matrix/algebra/arithmetic.ts'
import { identity } from '../../matrix/algebra/diagonal.ts'
import { isComplex } from '../../matrix/complex.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { rowSizes } from '../../matrix/norms.ts'
import { isSingularity } from '../direct-attempt.ts'
import { byParts, type Pencil } from './pencil.ts'

export type Shift = readonly [number, number]

/** A search takes about this many factorisations' worth of work: its own, that of the count, and the solves. */
const USES = 3

/** The rows from which the typical size of an eigenvalue is taken. */
const SAMPLES = 1000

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

  /** The sizes of the rows of A over those of M: the median, and the largest. The eigenvalues are of about such sizes. */
  scales(): { typical: number; largest: number } {
    const [a, m] = [rowSizes(this.pencil.A!), rowSizes(this.M)]
    const ratios = a.map((size, row) => size / m[row]).filter((ratio) => ratio > 0 && ratio < Infinity)
    const sample = ratios.filter((_, row) => row % Math.ceil(ratios.length / SAMPLES) === 0).sort()
    return {
      typical: sample[sample.length >> 1] ?? 1,
      largest: ratios.reduce((x, y) => Math.max(x, y), 0) || 1,
    }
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

  /** The negative eigenvalues of A - σ M, or NaN if it is singular. By Sylvester's law, they grow by one at each λ. */
  async negativesAt(shift: number, isIndefinite = false): Promise<number> {
    return (await this.moveTo([shift, 0], isIndefinite)) ? (this.solver!.inertia()?.negative ?? NaN) : NaN
  }

  /** Y = (A - σ M)⁻¹ M X */
  readonly apply: BlockMap = async (Y, X) => {
    const { context, space, mass } = this.pencil
    const solver = this.solver!
    // Cholesky is stable as it is. Pivots that were chosen by a threshold may not be.
    const options = { pacer: context.pacer, refine: solver.stats.kind !== 'cholesky' }
    const solve: BlockMap = async (solutions, rhs) => void (await solver.solveMany(rhs, solutions, options))
    await mass?.multiply(Y, X)
    await (this.isReal && space.kernels.width > 1 ? byParts(solve) : solve)(Y, mass ? Y : X)
  }

  dispose(): void {
    this.solver?.dispose()
  }

  private matrixAt([re, im]: Shift): CsrMatrix {
    return add(this.pencil.A!, this.M, 1, im === 0 ? -re : [-re, -im])
  }
}
