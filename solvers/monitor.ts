import type { Pacer } from '../runtime/pacer.ts'
import type { Progress, Tolerance } from './settings.ts'

/** An attempt's rate is first judged after this many iterations, and again whenever they have grown by half. */
const FIRST_REVIEW = 30
const REVIEW_GROWTH = 1.5

/** Whether to give up an attempt that has taken `done` iterations, and at its recent rate needs `needed` more. */
export type AbandonRule = (done: number, needed: number) => boolean

interface Trend {
  readonly start: number
  readonly shouldAbandon: AbandonRule
  /** The count of iterations at which it is next judged. */
  review: number
  /** The lowest excess so far, and what it was at each review. */
  least: number
  readonly marks: [done: number, least: number][]
}

/** The progress of one solve: it keeps the history, tells the caller, and notices an abort or a crawl. */
export class Monitor {
  readonly rtol: number
  /** Whether the caller chose `rtol`, which is then only ever met or missed. */
  readonly isNamed: boolean
  /** Whether the caller has named no tolerance, so that the error of x must be small as well as its residual. */
  readonly boundsError: boolean
  readonly pacer: Pacer
  readonly history: number[] = []
  iterations = 0
  hasAbandoned = false
  private readonly maxiter: number
  private readonly onProgress?: (progress: Progress) => void
  private trend?: Trend

  constructor(
    { rtol, atol, isNamed, maxiter }: Tolerance,
    pacer: Pacer,
    onProgress?: (progress: Progress) => void,
  ) {
    this.rtol = rtol
    this.isNamed = isNamed
    this.boundsError = !isNamed && atol === 0
    this.maxiter = maxiter
    this.pacer = pacer
    this.onProgress = onProgress
  }

  /** Iterations that this attempt may still take. */
  get remaining(): number {
    return this.hasAbandoned ? 0 : Math.max(0, this.maxiter - this.iterations)
  }

  get isExhausted(): boolean {
    return this.iterations >= this.maxiter
  }

  /** Until the next iteration, the pacer's turns are reported as set-up. */
  beginSetup(): void {
    const progress = {
      iteration: this.iterations,
      residual: this.history.at(-1) ?? 1,
      phase: 'setup',
    } as const
    this.pacer.onTurn = () => this.onProgress?.(progress)
  }

  /** Begins an attempt. Without a rule, it is not given up. */
  begin(shouldAbandon?: AbandonRule): void {
    this.hasAbandoned = false
    this.trend = shouldAbandon && {
      start: this.iterations,
      shouldAbandon,
      review: FIRST_REVIEW / REVIEW_GROWTH ** 2,
      marks: [],
      least: Infinity,
    }
  }

  /**
   * Records the estimate of the residual after `count` more iterations, and the factor by which it must still fall.
   * If the event loop is due a turn, returns that.
   */
  advance(count: number, residual: number, excess: number): Promise<void> | void {
    this.iterations += count
    this.history.push(residual)
    this.pacer.onTurn = undefined
    this.onProgress?.({ iteration: this.iterations, residual })
    if (this.trend) this.review(this.trend, excess)
    return this.pacer.pause()
  }

  /** Replaces the latest estimate with a true residual. */
  correct(residual: number): void {
    this.history[Math.max(0, this.history.length - 1)] = residual
  }

  /** The rate is taken over the last two reviews, which is the later half of the attempt. */
  private review(trend: Trend, excess: number): void {
    const done = this.iterations - trend.start
    // Past a goal that proved too near, the rate is taken afresh.
    if (trend.least <= 1 && excess > 1) trend.marks.length = 0
    if (excess < trend.least || trend.least <= 1) trend.least = excess
    if (done < trend.review) return
    const { least, marks } = trend
    trend.review = REVIEW_GROWTH * done
    if (marks.push([done, least]) < 3) return
    const [then, before] = marks.at(-3)!
    const needed = ((done - then) * Math.log(least)) / Math.log(before / least)
    this.hasAbandoned =
      least > 1 && trend.shouldAbandon(done, needed >= 0 && needed < this.remaining ? needed : Infinity)
  }
}
