import {
  errorMeasure,
  excessOf,
  isAtFloor,
  meetsTolerance,
  passesUnitFreeTest,
  withoutSlack,
} from './accuracy.ts'
import type { Corrector } from './corrector.ts'
import type { Halt } from './methods/method.ts'
import type { Monitor } from './monitor.ts'
import type { Refinement } from './refinement.ts'

/** Why a solve ended. */
export type Reason = 'converged' | 'rounding' | 'maxiter' | 'slow' | 'stagnated' | Exclude<Halt, 'spent'>

export interface Outcome {
  readonly reason: Reason
  readonly converged: boolean
}

/** A cycle gains no more than this many roundings of the back end. */
const REACH = 100

/** A solve has stagnated after this many cycles in a row without progress. */
const PATIENCE = 3

/** Progress is to get below this share of the best residual; a cycle that ended early owes more. */
const PROGRESS = 0.999
const PROGRESS_IF_EARLY = 0.9

/** After a cycle that met its own goal and yet not the test, the next aims this much lower than seems needed. */
const OVERSHOOT = 4

/** In floors: what a cycle aims at, what no x is hoped to reach, and where stagnation is put down to rounding. */
const FLOORS = { aim: 1 / 4, unreachable: 1 / 30, stagnant: 16 }

/** A cycle that ends this many times worse than it had been is run again, as far as its best iteration. */
const RELAPSE = 3

/** The share of the tolerance that is left to the method, however much the defect of b takes. */
const MIN_TOLERANCE_LEFT = 1 / 20

/** Whether no other method could do better. */
export function isFinal({ reason }: Outcome): boolean {
  return reason === 'converged' || reason === 'rounding' || reason === 'inconsistent'
}

/** Runs a method until x is accurate enough or stops improving. It leaves the best x. */
export async function iterate(
  corrector: Corrector,
  refinement: Refinement,
  monitor: Monitor,
): Promise<Outcome> {
  for (;;) {
    const outcome = await reduceResidual(corrector, refinement, monitor)
    // The iterations may run out while x is only being made sure of.
    if (outcome.reason === 'maxiter' && refinement.isWithin(monitor.rtol))
      return { reason: 'converged', converged: true }
    if (!outcome.converged) return outcome
    if (corrector.substitute) await refinement.polish(corrector, monitor.boundsError)
    else if (await refinement.tighten(monitor.boundsError)) continue
    return outcome
  }
}

/** Runs cycles of a method until the residual passes the tests of accuracy.ts or stops falling. */
async function reduceResidual(
  corrector: Corrector,
  refinement: Refinement,
  monitor: Monitor,
): Promise<Outcome> {
  const { least } = refinement
  const rtol =
    least < monitor.rtol ? Math.max(monitor.rtol - least, MIN_TOLERANCE_LEFT * monitor.rtol) : monitor.rtol
  const targets = { rtol, componentwise: refinement.target }
  /** The residual that the method itself reduces. */
  const ownResidual = (): number => refinement.accuracy[corrector.weights ? 'scaledResidual' : 'residual']
  let [lowest, idle, wasAtFloor] = [ownResidual(), 0, false]
  let halt: Halt | undefined

  for (;;) {
    const { accuracy, leastMeasure } = refinement
    monitor.correct(refinement.fullAccuracy.residual)
    const judged = corrector.weights ? withoutSlack(accuracy) : accuracy
    if (meetsTolerance(judged, targets)) return verdict(refinement, monitor, 'inconsistent', 1)
    const atFloor = isAtFloor(judged, targets, 1) && errorMeasure(accuracy) < 1
    if (atFloor && (wasAtFloor || rtol < FLOORS.unreachable * accuracy.floor))
      return verdict(refinement, monitor, 'rounding', 1)
    if (halt === 'inconsistent' || monitor.remaining === 0 || idle >= PATIENCE) break
    wasAtFloor = atFloor

    const overshoot = halt === 'spent' ? OVERSHOOT : 1
    const goal = 1 / (overshoot * Math.max(1, excessOf(judged, targets, FLOORS.aim)))
    const isMasked = !atFloor && accuracy.residual <= Math.max(rtol, accuracy.floor)
    halt = await improve(corrector, refinement, monitor, goal, isMasked || (!atFloor && idle > 0 && !!halt))

    const progress = halt ? PROGRESS_IF_EARLY : PROGRESS
    const hasFailed = (halt !== undefined && halt !== 'spent') || !Number.isFinite(ownResidual())
    if (ownResidual() < progress * lowest || refinement.leastMeasure < progress * leastMeasure) idle = 0
    else idle = hasFailed ? PATIENCE : idle + 1
    if (ownResidual() < lowest) lowest = ownResidual()
  }

  const hasDiverged = !Number.isFinite(ownResidual())
  refinement.revert()
  monitor.correct(refinement.fullAccuracy.residual)
  const margin = idle < PATIENCE ? 1 : FLOORS.stagnant
  if (isAtFloor(refinement.accuracy, targets, margin)) return verdict(refinement, monitor, 'rounding', margin)
  if (halt === 'inconsistent') return { reason: halt, converged: false }
  if (idle < PATIENCE) return { reason: monitor.isExhausted ? 'maxiter' : 'slow', converged: false }
  const failure = halt === undefined || halt === 'spent' ? (hasDiverged ? 'diverged' : 'stagnated') : halt
  return { reason: failure, converged: false }
}

/** The outcome for an x that cannot be improved. `otherwise` is the reason if it misses the tolerance. */
function verdict(refinement: Refinement, monitor: Monitor, otherwise: Reason, margin: number): Outcome {
  const { fullAccuracy, least } = refinement
  const { rtol, isNamed } = monitor
  // What b has outside the range of A is no error in x, so only the tolerance applies to it.
  const reducible = refinement.accuracy.componentwiseError
  const accuracy =
    least > 0 ? { ...fullAccuracy, componentwiseError: fullAccuracy.backwardError } : fullAccuracy
  const targets = { rtol, componentwise: reducible <= refinement.target ? Infinity : refinement.target }
  if (meetsTolerance(accuracy, targets)) return { reason: 'converged', converged: true }
  const isRounding = isAtFloor(accuracy, targets, margin)
  if (!isRounding) return { reason: least > 0 ? 'inconsistent' : otherwise, converged: false }
  // At the floor and yet far off, x is huge: A is singular, or nearly, and another method may find a smaller x.
  if (!passesUnitFreeTest(accuracy, targets, margin)) return { reason: 'stagnated', converged: false }
  return { reason: 'rounding', converged: !isNamed }
}

/** Corrects x by one cycle, which aims to reduce the residual to the share `goal`. */
async function improve(
  corrector: Corrector,
  refinement: Refinement,
  monitor: Monitor,
  goal: number,
  dropsNoise: boolean,
): Promise<Halt | undefined> {
  const from = refinement.accuracy.residual
  const reach = Math.max(goal, REACH * corrector.epsilon)
  const best = { share: 1, count: 0 }
  let [count, last] = [0, 1]
  await refinement.pose(corrector, dropsNoise)
  const halt = await corrector.cycle(
    reach,
    () => monitor.remaining,
    (taken, share) => {
      count += taken
      last = share
      if (share < best.share) Object.assign(best, { share, count })
      return monitor.advance(taken, Math.hypot(from * share, refinement.least), share / goal)
    },
  )
  const undo = await refinement.correct(corrector)
  const isWorthReplay = !(last < RELAPSE * best.share) && best.count > 0 && !monitor.hasAbandoned
  if (!isWorthReplay) return halt

  // Iterations repeat bit for bit, so no x need be stored on the way.
  undo()
  await refinement.pose(corrector, dropsNoise)
  await corrector.cycle(
    reach,
    () => best.count,
    (taken) => {
      best.count -= taken
      return monitor.pacer.pause()
    },
  )
  await refinement.correct(corrector)
  return halt
}
