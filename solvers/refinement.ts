import { allowedError, CONTRACTION } from '../base/accuracy.ts'
import { NumericalError } from '../base/errors.ts'
import { rangesOver, runRanges } from '../base/passes.ts'
import { withScratch } from '../base/scratch.ts'
import { type Arena } from '../kernels/arena.ts'
import { measureResidual, sizeScaled } from '../kernels/passes/equations.ts'
import { clearReals, copyScaled, findLargestGap } from '../matrix/passes/vectors.ts'
import { largestOf, normalise, unitFor } from '../matrix/scaling.ts'
import { type Accuracy, errorMeasure, meetsTolerance } from './accuracy.ts'
import type { Contrast } from './contrast.ts'
import type { Equations } from './equations.ts'
import { ErrorEstimate } from './error-estimate.ts'
import { removeSums } from './floating.ts'
import type { Corrector } from './corrector.ts'

/** A residual that was carried along is believed while its rounding error cannot exceed this share of it. */
const MAX_DRIFT = 0.05

/** Below this, a double has lost digits. */
const MIN_NORMAL = 2 ** -1022

/** An x, as a multiple of the caller's, with the accuracy of the part of its residual that can be reduced. */
interface Iterate {
  readonly x: Float64Array
  readonly r: Float64Array
  accuracy: Accuracy
  /** |A| |x| + |b|, if r was computed from x itself. */
  magnitude?: Float64Array
  /** The sum of the sizes of the vectors whose rounding has entered r since it was so computed. */
  drift: number
}

/**
 * Iterative refinement: x and its residual stay on the host in double precision, and each cycle of a method solves
 * for a correction, on any back end and in any precision. It keeps the best x so far.
 *
 * All vectors are held as multiples of the caller's, by the power of two that brings b near 1.
 */
export class Refinement {
  readonly equations: Equations
  /** The relative residual that no x can go below, as far as is known. */
  readonly least: number = 0
  /** The componentwise error that x must reach, beyond what the tolerance asks. */
  target = Infinity
  private readonly estimate: ErrorEstimate
  /** Whether each residual is judged by its own terms. That takes a product, so it starts with the first answer. */
  private isComponentwise = false
  /** The error of an x, if a factorisation has measured it. */
  private measured?: { readonly x: Float64Array; readonly error?: number }
  /** The caller's b times `unit`. */
  private readonly b: Float64Array
  private readonly unit: number
  private readonly norm: number
  /** The unit and the norm of b with each element divided by the norm of its row. */
  private readonly scaledB: { unit: number; norm: number }
  /** The part of b that is outside the range of A. It is left out of `r`. */
  private readonly defect?: Float64Array
  private current: Iterate
  /** Absent for x = 0. */
  private best?: Iterate
  /** The right-hand side of the correction under way, and its multiple that the back end was given. */
  private posed?: { rhs: Float64Array; unit: number }

  /** The x and the r of the iterate that it will give. */
  private next: Float64Array[] = []
  /** What `correct` would go back to. */
  private previous?: Iterate
  private readonly arena?: Arena
  /** All the vectors that iterates have had. Those that none has now are used again. */
  private readonly vectors: Float64Array[] = []

  /** With an arena, the vectors are held there, where passes over them run compiled and on threads. */
  constructor(equations: Equations, b: Float64Array, rtol: number, arena?: Arena) {
    this.equations = equations
    this.arena = arena
    this.estimate = new ErrorEstimate(() => this.contrast.stiffness)
    this.b = this.newVector()
    this.b.set(b)
    const { unit, norm } = normalise(this.b, equations.reduce)
    runRanges(copyScaled, rangesOver(b.length), this.b, unit, this.b)
    this.unit = unit
    this.norm = norm
    this.scaledB = this.scaledSizeOf(this.b)
    if (equations.floating && norm > 0) {
      // Spread by the size of the rows, it disturbs x least. Spread evenly, it leaves the least residual.
      this.defect = this.defectFor(equations.rowNorms)
      if (!(this.relativeNorm(this.defect) <= rtol / 2)) this.defect = this.defectFor(undefined)
      this.least = this.relativeNorm(this.defect)
    }
    this.current = this.zero()
  }

  /** Of the present x, apart from the defect of b. */
  get accuracy(): Accuracy {
    return this.current.accuracy
  }

  /** Of the present x. */
  get fullAccuracy(): Accuracy {
    const { defect, current } = this
    if (!defect) return current.accuracy
    return this.measure({ ...current, r: current.r.map((value, row) => value + defect[row]) })
  }

  /** The error measure of the best x so far. */
  get leastMeasure(): number {
    return this.best ? errorMeasure(this.best.accuracy) : 1
  }

  /** About the largest error in the present x, over its largest element. */
  get errorEstimate(): number | undefined {
    const { x, accuracy } = this.current
    if (this.norm === 0) return 0
    if (this.measured?.x === x) return this.measured.error
    const size = this.largest(x)
    return size > 0 ? this.estimate.of(accuracy, size) : 1
  }

  /** Whether the present x was given a target, and will do without meeting it. */
  isWithin(rtol: number): boolean {
    const isMet = meetsTolerance(this.fullAccuracy, { rtol, componentwise: Infinity })
    return (
      this.target < Infinity &&
      isMet &&
      this.estimate.isAcceptable(this.accuracy, this.largest(this.current.x))
    )
  }

  /** Starts from a guess, unless it is no better than zero. */
  async guess(x0: Float64Array): Promise<void> {
    if (this.norm === 0) return
    const [x, r] = this.spareVectors(2)
    runRanges(copyScaled, rangesOver(x.length), x0, this.unit, x)
    const guessed = { ...this.current, x, r }
    if (!Number.isFinite(this.largest(x))) return
    await this.recompute(guessed)
    if (errorMeasure(guessed.accuracy) < 1) this.current = this.best = guessed
  }

  /**
   * Gives a corrector the equation for a correction. With `dropsNoise`, rows whose residual is only rounding
   * are taken as solved, or large ones would draw all the method's effort.
   */
  async pose(corrector: Corrector, dropsNoise: boolean): Promise<void> {
    const { current } = this
    if (dropsNoise && !current.magnitude) await this.recompute(current)
    let rhs = current.r
    if (dropsNoise) {
      rhs = rhs.map((value, row) => (Math.abs(value) <= Number.EPSILON * current.magnitude![row] ? 0 : value))
      this.project(rhs)
    }
    const { weights } = corrector
    const weighted = weights ? rhs.map((value, row) => value * weights[row]) : rhs
    const { unit, norm } = normalise(weighted, this.equations.reduce)
    this.posed = { rhs, unit }
    // The vector that will take the next residual is free until then.
    this.next = this.spareVectors(2)
    await corrector.pose(weighted, unit, norm, this.next[1])
  }

  /** Adds the correction that a corrector has found. Returns a function that takes it back. */
  async correct(corrector: Corrector): Promise<() => void> {
    const [before, { unit }] = [this.current, this.posed!]
    this.previous = before
    const [x, r] = this.next
    await corrector.readSolution(x, 1 / unit)
    // A method may have strayed far along a null vector, where x would only lose digits.
    const stepSize = this.largest(x)
    const { waypoint } = corrector
    const lateStep = corrector.substitute
      ? undefined
      : waypoint
        ? this.distance(x, waypoint.x, 1 / unit)
        : stepSize
    if (this.equations.floating) removeSums(this.equations.floating, x, this.equations.reduce)
    const isFromZero = before.drift === 0 && !before.magnitude
    if (!isFromZero) for (let row = 0; row < x.length; row++) x[row] += before.x[row]
    const size = isFromZero && !this.equations.floating ? stepSize : this.largest(x)
    const next = { ...before, x, r, magnitude: undefined }
    next.drift = before.drift + Math.max(stepSize, size)
    this.current = next
    if (!Number.isFinite(size)) next.accuracy = { ...before.accuracy, residual: NaN, scaledResidual: NaN }
    else if (!(await this.carryResidual(corrector, before, next))) await this.recompute(next)
    if (errorMeasure(next.accuracy) < this.leastMeasure) this.best = next
    if (lateStep !== undefined) {
      const after = next.accuracy.scaledResidual
      // The residual may have stopped at its floor, where the method's own went on falling.
      const removedFrom = Math.min(
        before.accuracy.scaledResidual,
        waypoint ? waypoint.ratio * after : Infinity,
      )
      this.estimate.observe(lateStep, removedFrom, after)
    }
    return () => void (this.current = before)
  }

  /**
   * For an x that an iterative method has brought within the tolerance. Makes the test stricter if it could have missed
   * unknowns in small units or, with `boundsError`, too large an error. Returns whether it has.
   */
  async tighten(boundsError: boolean): Promise<boolean> {
    const { current } = this
    if (this.norm === 0) return false
    if (!this.isComponentwise && this.contrast.units > 1) {
      this.isComponentwise = true
      await this.recompute((this.best = current))
      return true
    }
    const target = boundsError ? this.estimate.targetFor(current.accuracy, this.largest(current.x)) : Infinity
    if (!(target < this.target)) return false
    this.target = target
    return true
  }

  /**
   * For an x that a factorisation has brought within the tolerance. Measures its error, and with `boundsError` corrects
   * it while that is too large and falling. The residual, in twice the precision, makes that possible.
   */
  async polish(factorisation: Corrector, boundsError: boolean): Promise<void> {
    let undo = (): void => {}
    for (let last = 1; this.norm > 0;) {
      const { x } = this.current
      await this.pose(factorisation, false)
      const [step] = this.next
      if (!(await factorisation.substitute!())) return void (this.measured = { x })
      await factorisation.readSolution(step, 1 / this.posed!.unit)
      const error = this.largest(step) / this.largest(x)
      if (!(error < CONTRACTION * last)) {
        undo()
        return void (this.measured = { x: this.current.x, error: last })
      }
      this.measured = { x, error }
      if (!boundsError || error <= allowedError()) return
      last = error
      undo = await this.correct(factorisation)
    }
  }

  /** Goes back to zero, for a factorisation. The best x so far is kept, and the tests are as they were at first. */
  restart(): void {
    this.target = Infinity
    this.isComponentwise = false
    this.current = this.zero()
  }

  /** Goes back to the best x so far. */
  revert(): void {
    if (this.current !== this.best) this.current = this.best ?? this.zero()
  }

  /** The present x in the caller's units. It ends the refinement. */
  solution(): Float64Array {
    const { x } = this.current
    const size = this.largest(x)
    if (size > 0 && !(size / this.unit >= MIN_NORMAL && size / this.unit < Infinity)) {
      const exponent = Math.round(Math.log10(size) - Math.log10(this.unit))
      const message = `The solution has elements of about 1e${exponent}, outside the range of a double. Scale A or b.`
      throw new NumericalError('OUT_OF_RANGE', message)
    }
    if (this.unit !== 1) runRanges(copyScaled, rangesOver(x.length), x, 1 / this.unit, x)
    return this.arena ? x.slice() : x
  }

  private get contrast(): Contrast {
    return withScratch(this.arena, () => this.equations.contrast())
  }

  private zero(): Iterate {
    const { b, defect } = this
    const [x, r] = this.spareVectors(2)
    runRanges(clearReals, rangesOver(b.length), x)
    runRanges(copyScaled, rangesOver(b.length), b, 1, r)
    if (defect) for (let row = 0; row < b.length; row++) r[row] -= defect[row]
    const all = this.norm === 0 ? 0 : 1
    const whole = {
      residual: all,
      scaledResidual: all,
      backwardError: all,
      componentwiseError: all,
      floor: 0,
      scaledFloor: 0,
    }
    return { x, r, drift: 0, accuracy: defect ? this.measure({ x, r }) : whole }
  }

  /** Takes the residual from the back end, which is quick, and says whether that is accurate enough. */
  private async carryResidual(corrector: Corrector, before: Iterate, next: Iterate): Promise<boolean> {
    if (this.isComponentwise || !corrector.readResidual || corrector.epsilon > Number.EPSILON) return false
    const [{ r }, { rhs, unit }, { weights }] = [next, this.posed!, corrector]
    await corrector.readResidual(r, 1 / unit)
    if (weights) for (let row = 0; row < r.length; row++) r[row] /= weights[row]
    if (rhs !== before.r) for (let row = 0; row < r.length; row++) r[row] += before.r[row] - rhs[row]
    this.project(r)
    const { residual, scaledResidual } = (next.accuracy = this.measure(next))
    const { noise } = this.equations
    return (
      (next.drift * noise.plain) / this.norm <= MAX_DRIFT * residual &&
      (next.drift * this.scaledB.unit * noise.scaled) / this.scaledB.norm <= MAX_DRIFT * scaledResidual
    )
  }

  /** Computes the residual from x, in extended precision. */
  private async recompute(iterate: Iterate): Promise<void> {
    const { b, defect } = this
    const { x, r } = iterate
    const [lost, magnitude] = this.spareVectors(2, iterate)
    for (let row = 0; row < b.length; row++) {
      r[row] = b[row]
      lost[row] = 0
      magnitude[row] = Math.abs(b[row])
    }
    await this.equations.subtract(x, { sum: r, lost, magnitude })
    for (let row = 0; row < b.length; row++) r[row] += lost[row] - (defect ? defect[row] : 0)
    this.project(r)
    iterate.magnitude = magnitude
    iterate.drift = 0
    iterate.accuracy = this.measure(iterate)
  }

  private measure({ x, r, magnitude }: Pick<Iterate, 'x' | 'r' | 'magnitude'>): Accuracy {
    const { b, scaledB } = this
    const { rowNorms, reduce } = this.equations
    const size = this.largest(x)
    const totals = runRanges(
      measureResidual,
      rangesOver(r.length),
      r,
      b,
      rowNorms,
      scaledB.unit,
      size,
      magnitude ?? r,
      Number(!!magnitude),
      this.isComponentwise ? size / this.contrast.units : size,
    )
    const norms = reduce(
      Float64Array.of(totals.sum(0), totals.sum(1), totals.sum(2), totals.sum(3)),
      'sum',
    ).map(Math.sqrt)
    const [backwardError, byTerms] = reduce(Float64Array.of(totals.max(4), totals.max(5)), 'max')
    return {
      residual: norms[0] / this.norm,
      scaledResidual: norms[1] / scaledB.norm,
      backwardError,
      componentwiseError: Math.max(backwardError, this.isComponentwise ? byTerms : 0),
      floor: norms[2] / this.norm,
      scaledFloor: norms[3] / scaledB.norm,
    }
  }

  private scaledSizeOf(b: Float64Array): { unit: number; norm: number } {
    const { rowNorms, reduce } = this.equations
    const largest = runRanges(sizeScaled, rangesOver(b.length), b, rowNorms, 1).max(0)
    const unit = unitFor(reduce(Float64Array.of(largest), 'max')[0])
    const square = runRanges(sizeScaled, rangesOver(b.length), b, rowNorms, unit).sum(1)
    return { unit, norm: Math.sqrt(reduce(Float64Array.of(square), 'sum')[0]) }
  }

  private defectFor(share: Float64Array | undefined): Float64Array {
    const consistent = this.b.slice()
    removeSums(this.equations.floating!, consistent, this.equations.reduce, share)
    return consistent.map((value, row) => this.b[row] - value)
  }

  /** Vectors with anything in them, which neither this iterate nor any that is still needed has. */
  private spareVectors(count: number, other?: Iterate): Float64Array[] {
    const iterates = [this.current, this.best, this.previous, other]
    const isNeeded = (v: Float64Array): boolean =>
      v === this.posed?.rhs || iterates.some((own) => own?.x === v || own?.r === v || own?.magnitude === v)
    const spare = this.vectors.filter((v) => !isNeeded(v))
    while (spare.length < count) this.vectors.push((spare[spare.length] = this.newVector()))
    return spare
  }

  private newVector(): Float64Array {
    const { length } = this.equations.rowNorms
    return this.arena?.allocate<Float64Array>(Float64Array, length, false) ?? new Float64Array(length)
  }

  /** Removes what rounding has put outside the range of A. */
  private project(r: Float64Array): void {
    const { floating, reduce, rowNorms } = this.equations
    if (floating) removeSums(floating, r, reduce, rowNorms)
  }

  private relativeNorm(v: Float64Array): number {
    const { unit, norm } = normalise(v, this.equations.reduce)
    return norm / unit / this.norm
  }

  /** The largest element of x - factor y. */
  private distance(x: Float64Array, y: Float64Array, factor: number): number {
    const most = runRanges(findLargestGap, rangesOver(x.length), x, factor, y).max()
    return this.equations.reduce(Float64Array.of(most), 'max')[0]
  }

  /** Infinity if an element is not a number, which a reduction by `max` might pass over. */
  private largest(v: Float64Array): number {
    const own = largestOf(v)
    return this.equations.reduce(Float64Array.of(Number.isNaN(own) ? Infinity : own), 'max')[0]
  }
}
