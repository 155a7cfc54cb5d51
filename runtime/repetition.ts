/* How the steps of a `repeat` are grouped and run. */
import { fusibleGroups, type LoopShape } from '../dag/joint.ts'
import type { Comparison, Loop, Repetition, StepLimit } from '../kernels/loop.ts'
import { verifyScalar } from '../kernels/suspect.ts'
import { type Pacing, pacingOfStep } from './cpu/team.ts'
import { backendOf, type Counts, countsOf, type Part, type Ran } from './part.ts'
import { runPhases } from './phases.ts'

/** The most steps, and row loops, that are scheduled as one graph: reuse in the cache against the time of planning. */
const MAX_FUSED = { steps: 8, loops: 32 }

const COMPARISONS: Record<Comparison, (left: number, right: number) => boolean> = {
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
}

/** What a back end offers to run the steps of a repetition. */
export interface Stepper {
  /** The most steps that `advance` takes. */
  readonly stepsAtOnce: number
  advance(steps: number, pacing?: Pacing): Promise<void>
  /** The values that some one-element vectors have now. */
  read(scalars: readonly Float64Array[]): number[] | Promise<number[]>
}

export const ONCE: StepLimit = { times: 1 }

export async function runSteps(
  stepper: Stepper,
  { times, until }: StepLimit,
  pacing?: Pacing,
): Promise<void> {
  const { stepsAtOnce } = stepper
  const blocks = Math.ceil(times / stepsAtOnce)
  for (let block = 0; block < blocks; block++) {
    const turn = block > 0 && pacing?.pacer.pause()
    if (turn) {
      await turn
      pacing!.onProgress?.(block / blocks)
    }
    const steps = Math.min(stepsAtOnce, times - block * stepsAtOnce)
    await stepper.advance(steps, pacing && pacingOfStep(pacing, block, blocks))
    if (!until) continue
    const [left, right] = await stepper.read([until.left, until.right])
    for (const side of [left, right]) verifyScalar('A side of `until`', [side])
    if (COMPARISONS[until.comparison](left, right)) return
  }
}

/** How many steps with these shapes the threads schedule as one graph. */
export function fusedStepsOf(step: readonly LoopShape[], { times, until }: StepLimit): number {
  // A user's graph may be run node by node, and such a program cannot be cut short for the last steps.
  if (times === 1 || until || step.some(({ costs }) => costs !== undefined)) return 1
  if (fusibleGroups([...step, ...step], (shape) => shape).length > 1) return 1
  return Math.min(times, maxFusedSteps(step.length))
}

function maxFusedSteps(loops: number): number {
  return Math.max(1, Math.min(MAX_FUSED.steps, Math.floor(MAX_FUSED.loops / loops)))
}

/** The same work, with the steps of each short repeat written out, so that they fuse with the loops around them too. */
export function withShortRepeatsUnrolled(loops: readonly Loop[]): (Loop | Repetition)[] {
  return loops.flatMap((loop): (Loop | Repetition)[] => {
    const { repetition, backend } = loop
    if (!repetition) return [loop]
    const placed = (some: readonly Loop[]): Loop[] =>
      some.map((inner) => (backend && !inner.backend ? inner.on(backend) : inner))
    const { times, until } = repetition
    const [start, step] = [placed(repetition.start), placed(repetition.step)]
    const unrolled = withShortRepeatsUnrolled(step)
    const size = unrolled.reduce((sum, item) => sum + ('parts' in item ? item.parts.length : Infinity), 0)
    if (times > (until ? 1 : maxFusedSteps(size))) return [...start, { ...repetition, step }]
    return [...start, ...Array.from({ length: times }, () => unrolled).flat()]
  })
}

/** A repetition whose step takes several parts. Each copies its arrays in and out in every step. */
export class RepeatedPhases implements Part {
  readonly backend: Ran
  readonly counts: Counts
  private readonly phases: readonly Part[][]
  private readonly limit: StepLimit

  constructor(phases: readonly Part[][], limit: StepLimit) {
    this.phases = phases
    this.limit = limit
    this.backend = backendOf(phases.flat())
    this.counts = countsOf(phases.flat(), limit.times)
  }

  run(pacing?: Pacing): Promise<void> {
    const stepper: Stepper = {
      stepsAtOnce: 1,
      advance: (_, stepPacing) => runPhases(this.phases, stepPacing),
      read: (scalars) => scalars.map(([value]) => value),
    }
    return runSteps(stepper, this.limit, pacing)
  }

  admit(original: Float64Array, values: Float64Array): void {
    for (const part of this.phases.flat()) part.admit(original, values)
  }

  async setValues(original: Float64Array, values: Float64Array): Promise<void> {
    for (const part of this.phases.flat()) await part.setValues(original, values)
  }
}
