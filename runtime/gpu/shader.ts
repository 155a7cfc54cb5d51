import {
  type DeviceLoop,
  elementOf,
  type KernelSource,
  type Launch,
  type Names,
} from '../../kernels/wgsl/code.ts'
import { PatternCode } from '../../kernels/wgsl/pattern.ts'
import { withOverrunCheck } from '../../kernels/wgsl/probes.ts'
import type { Pattern } from '../../matrix/csr.ts'
import { ExecutionError, InputError } from '../../base/errors.ts'
import { cached } from '../../base/cached.ts'
import type { Buffers } from './buffers.ts'
import type { Device, Program } from './device.ts'

const COMPUTE_STAGE = 4

/** The size of a uniform binding, which holds the parameters of one dispatch. */
const UNIFORM_BYTES = 16

type Kind = 'storage' | 'read-only-storage' | 'uniform'

const ADDRESS_SPACES: Record<Kind, string> = {
  storage: 'storage, read_write',
  'read-only-storage': 'storage',
  uniform: 'uniform',
}

interface Binding {
  readonly name: string
  readonly kind: Kind
  readonly type: string
}

/** Shaders hold no sizes, so a few pipelines serve every matrix. */
const pipelines = new WeakMap<Device, Map<string, Promise<GPUComputePipeline>>>()

/** The bindings of one shader, collected while its code is written. */
export class Shader implements Names {
  private readonly buffers: Buffers
  private readonly bindings = new Map<GPUBuffer, Binding>()

  constructor(buffers: Buffers) {
    this.buffers = buffers
    const { overrun } = buffers.device
    if (overrun) this.bind(overrun, 'storage', 'array<atomic<u32>>', 'overrun')
  }

  /** Whether the device allows this many storage buffers. */
  get fits(): boolean {
    const storage = [...this.bindings.values()].filter(({ kind }) => kind !== 'uniform')
    return storage.length <= this.buffers.device.raw.limits.maxStorageBuffersPerShaderStage
  }

  array(key: object): string {
    return this.bind(this.buffers.array(key), 'storage', `array<${elementOf(key)}>`)
  }

  pattern(P: Pattern, transpose = false): PatternCode {
    return new PatternCode(
      this.bind(this.buffers.pattern(P, transpose), 'read-only-storage', 'array<u32>'),
      transpose,
    )
  }

  table(words: Int32Array): string {
    return this.bind(this.buffers.table(words), 'read-only-storage', 'array<u32>')
  }

  bind(buffer: GPUBuffer, kind: Kind, type: string, name = `buffer${this.bindings.size}`): string {
    return cached(this.bindings, buffer, () => ({ name, kind, type })).name
  }

  /** `swap` exchanges two buffers, for a program that alternates between them. */
  async link(body: string, entryPoint: string, swap: readonly GPUBuffer[] = []): Promise<Program> {
    const { device } = this.buffers
    if (!this.fits) {
      const limit = device.raw.limits.maxStorageBuffersPerShaderStage
      throw new ExecutionError(
        'TOO_LARGE',
        `A kernel uses more arrays than the ${limit} that this GPU can bind at once.`,
      )
    }
    const bindings = [...this.bindings.values()]
    const declare = ({ name, kind, type }: Binding, k: number): string =>
      `@group(0) @binding(${k}) var<${ADDRESS_SPACES[kind]}> ${name}: ${type};\n`
    const code = bindings.map(declare).join('') + (device.overrun ? withOverrunCheck(body, entryPoint) : body)
    if (!pipelines.has(device)) pipelines.set(device, new Map())
    const pipeline = await cached(pipelines.get(device)!, entryPoint + code, () =>
      compile(device, code, entryPoint, bindings),
    )
    const entries = [...this.bindings].map(([own, { kind }], binding) => {
      const buffer = swap.includes(own) ? swap[1 - swap.indexOf(own)] : own
      return { binding, resource: { buffer, size: kind === 'uniform' ? UNIFORM_BYTES : buffer.size } }
    })
    const layout = pipeline.getBindGroupLayout(0)
    return {
      pipeline,
      bindings: device.checked('validation', () => device.raw.createBindGroup({ layout, entries })),
    }
  }
}

/** Compiles a whole shader, and gives what records its dispatch. */
export async function launcher(buffers: Buffers, write: (names: Names) => Launch): Promise<() => void> {
  const shader = new Shader(buffers)
  const { code, groups } = write(shader)
  const program = await shader.link(code, 'main')
  return () => buffers.device.dispatch(program, groups)
}

/** The first form of a loop in which the caller's WGSL compiles. If none does, throws the first's error, at its line. */
export async function validForm(device: Device, loop: DeviceLoop): Promise<DeviceLoop> {
  if (!loop.source) return loop
  let error: GPUCompilationMessage | undefined
  for (const form of [loop, ...(loop.otherForms?.() ?? [])]) {
    const { before, body } = form.source!
    const found = await firstError(device, `${before}\n${body}\n}`)
    error ??= found
    if (found) continue
    await requireExactDivisions(device, form.source!)
    return form
  }
  const line = Math.max(1, error!.lineNum - loop.source.before.split('\n').length)
  const message = `Line ${line} of the WGSL kernel does not compile: ${error!.message}`
  throw new InputError('INVALID_KERNEL', message, { line })
}

async function requireExactDivisions(device: Device, { before, divisions }: KernelSource): Promise<void> {
  for (const { text, line, probe } of divisions) {
    if (await firstError(device, `${before}\n${probe}\n}`)) continue
    const message =
      `Line ${line} of the WGSL kernel divides whole numbers in '${text}', which drops the remainder. ` +
      "Say what they are in the option types, as in types: { h: 'f32' }, or 'u32' if that is meant."
    throw new InputError('INVALID_KERNEL', message, { line })
  }
}

async function firstError({ raw }: Device, code: string): Promise<GPUCompilationMessage | undefined> {
  raw.pushErrorScope('validation')
  const module = raw.createShaderModule({ code })
  const [{ messages }] = await Promise.all([module.getCompilationInfo(), raw.popErrorScope()])
  return messages.find(({ type }) => type === 'error')
}

async function compile(
  device: Device,
  code: string,
  entryPoint: string,
  bindings: readonly Binding[],
): Promise<GPUComputePipeline> {
  const { raw } = device
  const entries = bindings.map(({ kind }, binding) => ({
    binding,
    visibility: COMPUTE_STAGE,
    buffer: { type: kind, hasDynamicOffset: kind === 'uniform' },
  }))
  const layout = raw.createPipelineLayout({ bindGroupLayouts: [raw.createBindGroupLayout({ entries })] })
  try {
    return await raw.createComputePipelineAsync({
      layout,
      compute: { module: raw.createShaderModule({ code }), entryPoint },
    })
  } catch (cause) {
    throw (
      device.lost ??
      new ExecutionError(
        'DEVICE_FAILED',
        `The GPU refused a shader: ${(cause as Error).message}`,
        {},
        { cause },
      )
    )
  }
}
