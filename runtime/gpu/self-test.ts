import { ExecutionError } from '../../base/errors.ts'
import { SELF_TEST, SELF_TEST_LANES, SELF_TEST_WORDS } from '../../kernels/wgsl/probes.ts'
import { Lifetime } from '../lifetime.ts'
import { Buffers } from './buffers.ts'
import { Device } from './device.ts'
import { Shader } from './shader.ts'

/** The loop of the self-test runs past the 65,535 iterations at which Mesa's lavapipe stops. */
const PROBED_ITERATIONS = 2 ** 17

/** With fewer iterations than this for an invocation, ordinary matrices could not be handled. */
const MIN_LOOP_LIMIT = 2 ** 15

export interface Findings {
  readonly iterations: number
  readonly sum: number
  readonly tickets: number
}

/** A device that has passed the self-test, and is set for what that found. */
export async function openTestedDevice(): Promise<Device> {
  const device = await Device.open()
  try {
    const limit = loopLimitOf(await selfTest(device), device.name)
    if (limit < Infinity) device.limitLoops(limit)
    return device
  } catch (error) {
    device.close()
    throw error
  }
}

/** Runs a small shader whose results are known. */
async function selfTest(device: Device): Promise<Findings> {
  const lifetime = new Lifetime()
  try {
    const buffers = new Buffers(device, lifetime)
    const words = buffers.own(device.buffer(4 * SELF_TEST_WORDS.length, 'The self-test'))
    device.write(words, Uint32Array.of(PROBED_ITERATIONS))
    const shader = new Shader(buffers)
    shader.bind(words, 'storage', 'Words', 'words')
    device.dispatch(await shader.link(SELF_TEST, 'main'), 1)
    const [bytes] = await device.read([words])
    return {
      iterations: new Uint32Array(bytes)[SELF_TEST_WORDS.indexOf('iterations')],
      sum: new Float32Array(bytes)[SELF_TEST_WORDS.indexOf('sum')],
      tickets: new Uint32Array(bytes)[SELF_TEST_WORDS.indexOf('tickets')],
    }
  } finally {
    lifetime.dispose()
  }
}

/** The iterations that an adapter allows one invocation, or Infinity. Throws if it is unfit for use. */
export function loopLimitOf({ iterations, sum, tickets }: Findings, adapter: string): number {
  const expected = (SELF_TEST_LANES * (SELF_TEST_LANES - 1)) / 8
  const refuse = (fault: string): never => {
    const message = `The GPU adapter '${adapter}' fails a self-test: ${fault}. Update its driver, or use backend: 'cpu'.`
    throw new ExecutionError('BACKEND_UNAVAILABLE', message, { option: 'backend' })
  }
  if (!(Math.abs(sum - expected) <= 1e-5 * expected))
    refuse(`a sum over a workgroup is ${sum}, not ${expected}`)
  if (tickets !== SELF_TEST_LANES) refuse(`${SELF_TEST_LANES} atomic additions count as ${tickets}`)
  if (iterations < MIN_LOOP_LIMIT) refuse(`it ends a shader's loops after ${iterations} iterations`)
  return iterations < PROBED_ITERATIONS ? iterations : Infinity
}
