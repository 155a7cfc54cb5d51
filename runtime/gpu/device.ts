import { ExecutionError } from '../../base/errors.ts'
import { isSoftware, requestAdapter } from './adapter.ts'

/** The numbers that the specification gives these names, whose globals Node lacks. */
const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 }
const MAP_READ = 1

/** Limits that are raised as far as the adapter allows. */
const WANTED_LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxStorageBuffersPerShaderStage',
] as const

/** A software adapter runs few workgroups at once, and starting one costs it as much as thousands of rows. */
const SOFTWARE_GROUPS = 4

/** The loop iterations that one invocation is given at most, to stay well under a driver's watchdog. */
const MAX_ITERATIONS = 2 ** 21

/** Where loops are limited, work is planned for this share of the limit, since it is only estimated. */
const PLANNED_SHARE = 0.5

/** Where loops are limited, waiting uses them up, so a polling workgroup gives up almost at once. */
const LIMITED_PATIENCE = 2

/** What has reached a device. */
export interface DeviceCounts {
  dispatches: number
  /** Round trips in which the host waited for data. */
  readbacks: number
  /** Bytes sent and fetched. */
  bytes: number
}

/** A shader with its buffers. */
export interface Program {
  readonly pipeline: GPUComputePipeline
  readonly bindings: GPUBindGroup
}

/** A WebGPU device, and the commands recorded for it. They are sent when the host next writes or reads. */
export class Device {
  readonly raw: GPUDevice
  readonly name: string
  readonly isSoftware: boolean
  readonly counts: DeviceCounts = { dispatches: 0, readbacks: 0, bytes: 0 }
  /** Passes without progress after which a polling workgroup gives up: about 50 ms. */
  patience = 50_000
  /** The most workgroups of a dispatch. Each kernel loops over any work that is left. */
  maxGroups: number
  /** Dispatches are cut so that an invocation does about this many loop iterations at most. */
  maxIterations = MAX_ITERATIONS
  /** On a driver that cuts long loops short, shaders note here that it did. */
  overrun?: GPUBuffer
  lost?: ExecutionError
  private encoder?: GPUCommandEncoder
  private pass?: GPUComputePassEncoder
  private readonly checks: Promise<GPUError | null>[] = []

  static async open(): Promise<Device> {
    const adapter = await requestAdapter()
    const requiredLimits = Object.fromEntries(WANTED_LIMITS.map((limit) => [limit, adapter.limits[limit]]))
    return new Device(adapter, await adapter.requestDevice({ requiredLimits }))
  }

  private constructor(adapter: GPUAdapter, raw: GPUDevice) {
    const { description, vendor, architecture } = adapter.info
    this.raw = raw
    this.name = description || `${vendor} ${architecture}`.trim()
    this.isSoftware = isSoftware(adapter)
    this.maxGroups = this.isSoftware ? SOFTWARE_GROUPS : raw.limits.maxComputeWorkgroupsPerDimension
    void raw.lost.then(({ message }) => (this.lost ??= lostError(message)))
  }

  /** Adapts to a driver that ends an invocation's loops after so many iterations in all. */
  limitLoops(iterations: number): void {
    this.maxIterations = PLANNED_SHARE * iterations
    this.maxGroups = this.raw.limits.maxComputeWorkgroupsPerDimension
    this.patience = LIMITED_PATIENCE
    this.overrun = this.buffer(8, 'The overrun flag')
  }

  /** A function that gives the counts since now. */
  meter(): () => DeviceCounts {
    const { counts } = this
    const { dispatches, readbacks, bytes } = counts
    return () => ({
      dispatches: counts.dispatches - dispatches,
      readbacks: counts.readbacks - readbacks,
      bytes: counts.bytes - bytes,
    })
  }

  /** A zeroed buffer. `what` names its contents if it is too large. */
  buffer(
    bytes: number,
    what: string,
    usage = USAGE.storage | USAGE.copySource | USAGE.copyTarget,
  ): GPUBuffer {
    const { maxBufferSize, maxStorageBufferBindingSize } = this.raw.limits
    const limit = Math.min(maxBufferSize, maxStorageBufferBindingSize)
    if (bytes <= limit)
      return this.checked('out-of-memory', () => this.raw.createBuffer({ size: Math.max(4, bytes), usage }))
    const mib = (size: number): string => `${Math.ceil(size / 2 ** 20)} MiB`
    const message = `${what} needs a buffer of ${mib(bytes)}, but this GPU allows ${mib(limit)}. Use backend: 'cpu'.`
    throw new ExecutionError('TOO_LARGE', message)
  }

  uniforms(bytes: number): GPUBuffer {
    return this.buffer(bytes, 'The list of dispatches', USAGE.uniform | USAGE.copyTarget)
  }

  /** A buffer for `copy` to fill and `fetch` to read. */
  staging(bytes: number): GPUBuffer {
    return this.buffer(bytes, 'A result', USAGE.mapRead | USAGE.copyTarget)
  }

  write(buffer: GPUBuffer, data: Float32Array | Int32Array | Uint32Array, offset = 0): void {
    this.submit()
    if (data.length > 0)
      this.raw.queue.writeBuffer(
        buffer,
        offset,
        (data.buffer instanceof ArrayBuffer ? data : data.slice()) as Int32Array<ArrayBuffer>,
      )
    this.counts.bytes += data.byteLength
  }

  /** `offset` is that of the program's uniforms, if it has any. */
  dispatch({ pipeline, bindings }: Program, groups: number, offset?: number): void {
    const pass = (this.pass ??= this.commands().beginComputePass())
    pass.setPipeline(pipeline)
    pass.setBindGroup(0, bindings, offset === undefined ? [] : [offset])
    pass.dispatchWorkgroups(Math.min(groups, this.maxGroups))
    this.counts.dispatches++
  }

  clear(buffer: GPUBuffer): void {
    this.commands().clearBuffer(buffer)
  }

  copy(from: GPUBuffer, to: GPUBuffer, offset = 0, bytes = from.size): void {
    this.commands().copyBufferToBuffer(from, 0, to, offset, bytes)
  }

  /** The contents of some buffers, in one round trip. */
  read(buffers: readonly GPUBuffer[]): Promise<ArrayBuffer[]> {
    const copies = buffers.map((buffer) => this.staging(buffer.size))
    buffers.forEach((buffer, k) => this.copy(buffer, copies[k]))
    return this.fetch(copies)
  }

  /** Sends the commands at once, waits for them, and gives up some staging buffers for their contents. */
  async fetch(staging: readonly GPUBuffer[]): Promise<ArrayBuffer[]> {
    if (!this.overrun) return this.fetchAll(staging)
    const flag = this.staging(this.overrun.size)
    this.copy(this.overrun, flag)
    this.clear(this.overrun)
    const [word, ...contents] = await this.fetchAll([flag, ...staging])
    if (new Uint32Array(word)[0] === 0) return contents
    const message = `The driver of '${this.name}' cut a shader's loops short, as a row or a kernel is too long for it. Use backend: 'cpu'.`
    throw new ExecutionError('TOO_LARGE', message)
  }

  private async fetchAll(staging: readonly GPUBuffer[]): Promise<ArrayBuffer[]> {
    try {
      this.submit()
      this.counts.readbacks++
      const mapped = await Promise.allSettled(staging.map((buffer) => buffer.mapAsync(MAP_READ)))
      await this.verify()
      const refusal = mapped.find((result) => result.status === 'rejected')
      if (refusal) throw (this.lost ??= lostError(String(refusal.reason?.message)))
      for (const buffer of staging) this.counts.bytes += buffer.size
      return staging.map((buffer) => buffer.getMappedRange().slice(0))
    } finally {
      for (const buffer of staging) buffer.destroy()
    }
  }

  /** Sends the commands, and waits for them. */
  async finish(): Promise<void> {
    this.submit()
    await this.raw.queue.onSubmittedWorkDone()
  }

  submit(): void {
    if (this.lost) throw this.lost
    if (!this.encoder) return
    const encoder = this.commands()
    this.encoder = undefined
    this.checked('validation', () => this.raw.queue.submit([encoder.finish()]))
  }

  /** Calls WebGPU, whose errors arrive later: the next `fetch` throws them. */
  checked<T>(filter: GPUErrorFilter, call: () => T): T {
    this.raw.pushErrorScope(filter)
    try {
      return call()
    } finally {
      this.checks.push(this.raw.popErrorScope().catch(() => null))
    }
  }

  /** Destroys a buffer once the commands that use it have been sent. */
  free(buffer: GPUBuffer): void {
    if (!this.lost) this.submit()
    buffer.destroy()
  }

  close(): void {
    this.lost ??= lostError('its runtime is closed')
    this.raw.destroy()
  }

  private async verify(): Promise<void> {
    const error = (await Promise.all(this.checks.splice(0))).find(Boolean)
    if (this.lost) throw this.lost
    if (!error) return
    const code = /memory/i.test(error.constructor.name) ? 'OUT_OF_MEMORY' : 'DEVICE_FAILED'
    throw new ExecutionError(code, `The GPU refused the work: ${error.message}`, {}, { cause: error })
  }

  /** The encoder, outside any pass. */
  private commands(): GPUCommandEncoder {
    this.pass?.end()
    this.pass = undefined
    return (this.encoder ??= this.raw.createCommandEncoder())
  }
}

function lostError(reason: string): ExecutionError {
  const message = `The GPU device was lost (${reason.trim()}). Its plans and solvers are gone; new ones get a new device.`
  return new ExecutionError('DEVICE_LOST', message)
}
