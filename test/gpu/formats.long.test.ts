import { describe } from 'vitest'
import { auto } from '../../dag/device/strategies.ts'
import { DeviceOperations } from '../../runtime/gpu/steps/operations.ts'
import { testFormats } from '../support/format-suite.ts'
import { gpuRuntime } from '../support/gpu.ts'

const { gpu, engine } = await gpuRuntime()

describe.runIf(gpu)('formats on the GPU', () => {
  testFormats(gpu, engine, async (scope) => new DeviceOperations(await engine.device(), scope, auto), 1e-5)
})
