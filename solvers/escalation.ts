import { NumericalError, SparseloomError } from '../base/errors.ts'
import { type Arena } from '../kernels/arena.ts'
import type { Engine } from '../runtime/engine.ts'
import type { Attempt } from './attempt.ts'
import type { Candidate } from './candidates.ts'
import { type Choice, isDirect } from './choose.ts'
import { Chooser } from './chooser.ts'
import { DirectAttempt } from './direct-attempt.ts'
import { probedEquations } from './equations.ts'
import { isFinal, iterate, type Outcome, type Reason } from './iterate.ts'
import type { AbandonRule, Monitor } from './monitor.ts'
import { type Problem } from './problem.ts'
import { Refinement } from './refinement.ts'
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

export interface Solution extends Outcome, Pick<Attempt, 'shift' | 'threads'> {
  readonly x: Float64Array
  readonly residual: number
  readonly backwardError: number
  readonly errorEstimate?: number
  /** The last choice that ran. */
  readonly trial: Trial
  readonly tried: Trial[]
}

/** Single precision has stalled if, after a fair trial, it needs many times the iterations that it has had. */
const hasStalled: AbandonRule = (done, needed) => done >= 300 && needed > 20 * done

/** A candidate on a back end. */
interface Placed {
  readonly candidate: Candidate
  readonly backend: Choice['backend']
}

/** Tries one choice after another until x is found. Later solves start from the choice that last found it. */
export class Escalation {
  /** The time spent on set-ups since the values last changed. */
  setupMs = 0
  private readonly engine: Engine
  private readonly settings: Settings
  private readonly isLazy: boolean
  private problem: Problem
  private chooser: Chooser
  private current?: Placed & { attempt: Attempt }
  /** Where a solve starts. */
  private home?: Placed
  /** Set-ups that failed, until a solve has reported them. */
  private trials: Trial[] = []

  constructor(engine: Engine, problem: Problem, settings: Settings, isLazy: boolean) {
    this.engine = engine
    this.problem = problem
    this.settings = settings
    this.isLazy = isLazy
    this.chooser = new Chooser(engine, problem, settings)
  }

  /** Sets up the first choice that can be, or throws the error of the last. */
  async start(): Promise<void> {
    const failure = await this.moveOn(this.engine.backend)
    if (failure) throw failure
    this.home = this.current
  }

  solve(b: Float64Array, x0: Float64Array | undefined, monitor: Monitor): Promise<Solution> {
    const { engine, problem } = this
    return engine.borrow((scope) =>
      this.refine(b, x0, monitor, engine.heap.holds(problem.matrix.values) ? scope : undefined),
    )
  }

  private async refine(
    b: Float64Array,
    x0: Float64Array | undefined,
    monitor: Monitor,
    arena?: Arena,
  ): Promise<Solution> {
    monitor.beginSetup()
    await this.goHome()
    const { equations = await probedEquations(b.length, this.problem.product!) } = this.problem
    const refinement = new Refinement(equations, b, monitor.rtol, arena)
    if (x0) await refinement.guess(x0)
    let last: Omit<Solution, 'x' | 'residual' | 'backwardError' | 'tried'> | undefined
    for (;;) {
      const current = this.current!
      const { attempt, candidate, backend } = current
      const before = monitor.iterations
      monitor.begin(backend === 'gpu' ? hasStalled : this.chooser.ruleFor(candidate))
      // A factorisation gains nothing from an earlier x, and could inherit a huge one.
      if (last && attempt instanceof DirectAttempt) refinement.restart()
      attempt.corrector.weigh?.(equations)
      const outcome = await iterate(attempt.corrector, refinement, monitor).catch(asFailure)
      const trial = this.record(attempt, outcome, monitor.iterations - before)
      if (outcome instanceof Error) refinement.revert()
      else last = { ...outcome, trial, shift: attempt.shift, threads: attempt.threads }

      if (last && isFinal(last)) {
        this.home = current
        this.chooser.succeeded(candidate, trial.iterations)
      } else if (!(last && monitor.isExhausted)) {
        monitor.beginSetup()
        // Once single precision has failed, the same choice and the rest are tried in double.
        if (backend === 'cpu') this.chooser.failed(candidate, trial.iterations, trial.reason !== 'slow')
        await this.moveOn('cpu', backend === 'gpu' ? candidate : undefined)
        if (this.current !== current) continue
      }
      if (!last || !isFinal(last)) this.chooser.forget()
      if (!last) throw outcome
      const { residual, backwardError } = refinement.fullAccuracy
      monitor.correct(residual)
      const { errorEstimate } = refinement
      return {
        ...last,
        x: refinement.solution(),
        residual,
        backwardError,
        errorEstimate,
        tried: this.trials.splice(0),
      }
    }
  }

  /** If the values are refused, the old ones still hold. */
  async update(problem: Problem): Promise<void> {
    const start = performance.now()
    const fresh = new Escalation(this.engine, problem, this.settings, false)
    const { attempt, backend } = this.current!
    const same = fresh.chooser.counterpartOf(attempt.choice)
    if (same && attempt.canReload(problem) && !(await attempt.update(problem).catch(asFailure))) {
      fresh.current = { candidate: same, backend, attempt }
      this.chooser.dispose()
    } else {
      await fresh.start().finally(() => fresh.current ?? fresh.dispose())
      this.dispose()
    }
    this.problem = problem
    this.chooser = fresh.chooser
    this.home = this.current = fresh.current
    this.trials = fresh.trials
    this.setupMs = performance.now() - start
  }

  dispose(): void {
    this.current?.attempt.dispose()
    this.chooser.dispose()
  }

  /** Goes back to the choice that last worked, if a solve that ended badly has left it, or on to a better one. */
  private async goHome(): Promise<void> {
    const { candidate, backend } = this.home!
    this.chooser.resume(candidate)
    const upgrade = await this.chooser.upgradeFrom(candidate)
    if (upgrade && !(await this.setUp(upgrade, 'cpu'))) this.home = this.current
    else if (this.current !== this.home && !(await this.setUp(candidate, backend))) this.home = this.current
  }

  /** Moves to `first`, or to the next choice, that can be set up. If there is none, returns the last failure. */
  private async moveOn(backend: Choice['backend'], first?: Candidate): Promise<SparseloomError | undefined> {
    let failure: SparseloomError | undefined
    for (let candidate = first ?? (await this.timed(() => this.chooser.next())); candidate;) {
      failure = await this.setUp(candidate, backend)
      if (!failure) break
      candidate = await this.timed(() => this.chooser.next())
    }
    return failure
  }

  private async setUp(candidate: Candidate, wanted: Choice['backend']): Promise<SparseloomError | undefined> {
    const backend = isDirect(candidate.choice.method) ? 'cpu' : wanted
    const attempt = await this.timed(() =>
      this.chooser.attempt(candidate, backend, this.isLazy).catch(asFailure),
    )
    if (attempt instanceof Error) {
      this.record({ choice: { ...candidate.choice, backend } }, attempt, 0)
      this.chooser.failed(candidate, 0, true)
      return attempt
    }
    this.current?.attempt.dispose()
    this.current = { candidate, backend, attempt }
    return undefined
  }

  private async timed<T>(start: () => Promise<T>): Promise<T> {
    const from = performance.now()
    const result = await start()
    this.setupMs += performance.now() - from
    return result
  }

  /** A factorisation that we chose goes by the name of its kind. */
  private record(attempt: Pick<Attempt, 'choice'>, end: Outcome | Error, iterations: number): Trial {
    const { method, precond, backend } = attempt.choice
    const name = attempt instanceof DirectAttempt && !this.settings.method ? attempt.kind : method
    const reason = end instanceof Error ? end.message : end.reason
    const trial = { method: name, precond: precond.name, backend, reason, iterations }
    this.trials.push(trial)
    return trial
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
