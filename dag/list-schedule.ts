/* The one list scheduler: it takes the nodes one at a time, and puts each on a thread by the model of cost.ts. */
import { InputError } from '../base/errors.ts'
import { MinHeap } from '../base/heap.ts'
import { Timeline } from './cost.ts'
import { type Graph, successorsOf } from './graph.ts'
import { SIGNAL_COST } from './machine.ts'

/** Another thread's node is counted on only this share of its cost after it should end, as threads drift. */
const DRIFT = 0.5

export type ListRule = {
  /** The thread that each node prefers. Default: that of the node placed before it. */
  readonly home?: Int32Array
  /** How much sooner a node must end elsewhere to leave its home. */
  loyalty(node: number): number
  /** As in `Timeline`. */
  readonly signal?: number
} & (
  | {
      /** A topological order in which to take the nodes. */
      readonly order: Int32Array
    }
  | {
      /** The thread that is free first takes, of the ready nodes whose home it is, the one with the lowest number here. */
      readonly priority: Int32Array
      readonly home: Int32Array
    }
)

/** The order in which the nodes were placed, and the thread of each node. */
export function listSchedule(
  graph: Graph,
  threads: number,
  rule: ListRule,
): { order: Int32Array; owner: Int32Array } {
  const timeline = new Timeline(graph, threads, rule.signal)
  const order = new Int32Array(graph.size)
  let [count, previous] = [0, 0]
  for (const node of 'order' in rule ? rule.order : readyNodes(graph, timeline, rule.home, rule.priority)) {
    let thread = rule.home ? rule.home[node] : previous
    let earliest = timeline.endOn(node, thread) - rule.loyalty(node)
    for (let other = 0; other < threads && earliest > -Infinity; other++) {
      const end = timeline.endOn(node, other)
      if (end >= earliest) continue
      earliest = end
      thread = other
    }
    timeline.place(node, thread)
    order[count++] = node
    previous = thread
  }
  return { order, owner: timeline.owner }
}

/** Yields the nodes by priority as they become ready. Each must be placed on the timeline before the next is asked for. */
function* readyNodes(
  graph: Graph,
  timeline: Timeline,
  home: Int32Array,
  priority: Int32Array,
): Iterable<number> {
  const { size, predPtr, cost } = graph
  const { clock, end, owner } = timeline
  const successors = successorsOf(graph)
  const readyAt = new Float64Array(size)
  const unmet = new Int32Array(size).map((_, node) => predPtr[node + 1] - predPtr[node])
  const lanes = Array.from(clock, () => ({ coming: new MinHeap(size), ready: new MinHeap(size) }))
  const startOn = (thread: number): number =>
    lanes[thread].ready.size > 0 ? clock[thread] : Math.max(clock[thread], lanes[thread].coming.lowestKey)
  for (let node = 0; node < size; node++)
    if (unmet[node] === 0) lanes[home[node]].ready.set(node, priority[node])

  for (let left = size; left > 0; left--) {
    let thread = 0
    for (let other = 1; other < lanes.length; other++) if (startOn(other) < startOn(thread)) thread = other
    const [{ coming, ready }, start] = [lanes[thread], startOn(thread)]
    while (coming.size > 0 && coming.lowestKey <= start) {
      const arrived = coming.pop()
      ready.set(arrived, priority[arrived])
    }
    if (ready.size === 0)
      throw new InputError('INVALID_SCHEDULE', 'Invalid schedule: its tasks wait in a cycle.')
    const node = ready.pop()
    yield node
    for (let edge = successors.ptr[node]; edge < successors.ptr[node + 1]; edge++) {
      const next = successors.idx[edge]
      const delay = home[next] === owner[node] ? 0 : SIGNAL_COST + DRIFT * cost[node]
      readyAt[next] = Math.max(readyAt[next], end[node] + delay)
      if (--unmet[next] === 0) lanes[home[next]].coming.set(next, readyAt[next])
    }
  }
}
