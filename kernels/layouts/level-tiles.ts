/* The sparse level tile layout, as steps of producer-consumer pairs (Wang et al. 2018, §3 and §4). */
import { groupByLabel, type Lists } from '../../dag/graph.ts'
import { levelSets, levelsOf } from '../../dag/levels.ts'
import { CONSTANTS } from '../abi.ts'
import { type Layout, LayoutWriter, reciprocalOf } from './layout.ts'
import { type LowerSystem, reordered, targetsOf } from './system.ts'

const { CONSUME, DIVIDE, PRODUCE } = CONSTANTS

/** A region of x and one of b fit a core's first cache together. */
const REGION_ROWS = 2048

/** A ring holds so many batches of so many products: fewer signals against a longer wait for the first. */
export const RING = { batches: 4, batch: 512 }

/** Rows are dealt to the pairs in ranges of this many, so that pairs seldom share a cache line. */
const PAIR_ROWS = 64

/** A diagonal tile solves the rows first..end. An off-diagonal one has none. */
export interface LevelTile {
  readonly first: number
  readonly end: number
  readonly edges: Int32Array
}

/** Alg. 2: the system in level order, and its tiles in the order that they run. */
export function levelTilesOf(
  given: LowerSystem,
  region: number,
): { system: LowerSystem; tiles: LevelTile[] } {
  const levels = levelSets(levelsOf(given))
  const system = reordered(given, levels.idx)
  const { size, preds } = system
  const regionOf = (node: number): number => Math.floor(node / region)
  const bounds = [0]
  const levelOf = new Int32Array(size)
  for (const end of levels.ptr.subarray(1)) {
    for (let first = bounds.at(-1)!; first < end; first = bounds.at(-1)!) {
      bounds.push(Math.min(end, (regionOf(first) + 1) * region))
      levelOf.fill(bounds.length - 2, first, bounds.at(-1))
    }
  }
  // List l holds the edges of the diagonal tile of level l, and list `count` + r the others into region r.
  const count = bounds.length - 1
  const target = targetsOf(system)
  const label = preds.map((col, edge) =>
    target[edge] < bounds[levelOf[col] + 1] + region ? levelOf[col] : count + regionOf(target[edge]),
  )
  const lists = groupByLabel(label, count + Math.ceil(size / region))
  const tiles: LevelTile[] = []
  for (let level = 0; level < count; level++) {
    const [first, end] = [bounds[level], bounds[level + 1]]
    if (first % region === 0) {
      const far = listOf(lists, count + regionOf(first))
      const byColumn = groupByLabel(
        far.map((edge) => regionOf(preds[edge])),
        regionOf(first),
      )
      for (let column = 0; column < regionOf(first); column++) {
        if (byColumn.ptr[column] < byColumn.ptr[column + 1])
          tiles.push({ first, end: first, edges: listOf(byColumn, column).map((k) => far[k]) })
      }
    }
    tiles.push({ first, end, edges: listOf(lists, level) })
  }
  return { system, tiles }
}

function listOf({ ptr, idx }: Lists, list: number): Int32Array {
  return idx.subarray(ptr[list], ptr[list + 1])
}

/** Alg. 3. Pair p is the producer on thread 2p and the consumer on thread 2p + 1, or both on a lone thread. */
export function levelTileLayout(given: LowerSystem, threads: number): Layout & { owner: Int32Array } {
  const { system, tiles } = levelTilesOf(given, REGION_ROWS)
  const { size, preds, source } = system
  const target = targetsOf(system)
  const pairs = Math.max(1, threads >> 1)
  const pairOf = (node: number): number => Math.floor(node / PAIR_ROWS) % pairs
  const writer = new LayoutWriter()
  const { code, slots } = writer
  const owner: number[] = []
  /** For each row, the last unit that wrote it. For each pair, the units that have emptied a batch of its ring. */
  const lastWriter = new Int32Array(size).fill(-1)
  const emptied = Array.from({ length: pairs }, (): number[] => [])
  const step = (
    kind: number,
    pair: number,
    indices: Int32Array,
    values: Int32Array | [],
    ring: number,
  ): number => {
    const start = code.append([kind, indices.length, slots.append(values), ring, 0])
    code.append(indices)
    for (const node of indices) {
      writer.need(lastWriter[node])
      if (kind !== PRODUCE) lastWriter[node] = writer.unit
    }
    owner.push(Math.min(threads - 1, 2 * pair + Number(kind === CONSUME)))
    return writer.close(start, indices.length)
  }
  for (const { first, end, edges } of tiles) {
    const rows = new Int32Array(end - first).map((_, k) => first + k)
    for (let pair = 0; pair < pairs; pair++) {
      const own = rows.filter((node) => pairOf(node) === pair)
      if (own.length > 0)
        step(
          DIVIDE,
          pair,
          own,
          own.map((node) => reciprocalOf(system, node)),
          0,
        )
    }
    for (const [pair, done] of emptied.entries()) {
      const own = pairs === 1 ? edges : edges.filter((edge) => pairOf(target[edge]) === pair)
      for (let at = 0; at < own.length; at += RING.batch) {
        const batch = own.subarray(at, at + RING.batch)
        const ring = size + (pair * RING.batches + (done.length % RING.batches)) * RING.batch
        writer.need(done.at(-RING.batches) ?? -1)
        writer.need(
          step(
            PRODUCE,
            pair,
            batch.map((edge) => preds[edge]),
            batch.map((edge) => source[edge]),
            ring,
          ),
        )
        done.push(
          step(
            CONSUME,
            pair,
            batch.map((edge) => target[edge]),
            [],
            ring,
          ),
        )
      }
    }
  }
  return { ...writer.finish(system, size + pairs * RING.batches * RING.batch), owner: Int32Array.from(owner) }
}
