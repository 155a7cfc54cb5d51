import { ExecutionError } from '../base/errors.ts'
import { nextTurn } from '../runtime/cpu/host.ts'
import type { Limits, RunOptions } from './settings.ts'

/** A solve lets the event loop turn this often: responsiveness against the cost of a turn. */
const TURN_MS = 15

/** An attempt's rate is first judged after this many iterations, and again whenever they have grown by half. */
const FIRST_REVIEW = 30
const REVIEW_GROWTH = 1.5

/** Whether to give up an attempt that has taken `done` iterations, and at its recent rate needs `needed` more. */
export type Impatience = (done: number, needed: number) => boolean

/** The progress of one solve: it keeps the history, tells the caller, and notices an abort or a crawl. */
export class Monitor {
  readonly rtol: number
  readonly history: number[] = []
  iterations = 0
  private readonly maxiter: number
  private readonly options: RunOptions
  private lastTurn = performance.now()
  private attempt?: {
    start: number
    impatience: Impatience
    review: number
    marks: [done: number, least: number][]
    least: number
  }
  private hasGivenUp = false

  constructor({ rtol, maxiter }: Required<Limits>, options: RunOptions) {
    this.rtol = rtol
    this.maxiter = maxiter
    this.options = options
  }

  /** Iterations that this attempt may still take. */
  get remaining(): number {
    return this.hasGivenUp ? 0 : this.maxiter - this.iterations
  }

  get isExhausted(): boolean {
    return this.iterations >= this.maxiter
  }

  /** Begins an attempt. Without `impatience`, it is not given up. */
  begin(impatience?: Impatience): void {
    this.hasGivenUp = false
    this.attempt = impatience && {
      start: this.iterations,
      impatience,
      review: FIRST_REVIEW / REVIEW_GROWTH ** 2,
      marks: [],
      least: Infinity,
    }
  }

  /** Records the estimate after `count` more iterations. If the event loop is due a turn, returns that. */
  advance(count: number, residual: number): Promise<void> | void {
    this.iterations += count
    this.history.push(residual)
    this.options.onProgress?.({ iteration: this.iterations, residual })
    this.review(residual)
    if (performance.now() - this.lastTurn < TURN_MS) return this.checkAbort()
    return nextTurn().then(() => {
      this.lastTurn = performance.now()
      this.checkAbort()
    })
  }

  /** Replaces the latest estimate with a true residual. */
  correct(residual: number): void {
    this.history[Math.max(0, this.history.length - 1)] = residual
  }

  checkAbort(): void {
    const { signal } = this.options
    if (!signal?.aborted) return
    throw new ExecutionError(
      'ABORTED',
      `The solve was aborted after ${this.iterations} iterations.`,
      {},
      { cause: signal.reason },
    )
  }

  /** The rate is taken over the last two reviews, which is the later half of the attempt. */
  private review(residual: number): void {
    const { attempt } = this
    if (!attempt) return
    const done = this.iterations - attempt.start
    if (residual < attempt.least) attempt.least = residual
    if (done < attempt.review) return
    const { least, marks } = attempt
    attempt.review = REVIEW_GROWTH * done
    if (marks.push([done, least]) < 3) return
    const [then, before] = marks.at(-3)!
    const needed = ((done - then) * Math.log(least / this.rtol)) / Math.log(before / least)
    this.hasGivenUp = least > this.rtol && attempt.impatience(done, needed >= 0 ? needed : Infinity)
  }
}
