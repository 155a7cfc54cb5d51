import { normalise } from '../matrix/scaling.ts'
import type { Halt } from './methods/method.ts'
import type { Monitor } from './monitor.ts'
import type { Frame, Iteration } from './iteration.ts'

export type Reason = 'converged' | 'maxiter' | 'slow' | 'stagnated' | Exclude<Halt, 'spent'>

export interface Outcome {
  readonly x: Float64Array
  readonly reason: Reason
  readonly residual: number
}

/** A residual this many times that of the start of its cycle is not coming back. */
const DIVERGENCE = 1e10

/** A cycle gains no more than this many roundings of the back end. */
const REACH = 100

/** A solve has stagnated after this many cycles in a row without progress. */
const PATIENCE = 3

/** Progress is to get below this share of the best residual; a cycle that ended early owes more. */
const PROGRESS = 0.999
const PROGRESS_IF_EARLY = 0.9

/** Runs cycles of a method, and judges each by the true residual of its x. */
export async function iterate(
  scheme: Iteration,
  frame: Frame,
  b: Float64Array,
  x0: Float64Array | undefined,
  monitor: Monitor,
  { unit, norm } = normalise(b),
): Promise<Outcome> {
  const x = new Float64Array(b.length)
  if (norm === 0) {
    monitor.correct(0)
    return { x, reason: 'converged', residual: 0 }
  }
  let residual = (await frame.pose(b, x0, unit, norm)) / norm
  let best = residual
  let idle = 0
  let halt: Halt | undefined
  if (x0) x.set(x0)
  monitor.correct(residual)
  while (!(residual <= monitor.rtol) && monitor.remaining > 0 && idle < PATIENCE) {
    halt = await runCycle(scheme, residual, monitor)
    residual = (await frame.residual()) / norm
    monitor.correct(residual)
    const hasFailed = (halt !== undefined && halt !== 'spent') || !Number.isFinite(residual)
    if (residual < (halt ? PROGRESS_IF_EARLY : PROGRESS) * best) idle = 0
    else idle = hasFailed ? PATIENCE : idle + 1
    // The residual of CG may rise while its error falls, so one that merely ran out of iterations is kept.
    if (residual < best || (monitor.isExhausted && idle < PATIENCE)) {
      best = residual
      await frame.read(x, 1 / unit)
    }
  }
  monitor.correct(best)
  if (best <= monitor.rtol) return { x, reason: 'converged', residual: best }
  if (idle < PATIENCE) return { x, reason: monitor.isExhausted ? 'maxiter' : 'slow', residual: best }
  const failure =
    halt === undefined || halt === 'spent' ? (Number.isFinite(residual) ? 'stagnated' : 'diverged') : halt
  return { x, reason: failure, residual: best }
}

/** Iterates from a relative residual until the method has gained what it can, halts, or runs out. */
async function runCycle(scheme: Iteration, from: number, monitor: Monitor): Promise<Halt | undefined> {
  const { method, norm } = scheme
  const { length = Infinity, stride } = method
  const goal = Math.max(monitor.rtol / from, REACH * scheme.ops.epsilon)
  const cycle = method.begin(norm)
  let halt: Halt | undefined
  for (let done = 0; !halt && done < length && monitor.remaining > 0;) {
    const { count, steps } =
      stride && stride.count <= monitor.remaining ? stride : { count: 1, steps: method.iteration }
    const most = Math.min(length - done, Math.floor(monitor.remaining / count))
    for (const report of await (done === 0
      ? scheme.start(goal * norm, steps, most)
      : scheme.run(steps, most))) {
      const seen = cycle.observe(report)
      const share = seen.norm / norm
      done++
      const turn = monitor.advance(count, from * share)
      if (turn) await turn
      halt = share <= goal ? 'spent' : (seen.halt ?? (share < DIVERGENCE ? undefined : 'diverged'))
      if (halt) break
    }
  }
  cycle.conclude?.()
  await scheme.run(method.finish)
  return halt
}
