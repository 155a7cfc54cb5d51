/* Runs deno.js on a second WebGPU: Deno's wgpu, on Mesa's lavapipe. */
import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { ROOT } from '../support/runtimes.ts'

const DRIVERS = '/usr/share/vulkan/icd.d'
const lavapipe = existsSync(DRIVERS) && readdirSync(DRIVERS).find((name) => name.startsWith('lvp_icd'))
if (!lavapipe && process.env.CI) throw new Error('CI needs lavapipe.')
if (!lavapipe) console.warn("Deno's WebGPU is skipped: there is no lavapipe (Debian: mesa-vulkan-drivers).")

test.runIf(lavapipe)("the shaders run on Deno's WebGPU", () => {
  const env = {
    ...process.env,
    VK_ICD_FILENAMES: `${DRIVERS}/${lavapipe}`,
    LD_LIBRARY_PATH: undefined,
    DENO_NO_UPDATE_CHECK: '1',
  }
  const options = { cwd: ROOT, env, encoding: 'utf8', timeout: 170_000 }
  const { status, stdout, stderr } = spawnSync('npm', ['run', 'test:deno'], options)
  expect(status, stdout + stderr).toBe(0)
})
