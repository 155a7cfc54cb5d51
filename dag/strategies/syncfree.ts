import { identity } from '../../reorder/permutation.ts'
import { totalCost } from '../graph.ts'
import { levelSets, levelsOf } from '../levels.ts'
import { homesOf } from '../tiling/homes.ts'
import { nodeByNode, staged, type Strategy } from '../schedule.ts'
import { CHUNK_COST, dealLevels } from './parts/chunks.ts'
import { costsInOrder, cutEvenly, TaskList } from './parts/task-list.ts'

/** Element scheduling by rows (Li and Zhang 2020, ELMR): dispatched in level order, with a ready flag a row. */
export const syncfreeRows: Strategy = (graph, { threads }) => {
  const { ptr, idx } = levelSets(levelsOf(graph))
  const list = new TaskList()
  dealLevels(list, costsInOrder(graph.cost, idx), ptr.subarray(1), threads, 0)
  const { tasks, stage } = list.finish(idx)
  return { ...staged(tasks, stage, threads), fine: 'pull' }
}

/** The sync-free solve of Liu et al. (2016, Alg. 2): no level analysis, and an in-degree counter a row. */
export const syncfreeRowsPush: Strategy = (graph, { threads }) => {
  const list = new TaskList()
  const chunks = Math.max(1, Math.ceil(totalCost(graph) / CHUNK_COST))
  cutEvenly(graph.cost, 0, graph.size, chunks, (end) => list.add(end, list.length % threads, 0))
  const { tasks, stage } = list.finish(identity(graph.size))
  return { ...staged(tasks, stage, threads), fine: 'push' }
}

/** As `syncfreeRows`, with a ready flag for each tile. */
export const syncfree: Strategy = (graph, { threads }) => {
  const within = { stageOf: new Int32Array(graph.size), fine: 'pull' } as const
  return nodeByNode(graph, levelSets(levelsOf(graph)).idx, homesOf(graph, threads), threads, within)
}

/** As `syncfreeRowsPush`, with an in-degree counter for each tile. */
export const syncfreePush: Strategy = (graph, { threads }) => {
  const within = { stageOf: new Int32Array(graph.size), fine: 'push' } as const
  return nodeByNode(graph, identity(graph.size), homesOf(graph, threads), threads, within)
}
