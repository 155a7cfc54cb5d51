/*
 * A reduction is a few loops. The first reduces each block of the vectors to one number, the next does the same to
 * those numbers, and so on until one is left. The blocks are fixed, so the result has the same bits under any schedule.
 */
import { independentGraph } from '../../dag/graph.ts'
import { identity } from '../../reorder/permutation.ts'
import { CONSTANTS } from '../abi.ts'
import { record } from '../arena.ts'
import { batchRecords, kernelOf } from '../batches.ts'
import { Loop, requireScalar, requireVector, type RowLoop, touch } from '../loop.ts'
import { verifyScalar } from '../suspect.ts'
import { verifySingle } from '../wgsl/single.ts'

const { REDUCTION_BLOCK } = CONSTANTS

type BlockOp = 'dotBlocks' | 'sumBlocks' | 'normBlocks'

/** result[0] = x . y */
export function dot(x: Float64Array, y: Float64Array, result: Float64Array): Loop {
  requireVector(x, x?.length, 'x')
  requireVector(y, x.length, 'y')
  requireScalar(result, 'result')
  return new Loop(levelsFrom('dot', 'dotBlocks', x, y, result))
}

/** result[0] = |x|, the 2-norm. It neither overflows nor underflows on the way. */
export function norm(x: Float64Array, result: Float64Array): Loop {
  requireVector(x, x?.length, 'x')
  requireScalar(result, 'result')
  return new Loop(levelsFrom('norm', 'normBlocks', x, x, result))
}

function levelsFrom(
  name: string,
  op: BlockOp,
  x: Float64Array,
  y: Float64Array,
  result: Float64Array,
): RowLoop[] {
  if (x.length <= REDUCTION_BLOCK) return [blockLoop(name, op, x, y, result)]
  const parts = new Float64Array(Math.ceil(x.length / REDUCTION_BLOCK))
  const rest = levelsFrom(name, op === 'normBlocks' ? op : 'sumBlocks', parts, parts, result)
  return [blockLoop(name, op, x, y, parts), ...rest]
}

function blockLoop(
  name: string,
  op: BlockOp,
  x: Float64Array,
  y: Float64Array,
  result: Float64Array,
): RowLoop {
  const [{ length }, count] = [x, result.length]
  const rowPtr = identity(count + 1).map((block) => Math.min(length, block * REDUCTION_BLOCK))
  const blocks = { rows: count, cols: length, rowPtr, colIdx: identity(length) }
  const what = `loops.${name}`
  return {
    name,
    shape: {
      graph: independentGraph(new Float32Array(count).fill(Math.min(REDUCTION_BLOCK, length))),
      blocks: count > 1 ? { size: REDUCTION_BLOCK, rows: length } : undefined,
      accesses: [...[...new Set([x, y])].map((v) => touch('read', v, blocks)), touch('write', result)],
    },
    async bind({ arena, array }, batches) {
      const args = record(arena, 'Reduction', { result: array(result), x: array(x), y: array(y), length })
      const kernel = kernelOf(op, args, batchRecords(arena, batches))
      return { kernel, verify: () => count === 1 && verifyScalar(what, array(result)) }
    },
    onDevice: () => ({
      code: (names) => ({
        finish: blockCode(op, names.array(x), names.array(y), names.array(result), length),
      }),
      verify: () => verifySingle(what, result),
    }),
  }
}

function blockCode(op: BlockOp, x: string, y: string, result: string, length: number): string {
  const each = `for (var i = row * ${REDUCTION_BLOCK}u; i < min((row + 1u) * ${REDUCTION_BLOCK}u, ${length}u); i++)`
  if (op !== 'normBlocks') {
    const term = op === 'dotBlocks' ? `${x}[i] * ${y}[i]` : `${x}[i]`
    return `var total = 0.0; ${each} { total += ${term}; } ${result}[row] = total;`
  }
  return `var largest = 1e-30; ${each} { largest = max(largest, abs(${x}[i])); }
    var total = 0.0; ${each} { total += (${x}[i] / largest) * (${x}[i] / largest); }
    ${result}[row] = largest * sqrt(total);`
}
