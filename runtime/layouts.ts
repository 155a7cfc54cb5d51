/* The triangular solvers that have their own storage. */
import { owned, pipelinedOrSubtrees } from '../dag/strategies/coarse.ts'
import { levelset } from '../dag/strategies/levelset.ts'
import { syncfreeRowsPush } from '../dag/strategies/syncfree.ts'
import { levelTileLayout } from '../kernels/layouts/level-tiles.ts'
import { SUBGRAPH_ROWS, subgraphLayout } from '../kernels/layouts/subgraphs.ts'
import { supernodalLayout } from '../kernels/layouts/supernodes.ts'
import { tileLayout } from '../kernels/layouts/tiles.ts'
import type { TrsvOptions } from '../kernels/loops/trsv.ts'
import { SUBGRAPH } from '../kernels/wgsl/subgraphs.ts'
import { BLOCK_ROW } from '../kernels/wgsl/supernodes.ts'
import { TILE_COLUMN, TILE_ROW } from '../kernels/wgsl/tiles.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { laidOutOnThreads, type ThreadForm } from './cpu/laid-out.ts'
import type { Engine } from './engine.ts'
import type { DeviceForm } from './gpu/laid-out.ts'
import type { Scope } from './memory.ts'
import type { TriangularExecutor } from './part.ts'

/** A row for each strategy with a `layout`, and a form for each back end that it names there. */
export const LAYOUTS: Record<string, { readonly cpu: ThreadForm; readonly gpu?: DeviceForm }> = {
  supernodal: {
    cpu(system, threads) {
      const layout = supernodalLayout(system, true)
      return { layout, schedule: pipelinedOrSubtrees(layout.units, { threads }), op: 'solveBlockRow' }
    },
    gpu: (system) => ({ layout: supernodalLayout(system, false), kernel: BLOCK_ROW, polls: true }),
  },
  tile: {
    cpu(system, threads) {
      const layout = tileLayout(system, { traversal: 'pull' })
      return { layout, schedule: levelset(layout.units, { threads }), op: 'solveTileRow' }
    },
    gpu: (system) => ({ layout: tileLayout(system, { traversal: 'pull' }), kernel: TILE_ROW, polls: false }),
  },
  'tile-syncfree': {
    cpu(system, threads) {
      const layout = tileLayout(system, { traversal: 'push' })
      return { layout, schedule: syncfreeRowsPush(layout.units, { threads }), op: 'solveTileColumn' }
    },
    gpu: (system) => ({
      layout: tileLayout(system, { traversal: 'push', withCells: true }),
      kernel: TILE_COLUMN,
      polls: true,
    }),
  },
  subgraph: {
    cpu(system, threads) {
      const layout = subgraphLayout(system, SUBGRAPH_ROWS.cpu)
      return { layout, schedule: levelset(layout.units, { threads }), op: 'solveSubgraph' }
    },
    gpu: (system) => ({ layout: subgraphLayout(system, SUBGRAPH_ROWS.gpu), kernel: SUBGRAPH, polls: false }),
  },
  'level-tile': {
    cpu(system, threads) {
      const layout = levelTileLayout(system, threads)
      return { layout, schedule: owned(layout.units, layout.owner, threads), op: 'stepOfPair' }
    },
  },
}

/** The solver of that name on the runtime's back end, which it must have. */
export async function triangularInLayout(
  engine: Engine,
  scope: Scope,
  A: CsrMatrix,
  options: TrsvOptions,
  name: string,
): Promise<TriangularExecutor> {
  const { cpu, gpu } = LAYOUTS[name]
  if (engine.backend === 'cpu') return laidOutOnThreads(engine, scope, A, options, cpu)
  const { laidOutOnDevice } = await import('./gpu/laid-out.ts')
  return laidOutOnDevice(await engine.device(), scope, A, options, gpu!)
}
