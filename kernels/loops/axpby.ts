import { independentGraph } from '../../dag/graph.ts'
import { ROW_COST } from '../../dag/machine.ts'
import { numberOption } from '../../base/options.ts'
import { record, upload } from '../arena.ts'
import { Loop, requireVector, type RowLoop, touch } from '../loop.ts'
import { kernelOf, batchRecords } from '../batches.ts'
import { literal } from '../wgsl/code.ts'
import { toSingle } from '../wgsl/single.ts'

/** z = a x + b y. Without z, the result replaces y. */
export function axpby(a: number, x: Float64Array, b: number, y: Float64Array, z: Float64Array = y): Loop {
  const factors = Float64Array.of(numberOption(a, 'a', -Infinity), numberOption(b, 'b', -Infinity))
  requireVector(x, x?.length, 'x')
  requireVector(y, x.length, 'y')
  requireVector(z, x.length, 'z')
  const loop: RowLoop = {
    name: 'axpby',
    shape: {
      graph: independentGraph(new Float32Array(x.length).fill(ROW_COST)),
      accesses: [touch('read', x), touch('read', y), touch('write', z)],
    },
    async bind({ arena, array }, batches) {
      const scalars = upload(arena, factors)
      const args = record(arena, 'Vectors', {
        z: array(z),
        a: scalars,
        x: array(x),
        b: scalars.subarray(1),
        y: array(y),
      })
      return { kernel: kernelOf('combineRows', args, batchRecords(arena, batches)) }
    },
    onDevice: () => ({
      code: (names) => ({
        finish: `${names.array(z)}[row] = ${literal(a)} * ${names.array(x)}[row] + ${literal(b)} * ${names.array(y)}[row];`,
      }),
      admit: () => void toSingle(Float64Array.of(a, b, 1), '[a, b]'),
    }),
  }
  return new Loop([loop])
}
