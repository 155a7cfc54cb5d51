import type { DeviceStrategy } from '../../dag/device/schedule.ts'
import { auto, levelset } from '../../dag/device/strategies.ts'
import { fusibleGroups, isWrite } from '../../dag/joint.ts'
import type { GpuStrategy } from '../../dag/strategies/index.ts'
import type { TypedArray } from '../../kernels/arena.ts'
import { type RowLoop, type StepLimit, writtenBy } from '../../kernels/loop.ts'
import { elementOf } from '../../kernels/wgsl/code.ts'
import { toSingle } from '../../kernels/wgsl/single.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { Pacing } from '../cpu/team.ts'
import type { Lifetime } from '../lifetime.ts'
import type { Counts, Inputs, Part } from '../part.ts'
import { ONCE, runSteps, type Stepper } from '../repetition.ts'
import { Buffers } from './buffers.ts'
import type { Device } from './device.ts'
import { canShareShader, type Member, type Dispatcher, RowPlan } from './rows.ts'
import { launcher, Shader, validForm } from './shader.ts'

/** The steps of a repetition that are sent before the host waits for them: round trips against the delay of an abort. */
const STEPS_AT_ONCE = 64

/** Loops of a plan on the GPU. A run sends the arrays that they read, and fetches those that they write. */
export class DevicePart implements Part, Stepper {
  readonly backend = 'gpu'
  readonly counts = { levels: 0, tasks: 0, syncs: 0, threads: 0, dispatches: 0 } satisfies Counts
  readonly stepsAtOnce: number
  private readonly limit: StepLimit
  private readonly buffers: Buffers
  private readonly members: readonly Member[]
  /** The values of the matrices that no loop of the whole plan writes, which stay on the device. */
  private readonly resident: Set<object>
  private readonly inputs = new Set<TypedArray>()
  private readonly outputs = new Set<TypedArray>()
  /** The outputs that only the caller's own kernels write, which may leave any of their elements as they were. */
  private readonly partlyWritten: Set<TypedArray>
  private readonly passes: Dispatcher[] = []
  /** What lays out resident values anew, after they have changed. */
  private readonly packings: { values: object; pass: Dispatcher }[] = []

  static async compile(
    device: Device,
    lifetime: Lifetime,
    loops: readonly RowLoop[],
    { constant, pending }: Inputs,
    strategy: GpuStrategy,
    limit: StepLimit = ONCE,
  ): Promise<DevicePart> {
    const members: Member[] = []
    for (const { shape, onDevice } of loops)
      members.push({ shape, device: await validForm(device, onDevice()) })
    const part = new DevicePart(new Buffers(device, lifetime), members, constant, limit)
    for (const member of members)
      member.device.admit?.((A) =>
        part.resident.has(A.values) && !pending?.has(A.values) ? A.values : undefined,
      )
    for (const { values } of constant) await part.setValues(values, values)
    const mayFuse = strategy.name !== 'unfused' && [auto, levelset].includes(strategy.onDevice)
    for (const group of mayFuse ? part.shareable() : members.map((member) => [member]))
      await part.add(group, strategy.onDevice)
    for (const name of ['levels', 'tasks', 'dispatches'] as const) part.counts[name] *= limit.times
    part.counts.syncs = Math.max(0, part.counts.dispatches - 1)
    return part
  }

  private constructor(
    buffers: Buffers,
    members: readonly Member[],
    constant: readonly CsrMatrix[],
    limit: StepLimit,
  ) {
    this.limit = limit
    this.stepsAtOnce = limit.until ? 1 : STEPS_AT_ONCE
    this.buffers = buffers
    this.members = members
    this.resident = new Set(constant.map(({ values }) => values))
    for (const { shape, device } of members) {
      for (const access of shape.accesses) {
        const array = access.array as TypedArray
        // The caller's own kernel may leave some of its elements as they were.
        const isNeeded = access.mode === 'read' || device.source !== undefined
        if (isNeeded && !this.outputs.has(array) && !this.resident.has(array)) this.inputs.add(array)
        if (isWrite(access)) this.outputs.add(array)
      }
    }
    const whollyWritten = writtenBy(members.filter(({ device }) => device.source === undefined))
    this.partlyWritten = new Set([...this.outputs].filter((array) => !whollyWritten.has(array)))
  }

  /** The work is on its way by the time that this returns its promise. */
  async run(pacing?: Pacing): Promise<void> {
    const { buffers } = this
    const { device } = buffers
    const before = new Map<TypedArray, TypedArray>()
    for (const array of this.inputs) {
      const sent = forDevice(array, 'an input')
      if (this.partlyWritten.has(array)) before.set(array, sent === array ? sent.slice() : sent)
      device.write(buffers.array(array), sent)
    }
    await runSteps(this, this.limit, pacing)
    const outputs = [...this.outputs]
    const results = await device.read(outputs.map((array) => buffers.array(array)))
    outputs.forEach((array, k) => {
      const type = { f32: Float32Array, i32: Int32Array, u32: Uint32Array }[elementOf(array)]
      const [result, sent] = [new type(results[k], 0, array.length), before.get(array)]
      if (sent) setChanged(array, sent, result)
      else array.set(result)
    })
    for (const member of this.members) member.device.verify?.()
  }

  async advance(steps: number): Promise<void> {
    for (let step = 0; step < steps; step++) for (const pass of this.passes) pass()
    const { device } = this.buffers
    if (steps === STEPS_AT_ONCE) await device.finish()
    else device.submit()
  }

  async read(scalars: readonly Float64Array[]): Promise<number[]> {
    const contents = await this.buffers.device.read(scalars.map((scalar) => this.buffers.array(scalar)))
    return contents.map((bytes) => new Float32Array(bytes)[0])
  }

  admit(original: Float64Array, values: Float64Array): void {
    if (!this.resident.has(original)) return
    toSingle(values, 'values')
    for (const { device } of this.members) device.admit?.((A) => (A.values === original ? values : undefined))
  }

  async setValues(original: Float64Array, values: Float64Array): Promise<void> {
    if (this.resident.has(original))
      this.buffers.device.write(this.buffers.array(original), toSingle(values, 'values'))
    for (const packing of this.packings) if (packing.values === original) packing.pass()
  }

  /** The loops in groups that have one graph and fit one shader. */
  private shareable(): Member[][] {
    return fusibleGroups(this.members, ({ shape }) => shape).flatMap((group) => {
      const groups: Member[][] = [[]]
      for (const member of group) {
        const joined = [...groups.at(-1)!, member].map(({ device }) => device)
        const mustPart = joined.some(({ staysAlone }) => staysAlone)
        if (joined.length > 1 && (mustPart || !canShareShader(this.buffers, joined))) groups.push([])
        groups.at(-1)!.push(member)
      }
      return groups
    })
  }

  /** Under `auto`, loops that can poll stay apart if their joint levels take more than two dispatches each. */
  private async add(group: readonly Member[], strategy: DeviceStrategy): Promise<void> {
    const [{ shape, device: loop }] = group
    if (group.length === 1 && loop.alone) return this.addAlone(loop.alone, shape.graph.size)
    const fused = await RowPlan.create(this.buffers, group, strategy)
    const fewestApart = 2 * group.length
    if (
      strategy === auto &&
      group.length > 1 &&
      fused.dispatches > fewestApart &&
      group.some(({ device }) => device.extraFlags)
    ) {
      for (const member of group) await this.add([member], strategy)
      return
    }
    this.passes.push(await fused.bind(group.map(({ device }) => device)))
    this.count(fused.levels, fused.schedule.lanes.length, fused.dispatches)
  }

  private async addAlone(alone: NonNullable<Member['device']['alone']>, rows: number): Promise<void> {
    if (rows === 0) return
    const shader = new Shader(this.buffers)
    const { code, groups, packing } = alone(shader)
    if (packing) this.addPacking(packing.values, await launcher(this.buffers, packing.launch))
    const program = await shader.link(code, 'main')
    this.passes.push(() => this.buffers.device.dispatch(program, groups))
    this.count(1, groups, 1)
  }

  /** Values that the plan writes are laid out in each run. */
  private addPacking(values: object, pass: Dispatcher): void {
    if (this.resident.has(values)) {
      this.packings.push({ values, pass })
      pass()
    } else {
      this.passes.push(pass)
      this.count(0, 0, 1)
    }
  }

  private count(levels: number, tasks: number, dispatches: number): void {
    this.counts.levels += levels
    this.counts.tasks += tasks
    this.counts.dispatches += dispatches
  }
}

/** Takes only the elements that the device has changed, so that the others keep their double precision. */
function setChanged(array: TypedArray, before: TypedArray, after: TypedArray): void {
  for (let i = 0; i < array.length; i++) if (!Object.is(before[i], after[i])) array[i] = after[i]
}

function forDevice(array: TypedArray, name: string): Float32Array | Int32Array | Uint32Array {
  return array instanceof Float64Array
    ? toSingle(array, name)
    : (array as Float32Array | Int32Array | Uint32Array)
}
