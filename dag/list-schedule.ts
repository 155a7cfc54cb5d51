import { type Graph, quotientOf, successorsOf } from './graph.ts'
import { InputError } from '../base/errors.ts'
import { MinHeap } from '../base/heap.ts'
import { SIGNAL_COST } from './machine.ts'
import { type Schedule, sparseWaits } from './schedule.ts'

/** Another thread's tile is counted on only this share of its cost after it should end, as threads drift. */
const DRIFT = 0.5

/**
 * Weaves the tiles of several loops into one schedule of a task each, given their owners. A thread takes the
 * ready tile of the latest loop, which consumes data while it is in the cache, and runs ahead in an earlier
 * loop when it would otherwise wait.
 */
export function listSchedule(
  graph: Graph,
  loopPtr: Int32Array,
  owner: Int32Array,
  threads: number,
): Schedule {
  const { size, predPtr, cost } = graph
  const successors = successorsOf(graph)
  const priority = new Int32Array(size)
  for (let loop = 0; loop + 1 < loopPtr.length; loop++) {
    for (let tile = loopPtr[loop]; tile < loopPtr[loop + 1]; tile++) {
      priority[tile] = size - loopPtr[loop + 1] + tile - loopPtr[loop]
    }
  }
  const readyAt = new Float64Array(size)
  const unmet = new Int32Array(size).map((_, tile) => predPtr[tile + 1] - predPtr[tile])
  const lanes = Array.from({ length: threads }, () => ({
    clock: 0,
    coming: new MinHeap(size),
    ready: new MinHeap(size),
  }))
  const nextStart = ({ clock, coming, ready }: (typeof lanes)[number]): number =>
    ready.size > 0 ? clock : Math.max(clock, coming.lowestKey)

  for (let tile = 0; tile < size; tile++)
    if (unmet[tile] === 0) lanes[owner[tile]].ready.set(tile, priority[tile])
  const order = new Int32Array(size)
  for (let task = 0; task < size; task++) {
    const lane = lanes.reduce((a, b) => (nextStart(b) < nextStart(a) ? b : a))
    const start = nextStart(lane)
    if (!(start < Infinity))
      throw new InputError('INVALID_SCHEDULE', 'Invalid schedule: its tasks wait in a cycle.')
    while (lane.coming.lowestKey <= start) {
      const arrived = lane.coming.pop()
      lane.ready.set(arrived, priority[arrived])
    }
    const tile = (order[task] = lane.ready.pop())
    lane.clock = start + cost[tile]
    for (let edge = successors.ptr[tile]; edge < successors.ptr[tile + 1]; edge++) {
      const next = successors.idx[edge]
      const delay = owner[next] === owner[tile] ? 0 : SIGNAL_COST + DRIFT * cost[tile]
      readyAt[next] = Math.max(readyAt[next], lane.clock + delay)
      if (--unmet[next] === 0) lanes[owner[next]].coming.set(next, readyAt[next])
    }
  }
  const ptr = new Int32Array(size + 1).map((_, task) => task)
  const tasks = { ptr, idx: order, owner: order.map((tile) => owner[tile]) }
  return { threads, tasks, waits: sparseWaits(quotientOf(graph, tasks), tasks.owner, threads) }
}
