import { describe } from 'vitest'
import { factorOnGpu } from '../../runtime/gpu/steps/blocks.ts'
import { testBlocks } from '../support/block-suite.ts'
import { gpuRuntime } from '../support/gpu.ts'

const { gpu, engine } = await gpuRuntime()

describe.runIf(gpu)('block factors on the GPU', () => {
  testBlocks(gpu, async (problem, values) => factorOnGpu(await engine.device(), problem, values), 1e-6)
})
