/* The trace of a program under work stealing. Its threads stamp both ends of each item, under the item's first task. */
import { type Arena, ints, reals, upload } from '../../kernels/arena.ts'
import { identity } from '../../reorder/permutation.ts'
import type { Engine } from '../engine.ts'
import type { Program } from './program.ts'
import type { StealingState } from './stealing-state.ts'
import type { Clock, CriticalPath, Recorder, Span } from './trace-types.ts'

/** Times for each stamp. The first task of an aggregate that is split at once is stamped again when it runs. */
const TIMES = 2

export async function stealingRecorder(
  { team }: Engine,
  arena: Arena,
  clock: Clock,
  program: Program,
): Promise<Recorder> {
  const state = program.stealing!
  const { tasks, record } = state
  const [times, cursors] = [reals(arena, 2 * TIMES * tasks), ints(arena, 2 * tasks)]
  const ranOn = ints(arena, tasks)
  const kernel = await team.load({ url: clock.kernel, args: { times, cursors } })
  record.set({ clock: kernel, stamps: upload(arena, identity(2 * tasks)), ranOn })
  return {
    program,
    rewind() {
      for (let stamp = 0; stamp < cursors.length; stamp++) cursors[stamp] = TIMES * stamp
      ranOn.fill(-1)
    },
    save(start, end) {
      const stamps = Float64Array.from(cursors, (cursor) => times[cursor - 1])
      const threadOf = ranOn.slice()
      const isAggregated = record.get('isAggregated') === 1
      return (origin) => {
        const lanes = state.deques.map((): Span[] => [])
        const ms = new Float64Array(tasks)
        threadOf.forEach((thread, task) => {
          if (thread < 0) return
          const [from, to] = [stamps[2 * task] - origin, stamps[2 * task + 1] - origin]
          lanes[thread].push({ activity: 'work', start: from, end: to, node: nodeOf(state, task) })
          ms[task] = to - from
        })
        return {
          lanes: lanes.map((spans) => withWaits(spans, start - origin, end - origin)),
          criticalPath: criticalPathOf(state, ms, isAggregated),
        }
      }
    },
    close() {
      record.set({ clock: 0 })
      team.unload(kernel)
    },
  }
}

function nodeOf({ arrays }: StealingState, task: number): number | undefined {
  return arrays.kernel[task] === 0 ? undefined : arrays.operand[task]
}

/** A thread's work in order. Between its items it is looking for the next, which counts as waiting. */
function withWaits(work: Span[], start: number, end: number): Span[] {
  const spans: Span[] = []
  let reached = start
  for (const span of work.sort((p, q) => p.start - q.start)) {
    spans.push({ activity: 'wait', start: reached, end: span.start }, span)
    reached = span.end
  }
  spans.push({ activity: 'wait', start: reached, end })
  return spans
}

/** The longest path through the items that the run started from, given the time stamped under each task. */
function criticalPathOf(state: StealingState, taskMs: Float64Array, isAggregated: boolean): CriticalPath {
  const { succPtr, succs, aggregatePtr, aggregateOf } = state.arrays
  const [first, size] = isAggregated ? [state.tasks, aggregatePtr.length - 1] : [0, state.tasks]
  const ms = new Float64Array(size)
  taskMs.forEach((own, task) => (ms[isAggregated ? aggregateOf[task] : task] += own))
  // The length of the longest path that starts with each item, and the item that follows it there.
  const length = new Float64Array(size)
  const next = new Int32Array(size).fill(-1)
  let head = size - 1
  for (let item = size - 1; item >= 0; item--) {
    for (let edge = succPtr[first + item]; edge < succPtr[first + item + 1]; edge++) {
      const successor = succs[edge] - first
      if (next[item] < 0 || length[successor] > length[next[item]]) next[item] = successor
    }
    length[item] = ms[item] + (next[item] < 0 ? 0 : length[next[item]])
    if (length[item] >= length[head]) head = item
  }
  const steps: CriticalPath['steps'][number][] = []
  for (let item = head; item >= 0; item = next[item]) {
    const [task, end] = isAggregated ? [aggregatePtr[item], aggregatePtr[item + 1]] : [item, item + 1]
    steps.push({ node: nodeOf(state, task), count: end - task, ms: ms[item] })
  }
  return { ms: length[head], steps }
}
