import type { CustomKernel } from '../../kernels/loop.ts'
import type { HostKernels } from '../../kernels/module.ts'
import { InputError } from '../../base/errors.ts'

/** What a JavaScript kernel threw, and at which node. */
export class KernelFailure {
  readonly node: number
  readonly error: unknown

  constructor(node: number, error: unknown) {
    this.node = node
    this.error = error
  }
}

type Body = (node: number, args: Record<string, unknown>) => void

/** The JavaScript kernels that one thread has loaded. */
export class CustomKernels {
  private readonly memory: WebAssembly.Memory
  private readonly loaded = new Map<number, { body: Body; args: Record<string, unknown> }>()
  private words = new Int32Array(0)

  constructor(memory: WebAssembly.Memory) {
    this.memory = memory
  }

  readonly call: HostKernels = (id, rows, count) => {
    const { body, args } = this.loaded.get(id)!
    const first = rows >>> 2
    if (first + count > this.words.length) this.words = new Int32Array(this.memory.buffer)
    const { words } = this
    let k = first
    try {
      for (const end = first + count; k < end; k++) body(words[k], args)
    } catch (error) {
      throw new KernelFailure(words[k], error)
    }
  }

  /** Makes these the loaded kernels. */
  async keep(kernels: ReadonlyMap<number, CustomKernel>): Promise<void> {
    for (const id of this.loaded.keys()) if (!kernels.has(id)) this.loaded.delete(id)
    for (const [id, { url, args }] of kernels) {
      if (!this.loaded.has(id)) this.loaded.set(id, { body: await importKernel(url), args })
    }
  }
}

async function importKernel(url: string): Promise<Body> {
  const module: { default?: unknown } = await import(/* @vite-ignore */ /* webpackIgnore: true */ url).catch(
    (cause: unknown) => {
      const reason = cause instanceof Error ? cause.message : String(cause)
      throw new InputError(
        'INVALID_ARGUMENT',
        `The kernel ${url} cannot be loaded: ${reason}`,
        { file: url },
        { cause },
      )
    },
  )
  const body = module.default
  if (typeof body === 'function' && body.constructor.name !== 'AsyncFunction') return body as Body
  const message = `The default export of ${url} must be a synchronous function (node, args) => { ... }.`
  throw new InputError('INVALID_ARGUMENT', message, { file: url })
}
