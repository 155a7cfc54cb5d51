import { inflateEmbedded } from '../base/inflate.ts'
import { CONSTANTS, type KernelExports } from './abi.ts'
import { KERNELS_BASE64 } from './binary.generated.ts'

/** What the kernels import. assembly/host.ts describes each. */
export type HostImports = {
  custom(kernel: number, rows: number, count: number, interrupt: number): number
  isSliceOver(): boolean
}

let compiled: Promise<WebAssembly.Module> | undefined

/** The kernels, compiled once. Threads that are sent this module share its machine code. */
export function kernelModule(): Promise<WebAssembly.Module> {
  return (compiled ??= compileBase64(KERNELS_BASE64))
}

/** Compiles a module that the build has embedded. */
export async function compileBase64(base64: string): Promise<WebAssembly.Module> {
  const text = atob(base64)
  const packed = new Uint8Array(text.length)
  for (let k = 0; k < text.length; k++) packed[k] = text.charCodeAt(k)
  return WebAssembly.compile(await inflateEmbedded(packed))
}

export async function instantiate(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  host: HostImports,
): Promise<KernelExports> {
  new Int32Array(memory.buffer, CONSTANTS.MASKS + 8 * CONSTANTS.BLOCK, 2 * CONSTANTS.BLOCK).fill(-1)
  const instance = await WebAssembly.instantiate(module, { env: { memory }, host })
  const exports = instance.exports as unknown as KernelExports
  if (!maySleep(memory)) exports.forbidSleep()
  return exports
}

/** A page's own thread may not. */
function maySleep({ buffer }: WebAssembly.Memory): boolean {
  try {
    Atomics.wait(new Int32Array(buffer, 0, 1), 0, 1, 0)
    return true
  } catch {
    return false
  }
}
