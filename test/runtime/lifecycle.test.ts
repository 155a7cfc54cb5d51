import { describe, expect, test } from 'vitest'
import { createRuntime, gallery } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { distance, ones, randomVector, rowSums } from '../support/matrices.ts'
import { rejection, runtimesOf, script } from '../support/runtimes.ts'

const [rt] = await runtimesOf(2)
const A = gallery('poisson2d:300', { seed: 1 })

const THREADED_SOLVE = `
  import { createRuntime, gallery, solve } from 'sparseloom'
  const A = gallery('poisson2d:300')
  const b = new Float64Array(A.rows).fill(1)
  const rt = await createRuntime({ threads: 2 })
  const { threads } = await (await rt.solver(A)).solve(b, { maxiter: 5 })
`

describe('a runtime', () => {
  test('lets a script exit that never closes it', async () => {
    const source = `${THREADED_SOLVE}; console.log(threads, (await solve(A, b, { threads: 2, maxiter: 5 })).threads)`
    expect(await script(source)).toEqual({ status: 0, stdout: '2 2\n', stderr: '' })
  })

  test('goes on with one thread, and says so, where Node forbids workers', async () => {
    const permission = process.allowedNodeEnvironmentFlags.has('--permission')
      ? '--permission'
      : '--experimental-permission'
    const { stdout, stderr } = await script(`${THREADED_SOLVE}; console.log(rt.threads, threads)`, [
      permission,
      '--allow-fs-read=*',
    ])
    expect(stdout).toBe('1 1\n')
    expect(stderr).toMatch(/--allow-worker.*one thread/)
  })

  test('has no worker on duty, and so uses no processor, soon after its work ends', async () => {
    const { stdout } = await script(`${THREADED_SOLVE}
      const switches = () => process.resourceUsage().voluntaryContextSwitches
      const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
      await pause(1000)
      const [usage, before] = [process.cpuUsage(), switches()]
      await pause(1000)
      const { user, system } = process.cpuUsage(usage)
      console.log(JSON.stringify({ busyShare: (user + system) / 1e6, wakings: switches() - before }))`)
    const { busyShare, wakings } = JSON.parse(stdout)
    expect(busyShare).toBeLessThan(0.1)
    expect(wakings).toBeLessThan(50)
  })

  test('queues calls that overlap', async () => {
    const plans = await Promise.all(['lower', 'upper'].map((part) => rt.triangular(A, { part })))
    const inputs = [0, 1, 2, 3, 4, 5].map((seed) => randomVector(A.rows, seed))
    const results = await Promise.all(inputs.map((b, k) => plans[k % 2].solve(b)))
    results.forEach((x, k) =>
      expect(distance(x, reference.trsv(A, inputs[k], { part: k % 2 ? 'upper' : 'lower' }))).toBeLessThan(
        1e-13,
      ),
    )
  })

  test('finishes the calls made before close or dispose, and refuses those made after', async () => {
    const own = await createRuntime({ threads: 2 })
    const [solver, L] = [await own.solver(A), await own.triangular(A)]
    const running = solver.solve(rowSums(A))
    solver.dispose()
    solver.dispose()
    expect(await rejection(() => solver.solve(rowSums(A)))).toMatchObject({
      code: 'DISPOSED',
      message: expect.stringMatching(/Solver/),
    })
    await Promise.all([own.close(), own.close()])
    expect((await running).converged).toBe(true)
    for (const call of [() => L.solve(ones(A.rows)), () => own.vector(1), () => own.triangular(A)]) {
      expect(await rejection(call)).toMatchObject({
        code: 'DISPOSED',
        message: expect.stringMatching(/closed/),
      })
    }
    L.dispose()
  })

  test('works with using', async () => {
    let escaped
    {
      await using own = await createRuntime({ threads: 1 })
      escaped = own
    }
    expect((await rejection(() => escaped.vector(1))).code).toBe('DISPOSED')
  })

  test.each([[{ threads: 0 }], [{ threads: 1.5 }], [{ thread: 2 }], [{ backend: 'cuda' }]])(
    'refuses the options %j',
    async (options) => {
      expect((await rejection(() => createRuntime(options))).code).toBe('INVALID_OPTION')
    },
  )
})

test('a path says what to do where there is no file system', async () => {
  const { stdout } = await script(`
    import { readMatrix } from 'sparseloom'
    delete globalThis.process
    await readMatrix('a.mtx').catch(({ code, message }) => console.log(code, message))`)
  expect(stdout).toMatch(/^FILE_ACCESS .*a\.mtx.*a browser has no files by path/)
})
