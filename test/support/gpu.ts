import { afterAll } from 'vitest'
import { Engine } from '../../runtime/engine.ts'
import { Runtime } from '../../api/runtime.ts'

/** A runtime on the GPU with its engine. Without a GPU it says why and gives nothing, except in CI, where it throws. */
export async function gpuRuntime() {
  try {
    const engine = await Engine.create({ backend: 'gpu', threads: 2 })
    afterAll(() => engine.close())
    return { gpu: new Runtime(engine), engine }
  } catch (error) {
    if (process.env.CI || error.code !== 'BACKEND_UNAVAILABLE') throw error
    console.warn(`GPU tests are skipped: ${error.message}`)
    return {}
  }
}
