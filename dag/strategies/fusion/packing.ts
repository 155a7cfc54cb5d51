import { type Graph, groupByLabel, type JointLoops, type Lists, listOfItems } from '../../graph.ts'
import { nodeByNode, type Schedule, staged, type Tasks } from '../../schedule.ts'
import { loopOf, orderInRuns } from '../parts/runs.ts'
import { type Partitioning, wPartitions } from './partitioning.ts'

/** Rows of one loop before the next has its turn: cache reuse against the cost of a kernel call. */
export const BLOCK_ROWS = 512

/**
 * A task for each w-partition and a barrier after each s-partition (Cheshmi et al. 2023, §3.2.3). Within a
 * task, a loop is interleaved with the one before it if their reuse ratio is at least 1, and else follows it.
 */
export function packPartitions(graph: Graph, partitioning: Partitioning, threads: number): Schedule {
  const { tasks, stage } = wPartitions(partitioning, threads)
  const separated = { ...tasks, idx: orderInRuns(graph, tasks) }
  const { loops, home } = graph
  const idx = loops?.reuse.some((ratio) => ratio >= 1) ? alternate(graph, loops, separated) : separated.idx
  if (!home) return staged({ ...tasks, idx }, stage, threads)

  // A w-partition of tiles is long, so it waits tile by tile, and only for what it needs of the s-partitions before it.
  const owner = threadsNearHome(graph, home, tasks, stage, threads)
  const taskOf = listOfItems(tasks)
  const schedule = nodeByNode(
    graph,
    idx,
    taskOf.map((task) => owner[task]),
    threads,
  )
  return { ...schedule, stage: idx.map((tile) => stage[taskOf[tile]]) }
}

/** A thread for each w-partition, distinct within an s-partition: where it can be, the home of most of its work. */
function threadsNearHome(
  { cost }: Graph,
  home: Int32Array,
  tasks: Tasks,
  stage: Int32Array,
  threads: number,
): Int32Array {
  const claims: { task: number; thread: number; work: number }[] = []
  stage.forEach((_, task) => {
    const work = new Float64Array(threads)
    for (const tile of tasks.idx.subarray(tasks.ptr[task], tasks.ptr[task + 1]))
      work[home[tile]] += cost[tile]
    work.forEach((own, thread) => claims.push({ task, thread, work: own }))
  })
  const owner = new Int32Array(stage.length).fill(-1)
  const taken = new Set<number>()
  for (const { task, thread } of claims.sort((a, b) => b.work - a.work)) {
    if (owner[task] >= 0 || taken.has(stage[task] * threads + thread)) continue
    owner[task] = thread
    taken.add(stage[task] * threads + thread)
  }
  return owner
}

/**
 * Sorts tasks that hold their loops one after another into rounds. Each loop offers a tile or a block of rows a round,
 * and a row is held back to the round of its last predecessor.
 */
function alternate(
  { size, predPtr, preds, home }: Graph,
  loops: JointLoops,
  { ptr, idx }: Lists,
): Int32Array {
  const roundOf = new Int32Array(size)
  const roundAt = new Int32Array(size)
  let rounds = 0
  for (let task = 0; task + 1 < ptr.length; task++) {
    for (let k = ptr[task], base = rounds, previous = -1; k < ptr[task + 1];) {
      const loop = loopOf(loops.ptr, idx[k])
      if (loops.reuse.subarray(previous + 1, loop + 1).some((ratio) => ratio < 1)) base = rounds
      for (const first = k; k < ptr[task + 1] && idx[k] < loops.ptr[loop + 1]; k++) {
        const node = idx[k]
        let round = base + Math.floor((k - first) / (home ? 1 : BLOCK_ROWS))
        for (let edge = predPtr[node], end = predPtr[node + 1]; edge < end; edge++) {
          round = Math.max(round, roundOf[preds[edge]])
        }
        roundAt[k] = roundOf[node] = round
        rounds = Math.max(rounds, round + 1)
      }
      previous = loop
    }
  }
  const order = groupByLabel(roundAt, rounds).idx
  for (let k = 0; k < size; k++) order[k] = idx[order[k]]
  return order
}
