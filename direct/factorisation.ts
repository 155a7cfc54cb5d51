/* The numeric factorisation of an analysed matrix, and the solves with it. */
import { ExecutionError, NumericalError } from '../base/errors.ts'
import { conjugate } from '../matrix/complex.ts'
import { findScales, fitScales, spreadOf } from '../matrix/units.ts'
import { Scope } from '../runtime/memory.ts'
import { type Analysis, analyseMatrix } from './analysis.ts'
import { type BlockFactors, type Size, zeroPivotsOf } from './blocks.ts'
import { freeBytes, tooLarge } from './capacity.ts'
import { lastUpdateFailed, notDefinite, overflowed, singular, unstable } from './failures.ts'
import type { Job, Machine } from './machine.ts'
import type { FactorKind } from './options.ts'
import { Refinement } from './refinement.ts'
import { asCsrMatrix, copyInto, couplingEntries } from './resident.ts'
import { pairedRows, scaleSymmetric, scaleUnsymmetric, STRONG_PIVOT } from './scaling.ts'
import { symmetryFor } from './system.ts'
import { settlePivots } from './zero-pivots.ts'

/** Right-hand sides that share a pass over the factors. More would no longer fit in the first-level cache. */
const BATCH = 8

/** If refinement stops above this, the pivots allowed too much growth, and the matrix is factorised again with strict ones. */
const ACCEPTABLE_ERROR = 1e-11
const STRICT_THRESHOLD = 0.5
/** If it still stops above this, the solve fails. */
const WORST_ERROR = 1e-8

/**
 * A column of the equilibrated matrix that has nothing larger is zero. Where zero pivots are set aside, this must
 * catch rounding before it is pivoted on; where they are refused, the test of the pivots does so afterwards.
 */
const NEGLIGIBLE = { refuse: Number.EPSILON / 4, 'set aside': 256 * Number.EPSILON }

/** Factors with this many times the entries of the first on their analysis have outgrown it. */
const MAX_FILL_GROWTH = 1.5

/** Scales that differ by this factor show different units. */
const UNEVEN_SCALES = 1e3

export interface SolveSettings {
  readonly transpose?: boolean
  /** Default true. Without refinement, the solve is one fixed linear map, and its backward error is not known. */
  readonly refine?: boolean
}

/** What a successful factorisation leaves. */
export interface Factors extends Size {
  readonly kind: FactorKind
  readonly blocks: readonly BlockFactors[]
  /** The pivots that were set aside. */
  readonly zeros: number
  readonly refinement: Refinement
}

export class Factorisation {
  readonly machine: Machine
  analysis: Analysis
  private readonly scope: Scope
  private latest?: Factors
  private isTightened = false
  /** Of the first factors on this analysis. */
  private firstEntries?: number

  /** It takes over the memory of the analysis. Nothing can be solved before `factorise`. */
  constructor(machine: Machine, analysis: Analysis) {
    this.machine = machine
    this.analysis = analysis
    this.scope = new Scope(machine.heap)
  }

  get factors(): Factors {
    if (this.latest) return this.latest
    throw lastUpdateFailed()
  }

  dispose(): void {
    this.discard()
    this.analysis.scope.dispose()
  }

  *factorise(): Job<void> {
    const { analysis, machine } = this
    const needed = analysis.bytes + analysis.workBytes
    if (needed > freeBytes(machine)) throw tooLarge(machine, needed)
    try {
      yield* this.factoriseAs(analysis.kind)
    } catch (error) {
      if (!(error instanceof NumericalError && (yield* this.retryInOtherUnits()))) throw error
    }
    this.firstEntries = this.factors.entries
  }

  /** Factorises new values on the same pattern. It keeps the analysis while that gives what a new one would. */
  *update(values: Float64Array, isIndefinite = false): Job<void> {
    const { machine } = this
    const { system, settings } = this.analysis
    this.discard()
    this.isTightened = false
    system.isScaled = false
    yield* copyInto(system.given.values, values)
    const kind = yield* machine.borrow((work) => this.rescale(work, isIndefinite))
    try {
      if (kind) yield* this.factoriseAs(kind)
      if (kind && this.factors.entries <= MAX_FILL_GROWTH * (this.firstEntries ?? this.analysis.entries))
        return
    } catch (error) {
      // Cholesky has no choice of pivots, so another analysis would fail too.
      const mayBeStale =
        error instanceof NumericalError || (error instanceof ExecutionError && error.code === 'OUT_OF_MEMORY')
      if (!mayBeStale || settings.kind === 'cholesky') throw error
    }
    yield* this.analyseAgain(values, undefined)
    yield* this.factorise()
  }

  /** Solves for each right-hand side. Returns the largest componentwise backward error, or NaN without refinement. */
  *solve(
    rhs: readonly ArrayLike<number>[],
    solutions: readonly Float64Array[],
    settings: SolveSettings = {},
  ): Job<number> {
    let worst = 0
    for (let first = 0; first < rhs.length;) {
      const [b, x] = [rhs.slice(first, first + BATCH), solutions.slice(first, first + BATCH)]
      const error = yield* this.machine.borrow((scope) => this.solveBatch(scope, b, x, settings))
      if (error === undefined) {
        yield* this.tighten(this.factors.kind)
        continue
      }
      worst = Math.max(worst, error)
      first += BATCH
    }
    return worst
  }

  private discard(): void {
    this.latest = undefined
    this.scope.dispose()
  }

  private *analyseAgain(values: Float64Array, colScale: Float64Array | undefined): Job<void> {
    const { system, settings, scope } = this.analysis
    this.discard()
    this.isTightened = false
    this.firstEntries = undefined
    this.analysis = yield* analyseMatrix(
      this.machine,
      { ...asCsrMatrix(system.given), values },
      { ...settings, colScale },
    )
    scope.dispose()
  }

  /**
   * A matching leaves some of the scaling open, and settles that by the caller's units for the columns. Where those
   * differ widely, a regular matrix can look singular. Returns whether it has been factorised from a better start.
   */
  private *retryInOtherUnits(): Job<boolean> {
    const { system, settings } = this.analysis
    if (system.isSymmetric || settings.colScale || spreadOf(system.colScale) < UNEVEN_SCALES) return false
    try {
      yield* this.factoriseInUnits(findScales)
    } catch (error) {
      if (!(error instanceof NumericalError)) throw error
      yield* this.factoriseInUnits(fitScales)
    }
    return true
  }

  private *factoriseInUnits(find: typeof findScales): Job<void> {
    const { system } = this.analysis
    system.unscale()
    const { cols } = yield* find(asCsrMatrix(system.given))
    yield* this.analyseAgain(system.given.values, cols)
    yield* this.factorise()
  }

  /** Scales new values. Returns the kind of factorisation to try on them, or nothing if they need a new analysis. */
  private *rescale(work: Scope, isIndefinite: boolean): Job<FactorKind | undefined> {
    const { machine } = this
    const { system, settings, paired } = this.analysis
    const { rows, colIdx } = system.given
    const symmetry = yield* symmetryFor(machine, system.given, settings.kind)
    if (symmetry?.isHermitian !== (system.isSymmetric ? system.isHermitian : undefined)) return undefined
    // Even if so many pivots were all delayed to one front, that would have no more entries than the matrix.
    const tolerated = Math.sqrt(colIdx.length)
    if (symmetry) {
      const { kind, pairs } = yield* scaleSymmetric(
        machine,
        work,
        system,
        isIndefinite ? 'ldlt' : settings.kind,
      )
      const now = pairedRows(rows, pairs)
      let changed = 0
      for (let row = 0; (paired || now) && row < rows; row++)
        changed += (paired?.[row] ?? 0) ^ (now?.[row] ?? 0)
      return changed <= tolerated ? kind : undefined
    }
    const before = system.rowScale.slice()
    system.scaleRows()
    const drift = spreadOf(before.map((scale, row) => system.rowScale[row] / scale))
    if (drift < UNEVEN_SCALES && system.weakPivots(STRONG_PIVOT) === 0) return 'lu'
    yield* scaleUnsymmetric(machine, work, system, { ...settings, colScale: undefined })
    return system.weakPivots(STRONG_PIVOT) <= tolerated ? 'lu' : undefined
  }

  private *factoriseAs(kind: FactorKind): Job<void> {
    const { machine, scope } = this
    const { system, settings, plans } = this.analysis
    const wanted = this.isTightened ? Math.max(settings.threshold, STRICT_THRESHOLD) : settings.threshold
    // Above a half, a symmetric matrix may have no pivot at all.
    const threshold = kind === 'ldlt' ? Math.min(wanted, 0.5) : wanted
    const rowThreshold = this.isTightened && settings.zeroPivots === 'set aside' ? STRICT_THRESHOLD : 0
    const pivoting = { kind, threshold, rowThreshold, negligible: NEGLIGIBLE[settings.zeroPivots] }
    this.discard()
    machine.progress = { phase: 'factor', fraction: 0 }
    machine.setHermitian(system.isHermitian)
    if (!system.isScaled) yield* system.fill(settings.magnitudes)
    const blocks: BlockFactors[] = []
    let zeros = 0
    for (const plan of plans) {
      const block = yield* plan.factor(scope, system, pivoting)
      if (typeof block === 'number') return yield* this.goOnIndefinite(block)
      yield
      const verdict = yield* settlePivots(machine, block, system.isSymmetric)
      zeros += verdict.zeros
      if (zeros > 0 && settings.zeroPivots === 'refuse') throw singular(this.rowOfZeroPivot(block), zeros)
      if (!verdict.revealsRank && this.mayTighten(kind)) return yield* this.tighten(kind)
      blocks.push(block)
    }
    const sum = (field: 'entries' | 'flops'): number => blocks.reduce((sum, block) => sum + block[field], 0)
    const refinement = new Refinement(machine, scope, system, blocks)
    const entries = sum('entries') + couplingEntries(system.matrix, 0, system.matrix.rows)
    this.latest = { kind, blocks, zeros, refinement, entries, flops: sum('flops'), bytes: scope.bytes }
  }

  private mayTighten(kind: FactorKind): boolean {
    return kind !== 'cholesky' && !this.isTightened
  }

  /** Factorises again with strict pivots, as it will from now on. */
  private tighten(kind: FactorKind): Job<void> {
    this.isTightened = true
    return this.factoriseAs(kind)
  }

  /** After Cholesky has failed in a row. A diagonal says nothing of the other entries of an indefinite matrix, so it is scaled anew. */
  private *goOnIndefinite(row: number): Job<void> {
    const { system, settings } = this.analysis
    if (settings.kind === 'cholesky') throw notDefinite(row)
    system.unscale()
    yield* system.equilibrate()
    yield* this.factoriseAs('ldlt')
  }

  private rowOfZeroPivot({ from, pivots }: BlockFactors): number {
    const row = from + pivots.rowOf[zeroPivotsOf(pivots)[0]]
    return this.analysis.system.rowOf?.[row] ?? row
  }

  /** Returns the backward error, or nothing, with the solutions unwritten, if stricter pivots should be tried. */
  private *solveBatch(
    scope: Scope,
    rhs: readonly ArrayLike<number>[],
    solutions: readonly Float64Array[],
    { transpose = false, refine = true }: SolveSettings,
  ): Job<number | undefined> {
    const { machine } = this
    const { kernels } = machine
    const { system } = this.analysis
    const { refinement, kind, zeros } = this.factors
    const { rows } = system.matrix
    const count = rhs.length
    const isTransposed = transpose && !system.isSymmetric
    // The transpose of a Hermitian matrix is its conjugate.
    const isConjugated = transpose && system.isHermitian && machine.width > 1
    machine.setHermitian(system.isHermitian)
    const byRows = [system.rowOf, system.rowScale] as const
    const byColumns = [system.colOf, system.colScale] as const
    const [b, x, outside] = [count, count, 1].map((vectors) => machine.scalars(scope, vectors * rows))
    rhs.forEach((given, k) => {
      outside.set(given)
      if (isConjugated) conjugate(outside)
      kernels.gatherScaled(rows, machine.from(x, k * rows), outside, ...(isTransposed ? byColumns : byRows))
    })
    if (refine) kernels.gatherScaled(count * rows, b, x)
    yield* refinement.substitute(x, count, isTransposed)
    const error = refine ? yield* refinement.refine(scope, b, x, count, isTransposed) : NaN
    if (error > ACCEPTABLE_ERROR && this.mayTighten(kind)) return undefined
    // With pivots set aside, a large error may only say that the system is not consistent.
    if (error > WORST_ERROR && zeros === 0) throw error === Infinity ? overflowed() : unstable(error)
    solutions.forEach((solution, k) => {
      if (
        !kernels.scatterScaled(
          rows,
          outside,
          machine.from(x, k * rows),
          ...(isTransposed ? byRows : byColumns),
        )
      )
        throw overflowed()
      solution.set(isConjugated ? conjugate(outside) : outside)
    })
    return error
  }
}
