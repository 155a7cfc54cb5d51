import { boundedRanges } from '../../dag/device/bounded.ts'
import type { Graph } from '../../dag/graph.ts'
import { depthOf, levelSets, levelsOf } from '../../dag/levels.ts'
import { fillLayout, type Layout } from '../../kernels/layouts/layout.ts'
import { type LowerSystem, lowerSystem } from '../../kernels/layouts/system.ts'
import type { TrsvOptions } from '../../kernels/loops/trsv.ts'
import { toSingle, verifySingle } from '../../kernels/wgsl/single.ts'
import { CELLS_HEADER, type UnitCode, unitShader } from '../../kernels/wgsl/units.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { Lifetime } from '../lifetime.ts'
import type { TriangularExecutor } from '../part.ts'
import { Buffers } from './buffers.ts'
import type { Device } from './device.ts'
import { UNIFORM_STRIDE } from './rows.ts'
import { Shader } from './shader.ts'
import { scaledExecutor } from './triangular.ts'

/** A layout and the WGSL for a unit of it. Units either poll, or run by levels. */
export type DeviceForm = (system: LowerSystem) => { layout: Layout; kernel: UnitCode; polls: boolean }

/** The loop iterations of a unit besides one for each step of its cost. */
const UNIT_ITERATIONS = 128

/** The polls of one lane that take as long as a pass of a workgroup over rows, which `patience` counts. */
const POLLS_A_PASS = 4

interface Dispatch {
  readonly entry: 'levelled' | 'poll' | 'complete'
  readonly first: number
  end: number
  readonly groups: number
}

/** A triangular solve on the GPU in a layout of its own, with a workgroup for each unit. */
export function laidOutOnDevice(
  device: Device,
  lifetime: Lifetime,
  A: CsrMatrix,
  options: TrsvOptions,
  form: DeviceForm,
): Promise<TriangularExecutor> {
  return scaledExecutor(A, options, async (T, vector) => {
    const system = lowerSystem(T, options)
    const { layout, kernel, polls } = form(system)
    const { rowOf, span, units } = layout
    const { order, dispatches } = (polls ? byTickets : byLevels)(units, device.maxIterations)
    const buffers = new Buffers(device, lifetime)
    const values = buffers.own(device.buffer(4 * layout.slots.length, "The matrix's values"))
    const b = buffers.own(device.buffer(4 * rowOf.length, 'The right-hand side'))
    const cells = buffers.own(device.buffer(4 * (CELLS_HEADER + span), 'The solution'))
    const result = buffers.own(device.buffer(4 * (CELLS_HEADER + rowOf.length), 'The solution'))
    const setValues = (given: Float64Array): void => {
      toSingle(given, 'values')
      const laid = new Float64Array(layout.slots.length)
      fillLayout(layout, { ...T, values: given }, options, laid, 'f32')
      device.write(values, new Float32Array(laid))
    }
    setValues(T.values)

    const words = new Int32Array((Math.max(1, dispatches.length) * UNIFORM_STRIDE) / 4)
    dispatches.forEach(({ first, end }, k) =>
      words.set([first, end, POLLS_A_PASS * device.patience], (k * UNIFORM_STRIDE) / 4),
    )
    const ranges = buffers.own(device.uniforms(words.byteLength))
    device.write(ranges, words)
    const shader = new Shader(buffers)
    const starts = order?.map((unit) => layout.starts[unit]) ?? layout.starts
    shader.bind(ranges, 'uniform', 'Range', 'range')
    shader.bind(buffers.upload(starts, 'The schedule'), 'read-only-storage', 'array<u32>', 'starts')
    shader.bind(
      buffers.upload(layout.code, "The matrix's pattern"),
      'read-only-storage',
      'array<u32>',
      'code',
    )
    shader.bind(values, 'read-only-storage', 'array<f32>', 'values')
    shader.bind(b, 'read-only-storage', 'array<f32>', 'b')
    shader.bind(cells, 'storage', 'array<atomic<u32>>', 'cells')
    const entries = [...new Set(dispatches.map(({ entry }) => entry))]
    const programs = await Promise.all(entries.map((entry) => shader.link(unitShader(kernel), entry)))

    const count = dispatches.length
    return {
      counts: {
        levels: depthOf(system),
        tasks: units.size,
        syncs: Math.max(0, count - 1),
        threads: 0,
        dispatches: count,
      },
      async run() {
        if (count === 0) return
        device.write(
          b,
          new Float32Array(rowOf.length).map((_, k) => vector[rowOf[k]]),
        )
        device.clear(cells)
        dispatches.forEach(({ entry, groups }, k) =>
          device.dispatch(programs[entries.indexOf(entry)], groups, k * UNIFORM_STRIDE),
        )
        device.copy(cells, result, 0, result.size)
        const [bytes] = await device.read([result])
        const solved = new Float32Array(new Int32Array(bytes, 4 * CELLS_HEADER).map((word) => ~word).buffer)
        for (let k = 0; k < rowOf.length; k++) vector[rowOf[k]] = solved[k]
        verifySingle('The triangular solve', vector)
      },
      update: async (given) => setValues(given),
    }
  })
}

/** In ranges that one workgroup could finish alone within `limit` loop iterations. */
function byTickets({ size, cost }: Graph, limit: number): { order?: Int32Array; dispatches: Dispatch[] } {
  const ranges = boundedRanges(0, size, (unit) => cost[unit] + UNIT_ITERATIONS, limit)
  const dispatches = ranges.flatMap((range): Dispatch[] => [
    { ...range, entry: 'poll', groups: range.end - range.first },
    { ...range, entry: 'complete', groups: 1 },
  ])
  return { dispatches }
}

/** A dispatch for each level, but one workgroup for each range of levels that have a single unit. */
function byLevels(units: Graph, limit: number): { order?: Int32Array; dispatches: Dispatch[] } {
  const { ptr, idx } = levelSets(levelsOf(units))
  const dispatches: Dispatch[] = []
  for (let level = 0, cost = 0; level + 1 < ptr.length; level++) {
    const [first, end, last] = [ptr[level], ptr[level + 1], dispatches.at(-1)]
    const own = units.cost[idx[first]] + UNIT_ITERATIONS
    if (end - first === 1 && last?.groups === 1 && cost + own <= limit) last.end = end
    else {
      dispatches.push({ entry: 'levelled', first, end, groups: end - first })
      cost = 0
    }
    cost += own
  }
  return { order: idx, dispatches }
}
