/* Which way of solving to try next, and when to give one up. docs/solvers.md describes the rules. */
import { ExecutionError } from '../base/errors.ts'
import { analysisNs } from '../direct/estimate.ts'
import { requireBudget } from '../precond/factored/budget.ts'
import type { Engine } from '../runtime/engine.ts'
import { type Attempt, IterativeAttempt } from './attempt.ts'
import { type Candidate, candidatesFor, costOf, factorisationFor, factorSolveNs } from './candidates.ts'
import { type Choice, isDirect, namedChoice } from './choose.ts'
import { DirectAttempt, isSingularity } from './direct-attempt.ts'
import type { AbandonRule } from './monitor.ts'
import { type Problem } from './problem.ts'
import { leavesChoiceOpen, type Settings } from './settings.ts'
import { type Survey, surveyOf } from './survey.ts'

/** A factorisation is sure to work, so it is preferred unless another way is expected to be this many times quicker. */
const CERTAINTY = 1.3

/** An analysis is made whatever the guess at its result, before a way that costs this many times as much to set up. */
const CHEAP_ANALYSIS = 8

/** Some matrices need only a few iterations. That is tried where this many cost under a share of the factorisation. */
const PROBE = { iterations: 15, share: 1 / 3 }

/** An attempt that needs fewer iterations than this is left to finish. */
const NEARLY_DONE = 30

/** A candidate that is given up may be taken up once more. */
const MAX_VISITS = 2

/** A reused solver changes its method only for one whose solves are expected to be this many times quicker. */
const MIN_GAIN = 2

/** The regularised form of a singular matrix takes about this many times as long to factorise. */
const REGULARISED_COST = 4

export class Chooser {
  private readonly engine: Engine
  private readonly problem: Problem
  private readonly settings: Settings
  /** Absent if the caller has left nothing to choose. */
  private readonly survey?: Survey
  private readonly others: Candidate[]
  private direct?: Candidate
  private regularised?: Candidate
  private isAnalysed = false
  /** The analysis, from when it is made until it is used or no longer likely to be. */
  private analysed?: DirectAttempt
  /** How often each candidate has been tried since the last solve that ended badly. */
  private readonly visits = new Map<Candidate, number>()
  /** The modelled time of what has failed in this solve. */
  private wastedNs = 0
  private solves = 0

  constructor(engine: Engine, problem: Problem, settings: Settings) {
    const named = namedChoice(settings)
    this.engine = engine
    this.problem = problem
    this.settings = settings
    this.survey = named ? undefined : surveyOf(engine, problem.matrix, problem.equations!.rowNorms)
    this.others = named
      ? [{ choice: named, iterationNs: 0, setupNs: 0, solveNs: 0 }]
      : candidatesFor(problem.matrix, this.survey!, settings)
  }

  /** The candidate that is expected to be quickest. Before the factorisation is taken, it is analysed. */
  async next(): Promise<Candidate | undefined> {
    const isFirst = this.visits.size === 0
    // At first only the incomplete factorisation and, where it is sure to be symmetric, multigrid are weighed.
    const openers = this.others.slice(0, this.survey?.sign && !this.isAskedToIterate ? 2 : 1)
    const best = this.cheapest(isFirst && this.survey?.hasPivots ? openers : this.others)
    if (best && isFirst && this.isAskedToIterate) return this.visit(best)
    // The survey and the guess at the fill are each a few passes over the matrix.
    await this.engine.pacer.pause()
    for (let direct; (direct = this.openFactorisation()); await this.analyse(direct)) {
      const canAnalyse = !this.isAnalysed && isDirect(direct.choice.method)
      if (best && this.beats(best, direct, isFirst)) {
        const priceOfKnowing = analysisNs(this.problem.matrix)
        if (!canAnalyse || best.setupNs + this.wastedNs < CHEAP_ANALYSIS * priceOfKnowing) break
      } else if (!canAnalyse) return this.visit(direct)
    }
    return best && this.visit(best)
  }

  /** Sets a candidate up. With `isLazy`, an incomplete factorisation is left to fuse with the first solve. */
  async attempt(candidate: Candidate, backend: Choice['backend'], isLazy: boolean): Promise<Attempt> {
    const { engine, problem, settings } = this
    const { method, precond } = candidate.choice
    if (!isDirect(method))
      return IterativeAttempt.create(engine, problem, { method, precond, backend }, settings, isLazy)
    try {
      return await this.factorised(candidate, false)
    } catch (error) {
      // A factorisation that the caller named reports a singular matrix. Our own choice goes on to solve it.
      if (settings.method || !isSingularity(error)) throw error
      return this.factorised(candidate, true)
    }
  }

  /** Gives a candidate up once its remaining iterations would take longer than another way altogether. */
  ruleFor(candidate: Candidate): AbandonRule {
    return (done, needed) => {
      const spentNs = this.wastedNs + candidate.setupNs + done * candidate.iterationNs
      const remainingNs = needed * candidate.iterationNs
      candidate.solveNs = remainingNs
      if (needed <= NEARLY_DONE) return false
      const other = this.cheapest(this.others.filter((own) => own !== candidate))
      if (other && remainingNs > costOf(other)) return true
      const direct = this.openFactorisation()
      // The more has been spent, the less another forecast is trusted.
      return direct !== undefined && remainingNs + spentNs / 2 > costOf(direct)
    }
  }

  /** `isForGood` unless it was only too slow. */
  failed(candidate: Candidate, iterations: number, isForGood: boolean): void {
    this.wastedNs += candidate.setupNs + iterations * candidate.iterationNs
    if (isForGood) this.visits.set(candidate, MAX_VISITS)
    if (candidate !== this.direct || this.settings.method || this.regularised) return
    this.regularised = { ...candidate, setupNs: REGULARISED_COST * candidate.setupNs }
    this.others.push(this.regularised)
  }

  succeeded(candidate: Candidate, iterations: number): void {
    if (candidate.iterationNs > 0) candidate.solveNs = iterations * candidate.iterationNs
    this.solves++
    this.wastedNs = 0
    this.dispose()
  }

  /** After a solve that ended badly: what it showed of the candidates may hold only for its tolerance, or its b. */
  forget(): void {
    const { problem, survey, settings, others } = this
    if (survey)
      candidatesFor(problem.matrix, survey, settings).forEach(
        ({ solveNs }, k) => (others[k].solveNs = solveNs),
      )
    this.visits.clear()
    this.wastedNs = 0
    this.dispose()
  }

  /** The candidate that would go on with a choice that was made for other values, if it is still a good one. */
  counterpartOf({ method, precond }: Choice): Candidate | undefined {
    const own = isDirect(method) && this.survey ? this.openFactorisation() : this.others[0]
    return own?.choice.method === method && own.choice.precond.name === precond.name ? own : undefined
  }

  /** Marks the candidate that a solve starts with. */
  resume(candidate: Candidate): void {
    if (!this.visits.has(candidate)) this.visit(candidate)
  }

  /** The factorisation, once as many solves again as there have been would repay it. */
  async upgradeFrom(current: Candidate): Promise<Candidate | undefined> {
    if (this.isAskedToIterate || this.solves * current.solveNs < analysisNs(this.problem.matrix))
      return undefined
    for (let direct; (direct = this.openFactorisation()); await this.analyse(direct)) {
      const savedNs = this.solves * (current.solveNs - direct.solveNs)
      if (MIN_GAIN * direct.solveNs > current.solveNs || direct.setupNs > savedNs) break
      if (this.isAnalysed) return this.visit(direct)
    }
    return undefined
  }

  dispose(): void {
    this.analysed?.dispose()
    this.analysed = undefined
  }

  /** These options mean nothing to a factorisation, so it is only the last resort of one who gives them. */
  private get isAskedToIterate(): boolean {
    return !leavesChoiceOpen(this.settings) || this.engine.backend === 'gpu'
  }

  private beats(candidate: Candidate, direct: Candidate, isFirst: boolean): boolean {
    const probeNs = candidate.setupNs + PROBE.iterations * candidate.iterationNs
    if (isFirst && probeNs < PROBE.share * costOf(direct)) return true
    return CERTAINTY * (this.wastedNs / 2 + costOf(candidate)) < costOf(direct)
  }

  private openFactorisation(): Candidate | undefined {
    if (!this.survey) return undefined
    this.direct ??= factorisationFor(this.problem.matrix, this.survey, this.settings)
    return this.direct && !this.visits.has(this.direct) ? this.direct : undefined
  }

  /** Replaces the guess at the factorisation's cost with the prediction of its analysis. */
  private async analyse(direct: Candidate): Promise<void> {
    this.isAnalysed = true
    try {
      this.analysed = await this.analysis(direct, false)
    } catch (error) {
      if (isSingularity(error)) this.analysed = await this.analysis(direct, true)
      else if (!(error instanceof ExecutionError && error.code === 'OUT_OF_MEMORY')) throw error
    }
    const { ns = 0, entries = 0, fits = false } = this.analysed?.prediction ?? {}
    direct.setupNs = fits && entries <= this.settings.budget ? ns : Infinity
    direct.solveNs = factorSolveNs(entries)
  }

  /** Zero pivots are set aside from the start where that costs nothing, which is for a symmetric matrix. */
  private analysis(candidate: Candidate, isSingular: boolean): Promise<DirectAttempt> {
    const { engine, problem, survey } = this
    const { method, factorOrdering } = this.settings
    const isRegularised = candidate === this.regularised
    return DirectAttempt.analyse(
      engine,
      problem,
      { ...candidate.choice, backend: 'cpu' },
      {
        kind: method === 'cholesky' || method === 'ldlt' || method === 'lu' ? method : 'auto',
        // Dissection does little for a graph with hubs, and would be wasted on one that is then solved iteratively.
        ordering: factorOrdering ?? (survey?.hasHubs ? 'amd' : 'auto'),
        zeroPivots: isSingular || isRegularised || survey?.isSymmetric ? 'set aside' : 'refuse',
        isRegularised,
      },
    )
  }

  private async factorised(candidate: Candidate, isSingular: boolean): Promise<DirectAttempt> {
    const attempt = this.analysed ?? (await this.analysis(candidate, isSingular))
    this.analysed = undefined
    try {
      requireBudget(attempt.prediction.entries, this.settings.budget)
      await attempt.factorise()
      return attempt
    } catch (error) {
      attempt.dispose()
      throw error
    }
  }

  private cheapest(candidates: readonly Candidate[]): Candidate | undefined {
    let best: Candidate | undefined
    for (const own of candidates)
      if ((this.visits.get(own) ?? 0) < MAX_VISITS && (!best || costOf(own) < costOf(best))) best = own
    return best
  }

  private visit(candidate: Candidate): Candidate {
    this.visits.set(candidate, (this.visits.get(candidate) ?? 0) + 1)
    return candidate
  }
}
