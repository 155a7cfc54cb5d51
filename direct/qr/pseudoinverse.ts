/* The pseudoinverse of a real matrix that is not wide, and of its transpose, from a QR factorisation that finds its rank. */
import type { CsrMatrix } from '../../matrix/csr.ts'
import { unitFor } from '../../matrix/scaling.ts'
import { multiply } from '../../matrix/structure.ts'
import type { Job, Machine } from '../machine.ts'
import { analyseQr, type QrAnalysis } from './analysis.ts'
import type { QrFactors } from './factors.ts'
import { factoriseQr } from './multifrontal.ts'

/** The thresholds of front.ts that are tried in turn. The first puts no column off, and the last all. */
const THRESHOLDS = [0, 0.02, 0.3, Infinity]

/** Where columns were left out, an R11 with a smaller singular value than this may have kept the wrong ones. */
const TRUSTED = 1e-5

/** A further attempt may take this many times the flops of the first, and this many besides. */
const MAX_GROWTH = 20
const FREE_FLOPS = 4e9

const MAX_TOLERANCE = 1e-10

export class Pseudoinverse {
  readonly factors: QrFactors
  /** The powers of two that bring the norm of each column near 1. */
  readonly scale: Float64Array
  /** False if R11 is itself singular to rounding, so that the rank may be lower than `factors` says. */
  readonly revealsRank: boolean
  private readonly machine: Machine
  /** A basis of the null space, and its own pseudoinverse, once a solve has needed them. */
  private nullSpace?: { readonly basis: CsrMatrix; readonly inverse: Pseudoinverse }

  /** With `isIndependent`, the columns are known to be, and none is left out. */
  static *of(
    machine: Machine,
    A: CsrMatrix,
    analysis: QrAnalysis,
    isIndependent = false,
  ): Job<Pseudoinverse> {
    const scale = columnScales(A)
    const tolerance = isIndependent ? 0 : Math.min(MAX_TOLERANCE, (40 + 2 * A.rows) * Number.EPSILON)
    let best: { factors: QrFactors; least: number } | undefined
    let maxFlops = Infinity
    for (const threshold of THRESHOLDS) {
      const factors = yield* factoriseQr(machine, A, scale, analysis, { tolerance, threshold }, maxFlops)
      if (!factors) break
      const least = isIndependent ? Infinity : yield* factors.leastSingularValue()
      const before = best?.least ?? 0
      if (!best || least > before) best = { factors, least }
      // Once another choice of columns is no better, it is the matrix that is ill conditioned.
      if (least > tolerance && (factors.rank === A.cols || least > TRUSTED || least < 10 * before)) break
      maxFlops = Math.min(maxFlops, MAX_GROWTH * factors.flops + FREE_FLOPS)
    }
    return new Pseudoinverse(machine, best!.factors, scale, best!.least > tolerance / 100)
  }

  private constructor(machine: Machine, factors: QrFactors, scale: Float64Array, revealsRank: boolean) {
    this.machine = machine
    this.factors = factors
    this.scale = scale
    this.revealsRank = revealsRank
  }

  /** A⁺ b */
  *apply(b: Float64Array): Job<Float64Array> {
    return yield* this.withoutNullSpace(yield* this.basicSolution(b))
  }

  /** A⁺ᵀ b */
  *applyTransposed(b: Float64Array): Job<Float64Array> {
    const y = yield* this.factors.solveRTransposed(this.scaled(yield* this.withoutNullSpace(b)))
    yield* this.factors.applyQ(y, false)
    return y
  }

  private scaled(x: Float64Array): Float64Array {
    return x.map((element, col) => this.scale[col] * element)
  }

  /** What is left of x after its least-squares fit by the null vectors. */
  private *withoutNullSpace(x: Float64Array): Job<Float64Array> {
    const { machine, factors } = this
    if (factors.rank === x.length) return x
    if (!this.nullSpace) {
      const basis = yield* factors.nullBasis(this.scale)
      const analysis = yield* analyseQr(machine, basis, 'amd')
      this.nullSpace = { basis, inverse: yield* Pseudoinverse.of(machine, basis, analysis, true) }
    }
    const fit = multiply(this.nullSpace.basis, yield* this.nullSpace.inverse.basicSolution(x))
    return x.map((element, col) => element - fit[col])
  }

  /** The least-squares solution that has zeros for the dependent columns. */
  private *basicSolution(b: Float64Array): Job<Float64Array> {
    const c = b.slice()
    yield* this.factors.applyQ(c, true)
    return this.scaled(yield* this.factors.solveR(c))
  }
}

function columnScales({ cols, colIdx, values }: CsrMatrix): Float64Array {
  const [units, squares] = [new Float64Array(cols), new Float64Array(cols)]
  for (let k = 0; k < values.length; k++) units[colIdx[k]] = Math.max(units[colIdx[k]], Math.abs(values[k]))
  for (let col = 0; col < cols; col++) units[col] = units[col] > 0 ? unitFor(units[col]) : 1
  for (let k = 0; k < values.length; k++) squares[colIdx[k]] += (units[colIdx[k]] * values[k]) ** 2
  return units.map((unit, col) => (squares[col] > 0 ? unit * unitFor(Math.sqrt(squares[col])) : 1))
}
