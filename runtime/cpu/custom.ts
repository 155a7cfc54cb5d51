import type { CustomKernel } from '../../kernels/loop.ts'
import { freezeArgs, guardArgs, lostWriteAdvice } from '../../kernels/loops/custom-args.ts'
import { compileKernel, type KernelBody, outsideVariableAdvice } from '../../kernels/loops/inline-kernel.ts'
import type { HostImports } from '../../kernels/module.ts'
import { importKernel, mayBeSloppy } from './kernel-module.ts'
import { TimeSlice } from './time-slice.ts'

/** What a loaded kernel threw, at which node, and what its author can do about it. */
export class KernelFailure {
  readonly node: number
  /** For a kernel that takes ranges, the end of the one that starts at `node`. */
  readonly end?: number
  readonly error: unknown
  readonly advice?: string

  constructor(node: number, error: unknown, isInline: boolean, end?: number) {
    this.node = node
    this.end = end
    this.error = error
    this.advice = (isInline ? outsideVariableAdvice(error) : undefined) ?? lostWriteAdvice(error)
  }
}

interface Loaded {
  readonly body: KernelBody
  readonly args: unknown
  readonly isInline: boolean
  /** Whether its batches list a start and a length for each call, in place of a node. */
  readonly takesRanges?: boolean
}

/** The kernels that one thread has loaded, which its interpreter calls through `imports`. */
export class CustomKernels {
  /** The number of this thread in its team. */
  thread = 0
  readonly slice = new TimeSlice()
  /** Where a time slice ended within a batch of a static program: the rows of it that are done, and all of them. */
  readonly interrupted = { done: 0, count: 1 }
  readonly imports: HostImports = {
    custom: (id, rows, count, interrupt) => this.call(id, rows, count, interrupt),
    isSliceOver: () => this.slice.isOver(),
  }
  private readonly memory: WebAssembly.Memory
  private readonly loaded = new Map<number, Loaded>()
  private words = new Int32Array(0)

  constructor(memory: WebAssembly.Memory) {
    this.memory = memory
  }

  /** Makes these the loaded kernels. One that is loaded already needs only its id. */
  async keep(kernels: ReadonlyMap<number, CustomKernel | undefined>): Promise<void> {
    for (const id of this.loaded.keys()) if (!kernels.has(id)) this.loaded.delete(id)
    for (const [id, kernel] of kernels)
      if (kernel && !this.loaded.has(id)) this.loaded.set(id, await this.load(kernel))
  }

  private async load(kernel: CustomKernel): Promise<Loaded> {
    if ('source' in kernel)
      return {
        body: compileKernel(kernel.source),
        args: freezeArgs(kernel.args),
        isInline: true,
        takesRanges: kernel.takesRanges,
      }
    if ('url' in kernel) {
      const body = await importKernel(kernel.url)
      const args = freezeArgs(kernel.args)
      return {
        body,
        args: (await mayBeSloppy(body, kernel.url)) ? guardArgs(args) : args,
        isInline: false,
        takesRanges: kernel.takesRanges,
      }
    }
    const { exports } = await WebAssembly.instantiate(kernel.module, { env: { memory: this.memory } })
    const run = exports[kernel.name] as (args: number, node: number, thread: number) => void
    return { body: (node) => run(kernel.args, node, this.thread), args: undefined, isInline: false }
  }

  /** With no word to interrupt it, the batch is one of a static program, and goes on where its slice ended. */
  private call(id: number, rows: number, count: number, interrupt: number): number {
    const { body, args, isInline, takesRanges } = this.loaded.get(id)!
    const first = rows >>> 2
    const stride = takesRanges ? 2 : 1
    const end = first + stride * count
    // Address 0 is never written, so it serves as a flag that is never raised.
    const flag = interrupt >>> 2
    if (end > this.words.length || flag >= this.words.length) this.words = new Int32Array(this.memory.buffer)
    const { words, slice, interrupted } = this
    const isPaced = slice.isRunning
    let k = interrupt === 0 ? first + stride * interrupted.done : first
    try {
      while (k < end) {
        if (takesRanges) body(words[k], words[k] + words[k + 1], args)
        else body(words[k], args)
        k += stride
        if (words[flag] !== 0 || (isPaced && slice.isOver())) break
      }
    } catch (error) {
      throw new KernelFailure(words[k], error, isInline, takesRanges ? words[k] + words[k + 1] : undefined)
    }
    const done = (k - first) / stride
    if (interrupt === 0) {
      interrupted.done = k < end ? done : 0
      interrupted.count = count
    }
    return done
  }
}
