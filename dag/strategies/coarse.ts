/* Schedules for graphs whose nodes are whole blocks of rows. */
import { identity } from '../../reorder/permutation.ts'
import { simulate } from '../cost.ts'
import { type Graph, quotientOf, totalCost } from '../graph.ts'
import { listSchedule } from '../list-schedule.ts'
import { FORK_COST, SIGNAL_COST } from '../machine.ts'
import { nodeByNode, type Schedule, type Strategy } from '../schedule.ts'
import { lbc } from './lbc.ts'
import { serial } from './serial.ts'

/** Threads must promise to take at most this share of the time of one. */
const WORTHWHILE = 0.85

/** A wait costs this many signals, as the results that it waits for must cross between the cores too. */
const WAIT_COST = 3 * SIGNAL_COST

/** Each node as a task of its own, on a given thread. */
export function owned(graph: Graph, owner: Int32Array, threads: number): Schedule {
  return nodeByNode(graph, identity(graph.size), owner, threads)
}

/** Each node in turn goes to the thread that could start it first: the order that tickets would give, fixed. */
export const ticketed: Strategy = (graph, { threads }) => {
  const rule = { order: identity(graph.size), loyalty: () => SIGNAL_COST, signal: WAIT_COST }
  return owned(graph, listSchedule(graph, threads, rule).owner, threads)
}

/** Tickets, which pipeline a dense triangle, or LBC, which keeps subtrees together; or one thread if neither pays. */
export const pipelinedOrSubtrees: Strategy = (graph, target) => {
  let best = serial(graph, target)
  let least = WORTHWHILE * totalCost(graph)
  if (target.threads === 1 || least <= FORK_COST) return best
  for (const schedule of [ticketed(graph, target), lbc(graph, target)]) {
    // The weights of a quotient count cache lines by node, which does not serve where a node is many rows.
    const time = simulate({ ...quotientOf(graph, schedule.tasks), weight: undefined }, schedule, WAIT_COST)
    if (time < least) [best, least] = [schedule, time]
  }
  return best
}
