import { numberOption } from '../../base/options.ts'
import { independentGraph } from '../../dag/graph.ts'
import { record, upload } from '../arena.ts'
import { kernelOf } from '../batches.ts'
import { Loop, requireScalar, requireVector, type RowLoop, touch } from '../loop.ts'
import { independentRanges } from '../ranges.ts'
import { literal, type Names } from '../wgsl/code.ts'
import { toSingle } from '../wgsl/single.ts'

/** A number, or a vector of one element that is read when the plan runs. */
export type Coefficient = number | Float64Array

/** What an element costs: two loads and a store, two elements at a time. */
const ELEMENT_COST = 2

/** z = a x + b y. Without z, the result replaces y. */
export function axpby(
  a: Coefficient,
  x: Float64Array,
  b: Coefficient,
  y: Float64Array,
  z: Float64Array = y,
): Loop {
  const constants = Float64Array.of(constantOf(a, 'a'), constantOf(b, 'b'))
  requireVector(x, x?.length, 'x')
  requireVector(y, x.length, 'y')
  requireVector(z, x.length, 'z')
  const scalars = [a, b].filter((own) => typeof own !== 'number')
  const loop: RowLoop = {
    name: 'axpby',
    shape: {
      graph: independentGraph(new Float32Array(x.length).fill(ELEMENT_COST)),
      accesses: [
        ...scalars.map((own) => touch('read', own, 'any')),
        touch('read', x),
        touch('read', y),
        touch('write', z),
      ],
    },
    async bind({ arena, array }, batches) {
      const held = upload(arena, constants)
      const [first, second] = [a, b].map((own, k) =>
        typeof own === 'number' ? held.subarray(k) : array(own),
      )
      const args = record(arena, 'Vectors', { z: array(z), a: first, x: array(x), b: second, y: array(y) })
      return { kernel: kernelOf('combine', args, independentRanges(arena, batches)) }
    },
    onDevice: () => ({
      code(names) {
        const term = (factor: Coefficient, v: Float64Array): string =>
          `${valueOf(factor, names)} * ${names.array(v)}[row]`
        return { finish: `${names.array(z)}[row] = ${term(a, x)} + ${term(b, y)};` }
      },
      admit: () => void toSingle(Float64Array.of(...constants, 1), '[a, b]'),
    }),
  }
  return new Loop([loop])
}

/** The number, or 0 in place of a vector. */
function constantOf(coefficient: Coefficient, name: string): number {
  if (!ArrayBuffer.isView(coefficient)) return numberOption(coefficient, name, -Infinity)
  requireScalar(coefficient, name)
  return 0
}

function valueOf(coefficient: Coefficient, names: Names): string {
  return typeof coefficient === 'number' ? literal(coefficient) : `${names.array(coefficient)}[0]`
}
