import { type CsrMatrix, fromTriplets, gallery } from 'sparseloom'
import { rowScheduleOf } from '../../dag/schedule-tiles.ts'
import { criticalPath, predictTime } from '../../dag/cost.ts'
import { totalCost } from '../../dag/graph.ts'
import { FORK_COST, SIGNAL_COST, UNIT_NS } from '../../dag/machine.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import type { Bench } from '../bench.ts'
import { alternate, repeated } from '../measure.ts'
import { vectorsOf } from './kernels.ts'

/** From the built package, which is where `--import` registers a strategy. */
const { strategyFor }: typeof import('../../dag/strategies/index.ts') = await import(
  new URL('../../dist/esm/strategies.js', import.meta.url).href
)

const THREADS = [2, 4, 8, 16, 32, 64]

const toMs = (cost: number): number => (cost * UNIT_NS) / 1e6

/** What the cost model predicts for a triangular solve, beside what it misses by where that can be measured. */
export async function model(bench: Bench): Promise<void> {
  for (const [set, problems] of bench.sets(['large'], 1)) {
    const table = bench.table(
      `Predictions of the cost model, ${set} set (ms; its error is predicted over measured)`,
    )
    for await (const { name, A } of problems) {
      const graph = triangleGraph(A, 'lower')
      for (const strategy of bench.options.strategies.length > 0
        ? bench.options.strategies
        : ['auto', 'levelset']) {
        const predicted = (threads: number): number =>
          toMs(
            predictTime(
              graph,
              rowScheduleOf([{ graph, accesses: [] }], graph, strategyFor(strategy, 'cpu'), threads),
            ),
          )
        const error = async (threads: number): Promise<number> =>
          predicted(threads) / (await timeOf(bench, A, strategy, threads))
        table.add({
          matrix: name,
          strategy,
          'error on 1': await error(1),
          'error on 2': await error(2),
          ...Object.fromEntries(THREADS.map((threads) => [`on ${threads}`, predicted(threads)])),
          'critical path': toMs(criticalPath(graph)),
        })
      }
    }
  }
}

/** The constants of dag/machine.ts, as this machine has them. */
export async function calibrate(bench: Bench): Promise<void> {
  const table = bench.table('Constants of the cost model (ns)')
  const grid = gallery('fem2d:200', { seed: 1 })
  const [few, many] = [
    await timeOf(bench, ladder(1), 'wavefront', 2),
    await timeOf(bench, ladder(1001), 'wavefront', 2),
  ]
  const unit = (await timeOf(bench, grid, 'auto', 1)) / totalCost(triangleGraph(grid, 'lower'))
  table.add({ constant: 'a unit of cost', measured: 1e6 * unit, assumed: UNIT_NS })
  table.add({ constant: 'a signal', measured: 1e3 * (many - few), assumed: SIGNAL_COST * UNIT_NS })
  table.add({
    constant: 'fork and join',
    measured: 1e6 * (few - (await timeOf(bench, ladder(1), 'serial', 2))),
    assumed: FORK_COST * UNIT_NS,
  })
}

/** Levels of two rows, each of which waits for both rows of the level before. */
function ladder(levels: number): CsrMatrix {
  const rows = 2 * levels
  const entries = Array.from({ length: rows }, (_, i) =>
    [i, (i & ~1) - 1, (i & ~1) - 2].filter((j) => j >= 0).map((j) => [i, j]),
  ).flat()
  const [rowIdx, colIdx] = [0, 1].map((k) => entries.map((entry) => entry[k]))
  return fromTriplets({ rows, rowIdx, colIdx, values: entries.map(([i, j]) => (i === j ? 4 : -1)) })
}

function timeOf(bench: Bench, A: CsrMatrix, strategy: string, threads: number): Promise<number> {
  return bench.withRuntime(async (rt) => {
    const [[b, x], L] = [vectorsOf(rt, A), await rt.triangular(A, { strategy })]
    return (await alternate({ ms: repeated(() => L.solve(b, x)) }, bench.options.rounds)).ms
  }, threads)
}
