/* The GPU's executor of loops over rows. */
import { bounded } from '../../dag/device/bounded.ts'
import { type DeviceSchedule, type DeviceStrategy } from '../../dag/device/schedule.ts'
import { levelset, syncfreePush } from '../../dag/device/strategies.ts'
import type { Graph } from '../../dag/graph.ts'
import { jointGraph, type LoopShape } from '../../dag/joint.ts'
import { countLevels, levelsOf } from '../../dag/levels.ts'
import type { DeviceLoop } from '../../kernels/wgsl/code.ts'
import { levelsOnDevice } from '../../kernels/wgsl/levels.ts'
import { CHUNK_FIELDS, FLAGS_HEADER, skeleton } from '../../kernels/wgsl/skeleton.ts'
import { Lifetime } from '../lifetime.ts'
import { Buffers } from './buffers.ts'
import { Shader } from './shader.ts'

/** Bytes from the parameters of one dispatch to the next: the alignment that every device accepts. */
export const UNIFORM_STRIDE = 256

export interface Member {
  readonly shape: LoopShape
  readonly device: DeviceLoop
}

/** Records the commands of a pass. */
export type Dispatcher = () => void

/** A schedule on the device. It serves any loops of the same shapes. */
export class RowPlan {
  readonly schedule: DeviceSchedule
  readonly levels: number
  private readonly buffers: Buffers
  private readonly chunks: GPUBuffer
  private readonly ranges: GPUBuffer
  private readonly flags?: GPUBuffer

  /** Only a single loop can poll, not each, and not with a row too long for an invocation. Others run by levels. */
  static async create(
    buffers: Buffers,
    members: readonly Member[],
    wanted: DeviceStrategy,
  ): Promise<RowPlan> {
    const graph = jointGraph(members.map(({ shape }) => shape))
    const strategy = members.length === 1 && members[0].device.extraFlags ? wanted : levelset
    const level = strategy.usesLevels ? await RowPlan.analyse(buffers, graph) : new Int32Array(0)
    const scheduleFor = (polls: boolean): DeviceSchedule =>
      strategy.schedule({ ...graph, level, terms: termsOf(members, graph.size, polls) })
    // Some loops can share a row between lanes only while they poll.
    const polling = strategy === levelset ? undefined : scheduleFor(true)
    const isAllPolling = polling?.dispatches.every(({ mode }) => mode === 'polling')
    const schedule = polling && isAllPolling ? polling : scheduleFor(false)
    const work = workOf(members, graph, schedule.fine === 'push')
    const { schedule: cut, fits } = bounded(schedule, work, buffers.device.maxIterations)
    if (!fits && strategy !== levelset) return RowPlan.create(buffers, members, levelset)
    return new RowPlan(buffers, members, cut, countLevels(strategy.usesLevels ? level : levelsOf(graph)))
  }

  /** The level of each node, found on the device unless a node has too many edges for one invocation. */
  static async analyse(parent: Buffers, graph: Graph): Promise<Int32Array> {
    if (graph.preds.length === 0) return new Int32Array(graph.size)
    const lifetime = new Lifetime()
    try {
      const buffers = new Buffers(parent.device, lifetime)
      const member = { shape: { graph, accesses: [] }, device: levelsOnDevice(graph) }
      const none = new Int32Array(0)
      const polling = syncfreePush.schedule({ ...graph, level: none, terms: none })
      const { schedule, fits } = bounded(
        polling,
        workOf([member], graph, false),
        buffers.device.maxIterations,
      )
      if (!fits) return levelsOf(graph)
      const plan = new RowPlan(buffers, [member], schedule, 0)
      const record = await plan.bind([member.device])
      record()
      const [flags] = await buffers.device.read([plan.flags!])
      return new Int32Array(flags, 4 * FLAGS_HEADER).map((flag) => flag - 1)
    } finally {
      lifetime.dispose()
    }
  }

  private constructor(
    buffers: Buffers,
    members: readonly Member[],
    schedule: DeviceSchedule,
    levels: number,
  ) {
    const { device } = buffers
    const { dispatches, fine, order } = schedule
    this.buffers = buffers
    this.schedule = schedule
    this.levels = levels
    this.chunks = buffers.upload(packSchedule(schedule, members), 'The schedule')
    const ranges = new Int32Array((Math.max(1, dispatches.length) * UNIFORM_STRIDE) / 4)
    dispatches.forEach(({ first, end }, k) =>
      ranges.set([first, end, device.patience], (k * UNIFORM_STRIDE) / 4),
    )
    this.ranges = buffers.own(device.uniforms(ranges.byteLength))
    device.write(this.ranges, ranges)
    if (!fine) return
    const flags = FLAGS_HEADER + order.length + members[0].device.extraFlags!(fine)
    this.flags = buffers.own(device.buffer(4 * flags, 'The array of ready flags'))
  }

  get dispatches(): number {
    return this.schedule.dispatches.reduce((count, { mode }) => count + (mode === 'polling' ? 2 : 1), 0)
  }

  async bind(loops: readonly DeviceLoop[], buffers = this.buffers): Promise<Dispatcher> {
    const { device } = buffers
    const {
      schedule: { dispatches, fine },
      flags,
    } = this
    const shader = new Shader(buffers)
    shader.bind(this.ranges, 'uniform', 'Range', 'range')
    shader.bind(this.chunks, 'read-only-storage', 'array<u32>', 'schedule')
    if (flags) shader.bind(flags, 'storage', 'array<atomic<u32>>', 'flags')
    const code = skeleton(
      loops.map((loop) => loop.code(shader, fine)),
      fine !== undefined,
    )
    const [levelled, poll, complete] = await Promise.all(
      ['levelled', 'poll', 'complete'].map((entry) => {
        const isUsed = dispatches.some(({ mode }) => (mode === 'polling') === (entry !== 'levelled'))
        return isUsed ? shader.link(code, entry) : undefined
      }),
    )
    return () => {
      if (flags) device.clear(flags)
      dispatches.forEach(({ mode, first, end }, k) => {
        device.dispatch(
          mode === 'polling' ? poll! : levelled!,
          mode === 'serial' ? 1 : end - first,
          k * UNIFORM_STRIDE,
        )
        if (mode === 'polling') device.dispatch(complete!, 1, k * UNIFORM_STRIDE)
      })
    }
  }
}

/** Whether one shader can bind the arrays of all these loops, beside its schedule. */
export function canShareShader(buffers: Buffers, loops: readonly DeviceLoop[]): boolean {
  const shader = new Shader(buffers)
  shader.array(SCHEDULE_STAND_IN)
  for (const loop of loops) loop.code(shader)
  return shader.fits
}

const SCHEDULE_STAND_IN = new Int32Array(0)

function termsOf(members: readonly Member[], size: number, polls: boolean): Int32Array {
  const terms = new Int32Array(size)
  let first = 0
  for (const {
    shape: { graph, rowOf },
    device,
  } of members) {
    for (let node = 0; device.terms && node < graph.size; node++)
      terms[first + node] = device.terms(rowOf ? rowOf[node] : node, polls)
    first += graph.size
  }
  return terms
}

/** The loop iterations of each node on one lane. A node that `pushes` also visits its successors. */
function workOf(members: readonly Member[], { size, preds }: Graph, pushes: boolean): Float32Array {
  const work = new Float32Array(size)
  let first = 0
  for (const {
    shape: { graph, rowOf },
    device,
  } of members) {
    for (let node = 0; node < graph.size; node++) {
      const row = rowOf ? rowOf[node] : node
      work[first + node] = device.iterations?.(row) ?? device.terms?.(row, false) ?? graph.cost[node]
    }
    first += graph.size
  }
  if (pushes) for (const pred of preds) work[pred]++
  return work
}

function packSchedule({ order, chunkPtr, lanes }: DeviceSchedule, members: readonly Member[]): Int32Array {
  const rowsAt = CHUNK_FIELDS.length * lanes.length
  const words = new Int32Array(rowsAt + order.length)
  lanes.forEach((width, chunk) => {
    const [start, end] = [chunkPtr[chunk], chunkPtr[chunk + 1]]
    let [member, first] = [0, 0]
    while (order[start] >= first + members[member].shape.graph.size)
      first += members[member++].shape.graph.size
    const fields = { start: rowsAt + start, count: end - start, lanes: width, member }
    CHUNK_FIELDS.forEach((name, k) => (words[CHUNK_FIELDS.length * chunk + k] = fields[name]))
    const { rowOf } = members[member].shape
    for (let k = start; k < end; k++) words[rowsAt + k] = rowOf ? rowOf[order[k] - first] : order[k] - first
  })
  return words
}
