import { identity } from '../../reorder/permutation.ts'
import { groupByLabel } from '../graph.ts'
import { countLevels, levelSets } from '../levels.ts'
import { UNIT_NS } from '../machine.ts'
import {
  type Aggregation,
  concurrencyAware,
  dependentTasks,
  grainSize,
} from '../strategies/parts/adaptive-tasks.ts'
import { ChunkList, type DeviceGraph, type DeviceStrategy, LANES, MAX_ROW_LANES } from './schedule.ts'

/** A typical discrete GPU, for the grain of ATA: resident lanes, and a launch of 5 µs. Assumed, not measured. */
const DEVICE = { workers: 8192, launchCost: 5000 / UNIT_NS }

/** A level of at most this many chunks takes one workgroup less time than a dispatch of its own would cost. */
const NARROW_CHUNKS = 4

/** A lone workgroup stops after this many chunks, well before a driver's watchdog would stop it. */
const MAX_SERIAL_CHUNKS = 16_384

/** From this many terms a row, a segment is better solved by a warp a row (Zhang et al. 2021, §6.2). */
const WARP_THRESHOLD = 10

/** `auto` takes level sets while they need at most this many dispatches. */
const FEW_DISPATCHES = 16

/** The lanes for some terms: one for each, rounded up to a power of two. */
function sizeClass(terms: number): number {
  return Math.min(MAX_ROW_LANES, 2 ** Math.ceil(Math.log2(Math.max(1, terms))))
}

/** A lane a node, unless it has work for a warp. */
const lanesByNeed =
  ({ terms }: DeviceGraph) =>
  (node: number): number =>
    terms[node] > MAX_ROW_LANES ? MAX_ROW_LANES : 1

function meanOf(terms: Int32Array): number {
  return terms.reduce((sum, count) => sum + count, 0) / Math.max(1, terms.length)
}

/** A dispatch for each wide level, and one workgroup for each range of narrow ones (Li and Zhang 2020). */
export const levelset: DeviceStrategy = {
  usesLevels: true,
  schedule(graph) {
    const { ptr, idx } = levelSets(graph.level)
    const list = new ChunkList(graph, idx)
    for (const end of ptr.subarray(1)) {
      const narrow = list.open
      list.fill(end, lanesByNeed(graph))
      if (list.open - narrow > NARROW_CHUNKS) {
        list.dispatch('serial', narrow)
        list.dispatch('wide')
      } else if (list.open >= MAX_SERIAL_CHUNKS) list.dispatch('serial')
    }
    list.dispatch('serial')
    return list.finish()
  },
}

/** A dispatch for each adaptive task, which polls only if it has an edge inside (Helal et al. 2019). */
export function ata(
  aggregate: Aggregation,
  grainOf = (graph: DeviceGraph) => grainSize(graph, DEVICE),
): DeviceStrategy {
  return {
    usesLevels: true,
    schedule(graph) {
      const adaptive = aggregate(graph.level, grainOf(graph))
      const list = new ChunkList(graph, adaptive.idx)
      dependentTasks(graph, adaptive).forEach((isDependent, task) => {
        list.fill(adaptive.ptr[task + 1], lanesByNeed(graph))
        list.dispatch(isDependent ? 'polling' : 'wide')
      })
      return list.finish()
    },
  }
}

/** Rows in level order, each with as many lanes as the mean row needs (Li and Zhang 2020; Freire et al.). */
export const syncfree: DeviceStrategy = {
  usesLevels: true,
  schedule(graph) {
    const list = new ChunkList(graph, levelSets(graph.level).idx)
    const lanes = sizeClass(meanOf(graph.terms))
    list.fill(graph.size, () => lanes)
    list.dispatch('polling')
    return list.finish()
  },
}

/** Columns in their own order, with in-degree counters (Liu et al. 2016). */
export const syncfreePush: DeviceStrategy = {
  usesLevels: false,
  schedule(graph) {
    const list = new ChunkList(graph, identity(graph.size))
    list.fill(graph.size, () => 1)
    list.dispatch('polling')
    return list.finish('push')
  },
}

/** Rows in their own order, in segments that take a lane or a warp for each row (Zhang et al. 2021, Alg. 6). */
export const yuenyeung: DeviceStrategy = {
  usesLevels: false,
  schedule(graph) {
    const list = new ChunkList(graph, identity(graph.size))
    for (let first = 0; first < graph.size; first += LANES) {
      const terms = graph.terms.subarray(first, first + LANES)
      const lanes = meanOf(terms) + 1 >= WARP_THRESHOLD ? MAX_ROW_LANES : 1
      list.fill(first + terms.length, () => lanes)
    }
    list.dispatch('polling')
    return list.finish()
  },
}

/**
 * Rows by level and then by size class, with those of a class packed into workgroups (Dufrechou and Ezzatti 2020, as
 * described by Ferrand et al. 2023).
 */
export const multirow: DeviceStrategy = {
  usesLevels: true,
  schedule(graph) {
    const { level, terms } = graph
    const classes = Math.log2(MAX_ROW_LANES) + 1
    const category = level.map((own, node) => own * classes + Math.log2(sizeClass(terms[node])))
    const { ptr, idx } = groupByLabel(category, countLevels(level) * classes)
    const list = new ChunkList(graph, idx)
    for (const end of ptr.subarray(1)) list.fill(end, (node) => sizeClass(terms[node]))
    list.dispatch('polling')
    return list.finish()
  },
}

/** Level sets where they are few or all narrow. Otherwise polling: a lane a row if rows are short, else by class. */
export const auto: DeviceStrategy = {
  usesLevels: true,
  schedule(graph) {
    const levelled = levelset.schedule(graph)
    if (levelled.dispatches.length <= FEW_DISPATCHES) return levelled
    return (meanOf(graph.terms) + 1 < WARP_THRESHOLD ? ata(concurrencyAware) : multirow).schedule(graph)
  },
}

/** The parallel granularity of Zhang et al. (2021, Eq. 1). Above about 0.7, a lane a row beats a warp a row. */
export function granularity(rowsPerLevel: number, entriesPerRow: number): number {
  return Math.log10(Math.log10(rowsPerLevel) / Math.log10(entriesPerRow + 0.01) + 0.01)
}
