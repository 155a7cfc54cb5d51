import { conflicts } from '../dag/joint.ts'
import type { Backend } from '../dag/strategies/index.ts'
import { isShared, type TypedArray } from '../kernels/arena.ts'
import type { Loop } from '../kernels/loop.ts'
import { type Pacing, pacingOfStep } from './cpu/team.ts'
import type { Engine } from './engine.ts'
import type { Part } from './part.ts'

/** Loops for each back end, which do not depend on those of the other. Arrays are copied only between phases. */
export type Phase = Record<Backend, Loop[]>

/**
 * Puts each loop in the first phase that it can run in. That is a later one than of any loop that it depends on through
 * a copy: one on the other back end, or one that holds a user's shared array differently. Kernels work on such an array
 * in place, but built-in loops reach only the runtime's own memory.
 */
export function phasesOf(loops: readonly Loop[], { backend: usual, heap }: Engine): Phase[] {
  const isSharedByUser = (array: TypedArray): boolean => isShared(array) && !heap.holds(array)
  const phases: Phase[] = []
  const placed: { loop: Loop; backend: Backend; phase: number }[] = []
  for (const loop of loops) {
    const backend = loop.backend ?? usual
    let phase = 0
    for (const earlier of placed) {
      const arrays = conflictingArrays(earlier.loop, loop)
      const needsCopy =
        earlier.backend !== backend ||
        (backend === 'cpu' && isCustom(earlier.loop) !== isCustom(loop) && arrays.some(isSharedByUser))
      if (arrays.length > 0) phase = Math.max(phase, earlier.phase + Number(needsCopy))
    }
    placed.push({ loop, backend, phase })
    phases[phase] ??= { cpu: [], gpu: [] }
    phases[phase][backend].push(loop)
  }
  return phases
}

/** Runs the phases in turn, and the parts of each side by side. */
export async function runPhases(phases: readonly Part[][], pacing?: Pacing): Promise<void> {
  for (const [index, parts] of phases.entries()) {
    pacing?.pacer.checkAbort()
    const phasePacing = pacing && pacingOfStep(pacing, index, phases.length)
    // The GPU's part comes first, and is under way while the threads run theirs.
    const results = await Promise.allSettled(parts.map((part) => part.run(phasePacing)))
    for (const result of results) if (result.status === 'rejected') throw result.reason
  }
}

function isCustom({ parts }: Loop): boolean {
  return parts[0].name === 'custom'
}

function conflictingArrays(earlier: Loop, later: Loop): TypedArray[] {
  const [first, second] = [earlier, later].map(({ parts }) => parts.flatMap(({ shape }) => shape.accesses))
  return first.filter((a) => second.some((b) => conflicts(a, b))).map(({ array }) => array as TypedArray)
}
