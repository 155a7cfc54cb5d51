import { NumericalError, SparseloomError } from '../base/errors.ts'
import type { Engine } from '../runtime/engine.ts'
import { Attempt, type Problem } from './attempt.ts'
import type { Choice } from './choose.ts'
import type { Outcome, Reason } from './iterate.ts'
import { ladderOf } from './ladder.ts'
import type { Impatience, Monitor } from './monitor.ts'
import type { Settings } from './settings.ts'

/** What came of one choice. */
export interface Trial {
  readonly method: string
  readonly precond: string
  readonly backend: 'cpu' | 'gpu'
  /** Why it ended, or the message of the error that it could not be set up for. */
  readonly reason: Reason | (string & {})
  readonly iterations: number
}

/** Single precision has stalled if, after a fair trial, it needs many times the iterations that it has had. */
const hasStalled: Impatience = (done, needed) => done >= 300 && needed > 20 * done

/** Climbs a ladder of choices until one converges, and stays there for later solves. */
export class Escalation {
  /** The time spent on set-ups since the values last changed. */
  setupMs = 0
  private readonly engine: Engine
  private readonly settings: Settings
  private readonly isLazy: boolean
  private problem: Problem
  private ladder: Iterator<Choice>
  private attempt?: Attempt
  /** Set-ups that failed, until a solve has reported them. */
  private trials: Trial[] = []

  constructor(engine: Engine, problem: Problem, settings: Settings, isLazy: boolean) {
    this.engine = engine
    this.problem = problem
    this.settings = settings
    this.isLazy = isLazy
    this.ladder = ladderOf(problem.matrix, settings, engine.backend)
  }

  /** Sets up the first choice that can be, or throws the error of the last. */
  async start(): Promise<void> {
    const failure = await this.climb()
    if (failure) throw failure
  }

  async solve(
    b: Float64Array,
    x0: Float64Array | undefined,
    monitor: Monitor,
  ): Promise<Outcome & { attempt: Attempt; tried: Trial[] }> {
    let best: (Outcome & { attempt: Attempt }) | undefined
    for (;;) {
      const attempt = this.attempt!
      const before = monitor.iterations
      monitor.begin(attempt.device ? hasStalled : attempt.choice.impatience)
      const outcome = await attempt.solve(b, best?.x ?? x0, monitor).catch(asFailure)
      this.record(
        attempt.choice,
        outcome instanceof Error ? outcome.message : outcome.reason,
        monitor.iterations - before,
      )
      if (!(outcome instanceof Error)) best = { ...outcome, attempt }
      const isOver = best?.reason === 'converged' || (best && monitor.isExhausted)
      if (!isOver) await this.climb(attempt.device && { ...attempt.choice, backend: 'cpu' })
      if (this.attempt !== attempt) continue
      if (!best) throw outcome
      monitor.correct(best.residual)
      return { ...best, tried: this.trials.splice(0) }
    }
  }

  /** If the values are refused, the old ones still hold. */
  async update(problem: Problem): Promise<void> {
    const start = performance.now()
    const fresh = new Escalation(this.engine, problem, this.settings, false)
    const first: Choice = ladderOf(problem.matrix, this.settings, this.engine.backend).next().value
    const { choice, scheme } = this.attempt!
    const isSame =
      first.method === choice.method &&
      first.precond.name === choice.precond.name &&
      first.backend === choice.backend
    if (isSame && scheme.system.M.isReloadable && !(await this.attempt!.update(problem).catch(asFailure)))
      fresh.ladder.next()
    else {
      await fresh.start()
      this.dispose()
      this.attempt = fresh.attempt
    }
    this.problem = problem
    this.ladder = fresh.ladder
    this.trials = fresh.trials
    this.setupMs = performance.now() - start
  }

  dispose(): void {
    this.attempt?.dispose()
  }

  /** Moves to `first`, or to the next choice, that can be set up. If there is none, returns the last failure. */
  private async climb(first?: Choice): Promise<SparseloomError | undefined> {
    const start = performance.now()
    let failure: SparseloomError | undefined
    for (let choice = first ?? this.ladder.next().value; choice; choice = this.ladder.next().value) {
      // Once single precision has failed, the rest is tried in double.
      const placed: Choice = this.attempt ? { ...choice, backend: 'cpu' } : choice
      const made = await Attempt.create(this.engine, this.problem, placed, this.settings, this.isLazy).catch(
        asFailure,
      )
      failure = made instanceof Error ? made : undefined
      if (made instanceof Error) this.record(placed, made.message, 0)
      else {
        this.dispose()
        this.attempt = made
        break
      }
    }
    this.setupMs += performance.now() - start
    return failure
  }

  private record({ method, precond, backend }: Choice, reason: string, iterations: number): void {
    this.trials.push({ method, precond: precond.name, backend, reason, iterations })
  }
}

/** An error that another choice might avoid. Any other is thrown on. */
function asFailure(error: unknown): SparseloomError {
  const isNumerical = error instanceof NumericalError && error.code !== 'OUT_OF_RANGE'
  if (
    isNumerical ||
    (error instanceof SparseloomError && ['TOO_LARGE', 'OUT_OF_MEMORY'].includes(error.code))
  )
    return error
  throw error
}
