import { NumericalError, SparseloomError } from '../base/errors.ts'
import type { Engine } from '../runtime/engine.ts'
import { Attempt, type Problem } from './attempt.ts'
import type { Choice } from './choose.ts'
import { probedEquations } from './equations.ts'
import { Fallbacks } from './fallbacks.ts'
import { isFinal, iterate, type Outcome, type Reason } from './iterate.ts'
import type { AbandonRule, Monitor } from './monitor.ts'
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

export interface Solution extends Outcome {
  readonly x: Float64Array
  readonly residual: number
  readonly backwardError: number
  /** The last to run. */
  readonly attempt: Attempt
  readonly tried: Trial[]
}

/** Single precision has stalled if, after a fair trial, it needs many times the iterations that it has had. */
const hasStalled: AbandonRule = (done, needed) => done >= 300 && needed > 20 * done

/** A place in the list of choices. Once single precision has failed, the choices are tried in double. */
interface Position {
  readonly index: number
  readonly isDouble: boolean
}

/** Tries one choice after another until x is found. Later solves start from the choice that last found it. */
export class Escalation {
  /** The time spent on set-ups since the values last changed. */
  setupMs = 0
  private readonly engine: Engine
  private readonly settings: Settings
  private readonly isLazy: boolean
  private problem: Problem
  private fallbacks: Fallbacks
  private attempt?: Attempt
  private position: Position = { index: 0, isDouble: false }
  /** Where a solve starts. */
  private home = this.position
  /** Set-ups that failed, until a solve has reported them. */
  private trials: Trial[] = []

  constructor(engine: Engine, problem: Problem, settings: Settings, isLazy: boolean) {
    this.engine = engine
    this.problem = problem
    this.settings = settings
    this.isLazy = isLazy
    this.fallbacks = new Fallbacks(problem.matrix, settings, engine.backend)
  }

  /** Sets up the first choice that can be, or throws the error of the last. */
  async start(): Promise<void> {
    const failure = await this.moveTo(this.home)
    if (failure) throw failure
    this.home = this.position
  }

  async solve(b: Float64Array, x0: Float64Array | undefined, monitor: Monitor): Promise<Solution> {
    if (this.position !== this.home) await this.start()
    const { equations = await probedEquations(b.length, this.problem.product!) } = this.problem
    const refinement = new Refinement(equations, b, monitor.rtol)
    if (x0) await refinement.guess(x0)
    let last: (Outcome & { attempt: Attempt }) | undefined
    for (;;) {
      const attempt = this.attempt!
      const before = monitor.iterations
      monitor.begin(attempt.device ? hasStalled : attempt.choice.shouldAbandon)
      attempt.iteration.weigh(equations)
      const outcome = await iterate(attempt.iteration, refinement, monitor).catch(asFailure)
      const reason = outcome instanceof Error ? outcome.message : outcome.reason
      this.record(attempt.choice, reason, monitor.iterations - before)
      if (outcome instanceof Error) refinement.revert()
      else last = { ...outcome, attempt }

      if (last && isFinal(last)) this.home = this.position
      else if (!(last && monitor.isExhausted)) {
        monitor.beginSetup()
        await this.moveTo({ index: this.position.index + (attempt.device ? 0 : 1), isDouble: true })
      }
      if (this.attempt !== attempt) continue
      if (!last) throw outcome
      const { residual, backwardError } = refinement.fullAccuracy
      monitor.correct(residual)
      return { ...last, x: refinement.solution(), residual, backwardError, tried: this.trials.splice(0) }
    }
  }

  /** If the values are refused, the old ones still hold. */
  async update(problem: Problem): Promise<void> {
    const start = performance.now()
    const fresh = new Escalation(this.engine, problem, this.settings, false)
    const [first, attempt] = [fresh.fallbacks.at(0)!, this.attempt!]
    const isSame =
      first.method === attempt.choice.method &&
      first.precond.name === attempt.choice.precond.name &&
      first.backend === attempt.choice.backend
    if (!isSame || !attempt.canReload(problem) || (await attempt.update(problem).catch(asFailure))) {
      await fresh.start()
      this.dispose()
      this.attempt = fresh.attempt
    }
    this.problem = problem
    this.fallbacks = fresh.fallbacks
    this.position = this.home = fresh.position
    this.trials = fresh.trials
    this.setupMs = performance.now() - start
  }

  dispose(): void {
    this.attempt?.dispose()
  }

  /** Moves to the first choice from a position on that can be set up. If there is none, returns the last failure. */
  private async moveTo({ index: first, isDouble }: Position): Promise<SparseloomError | undefined> {
    const start = performance.now()
    let failure: SparseloomError | undefined
    for (let index = first, choice; (choice = this.fallbacks.at(index)); index++) {
      const placed: Choice = isDouble ? { ...choice, backend: 'cpu' } : choice
      const made = await Attempt.create(this.engine, this.problem, placed, this.settings, this.isLazy).catch(
        asFailure,
      )
      failure = made instanceof Error ? made : undefined
      if (made instanceof Error) this.record(placed, made.message, 0)
      else {
        this.dispose()
        this.attempt = made
        this.position = { index, isDouble }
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
