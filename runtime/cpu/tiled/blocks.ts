import { evenShares } from '../../../dag/shares.ts'
import { strategyFor } from '../../../dag/strategies/index.ts'
import { triangleGraph } from '../../../dag/triangle.ts'
import type { Op } from '../../../kernels/abi.ts'
import { reals, record, upload } from '../../../kernels/arena.ts'
import {
  type BlockFactors,
  type BlockPass,
  type BlockProblem,
  type BlockWorker,
  factorWith,
} from '../../../kernels/blocks.ts'
import type { CpuLoop } from '../../../kernels/loop.ts'
import { type Kernel, kernelOf, batchRecords, type RowBatches } from '../../../kernels/batches.ts'
import { bucketPointers } from '../../../base/buckets.ts'
import { findTransposePattern } from '../../../matrix/structure.ts'
import { identity } from '../../../reorder/permutation.ts'
import type { Engine } from '../../engine.ts'
import type { Scope } from '../../memory.ts'
import { Executable } from '../executable.ts'

const OPS: Record<BlockPass, Op> = { start: 'startBlocks', update: 'updateBlocks', measure: 'measureBlocks' }

/** Each thread of a sweep gets at least this many values: a fork against its gain. */
const MIN_SHARE = 10_000

/** Elements between the scratch blocks of two threads, or they would share a cache line. */
const SCRATCH_GAP = 16

type KernelFor = (pass: BlockPass, batches: RowBatches) => Kernel

/** Factors a matrix of blocks on a runtime's threads. */
export function factorOnThreads(
  engine: Engine,
  problem: BlockProblem,
  values: Float64Array,
): Promise<BlockFactors> {
  return engine.borrow(async (scope) => {
    const { pattern, size, isCholesky } = problem
    const { pacer } = engine
    await pacer.pause()
    const rows = engine.resident(scope, pattern)
    // Row j of L is column j of L^T.
    const columns = isCholesky ? rows : engine.resident(scope, await pacer.run(findTransposePattern(pattern)))
    await pacer.pause()
    const scratchStride = size * (size + 2) + SCRATCH_GAP
    const arrays = {
      factors: reals(scope, values.length),
      inverses: reals(scope, pattern.rows * size * size),
      notes: reals(scope, pattern.rows),
    }
    const args = record(scope, 'Blocks', {
      ...arrays,
      size,
      isCholesky: Number(isCholesky),
      rowPtr: rows.rowPtr,
      colIdx: rows.colIdx,
      split: rows.split,
      colPtr: columns.rowPtr,
      rowIdx: columns.colIdx,
      colSplit: columns.split,
      source: columns.source,
      input: upload(scope, values),
      scratch: reals(scope, engine.team.threads * scratchStride),
      scratchStride,
    })
    const kernelFor: KernelFor = (pass, batches) => kernelOf(OPS[pass], args, batchRecords(scope, batches))
    const run = (problem.sweeps ? withoutWaits : byWavefronts)(engine, scope, problem, kernelFor)
    const worker: BlockWorker = {
      async run(pass) {
        await pacer.pause()
        await run(pass)
      },
      async read(name) {
        await pacer.pause()
        return arrays[name].slice()
      },
    }
    const factors = await factorWith(worker, problem, values)
    await pacer.pause()
    return factors
  })
}

function byWavefronts(
  engine: Engine,
  scope: Scope,
  { pattern, size }: BlockProblem,
  kernelFor: KernelFor,
): BlockWorker['run'] {
  return async (pass) => {
    const describe = (): CpuLoop[] => {
      const graph = triangleGraph(pattern, 'lower')
      for (let row = 0; row < graph.size; row++) graph.cost[row] *= size ** 3
      const bind: CpuLoop['bind'] = async (_, batches) => ({ kernel: kernelFor(pass, batches) })
      return [{ name: 'block ILU', shape: { graph, accesses: [] }, bind }]
    }
    const strategy = strategyFor('levelset-rows', 'cpu')
    const executable = await Executable.compile(engine, scope, describe, { constant: [] }, strategy)
    await engine.pacer.pause()
    await executable.run()
  }
}

/** Each thread takes one range of block rows, in ascending order. */
function withoutWaits(
  engine: Engine,
  scope: Scope,
  { pattern: { rows, rowPtr, colIdx }, size }: BlockProblem,
  kernelFor: KernelFor,
): BlockWorker['run'] {
  const threads = Math.max(
    1,
    Math.min(engine.team.threads, Math.floor((colIdx.length * size * size) / MIN_SHARE)),
  )
  const owner = evenShares(
    new Float32Array(rows).map((_, row) => rowPtr[row + 1] - rowPtr[row]),
    threads,
  )
  const ptr = bucketPointers(owner, threads)
  const batches = { ptr, idx: upload(scope, identity(rows)), thread: identity(threads) }
  return (pass) => engine.runEach(batches.thread, [kernelFor(pass, batches)])
}
