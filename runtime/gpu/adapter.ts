/* How Node reaches a GPU: through the host's WebGPU if it has one, and else through Dawn. */
import { ExecutionError } from '../../base/errors.ts'
import { importPackage, isNode } from '../../base/platform.ts'

/** Dawn lives only as long as this is referenced. */
let dawn: GPU | undefined

export async function webgpu(): Promise<GPU> {
  if (globalThis.navigator?.gpu) return navigator.gpu
  if (!isNode()) {
    const message =
      'This browser offers no WebGPU here. It needs a recent version, and a page on HTTPS or localhost.'
    throw new ExecutionError('BACKEND_UNAVAILABLE', message, { option: 'backend' })
  }
  try {
    const { create } = await importPackage<{ create(flags: string[]): GPU }>('webgpu')
    return (dawn ??= create([]))
  } catch (cause) {
    const isAbsent = (cause as { code?: string }).code === 'ERR_MODULE_NOT_FOUND'
    const problem = isAbsent ? 'is not installed' : `cannot be loaded (${(cause as Error).message})`
    const message = `The GPU back end needs the package 'webgpu', which ${problem}. Install it: npm install webgpu`
    throw new ExecutionError('BACKEND_UNAVAILABLE', message, { option: 'backend' }, { cause })
  }
}

export async function requestAdapter(): Promise<GPUAdapter> {
  const adapter = await (await webgpu()).requestAdapter({ powerPreference: 'high-performance' })
  if (adapter) return adapter
  const message =
    "WebGPU found no adapter. Install your GPU's Vulkan, Metal or Direct3D 12 driver, or use backend: 'cpu'."
  throw new ExecutionError('BACKEND_UNAVAILABLE', message, { option: 'backend' })
}

export function hasHardware(): Promise<boolean> {
  return requestAdapter().then(
    (adapter) => !isSoftware(adapter),
    () => false,
  )
}

/** Whether an adapter computes on the CPU. Not every such driver says that it is a fallback. */
export function isSoftware({ info }: GPUAdapter): boolean {
  const words = `${info.architecture} ${info.device} ${info.description}`
  return info.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|software|basic render/i.test(words)
}
