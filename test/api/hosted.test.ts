import { Worker } from 'node:worker_threads'
import { afterAll, expect, test, vi } from 'vitest'
import { ExecutionError, gallery, InputError, NumericalError, solve } from '../../index.ts'
import { createHostedRuntime } from '../../api/hosted/index.ts'
import { dense, distance, ones, residualOf, rowSums } from '../support/matrices.ts'
import { rejection, script } from '../support/runtimes.ts'

const rt = await createHostedRuntime({ threads: 2 })
afterAll(() => rt.close())

const A = gallery('poisson2d:30')
const b = rowSums(A)
const large = gallery('poisson2d:300')
const endless = { method: 'sor', rtol: 0, maxiter: 1e9 }

test("solves as a local runtime does, and leaves the caller's arrays whole", async () => {
  const x0 = new Float64Array(A.rows)
  const { x } = await rt.solve(A, b, { x0 })
  expect(x).toEqual((await solve(A, b, { threads: 2 })).x)
  expect([b.length, x0.length, A.rowPtr.length]).toEqual([900, 900, 901])
  expect([rt.threads, rt.backend]).toEqual([2, 'cpu'])
})

test('a solver keeps its calls in order, through an update and its disposal', async () => {
  const solver = await rt.solver(A, { rtol: 1e-12 })
  const calls = [solver.solve(b), solver.update(A.values.map((value) => 2 * value)), solver.solve(b)]
  solver.dispose()
  const [before, , after] = await Promise.all(calls)
  expect(distance(before.x, ones(A.rows))).toBeLessThan(1e-9)
  expect(distance(after.x, ones(A.rows).fill(0.5))).toBeLessThan(1e-9)
  expect((await rejection(() => solver.solve(b))).code).toBe('DISPOSED')
})

test('a triangle solves one system or many, into a new array or a given one', async () => {
  const L = await rt.triangular(
    dense([
      [2, 0],
      [1, 4],
    ]),
  )
  const v = Float64Array.of(2, 9)
  expect(L.stats.levels).toBe(2)
  expect([...(await L.solveMany(Float64Array.of(2, 4, 9, 6)))]).toEqual([1, 2, 2, 1])
  await L.update([1, 1, 1])
  expect(await L.solve(v, v)).toBe(v)
  expect([...v]).toEqual([2, 7])
  expect((await rejection(() => L.solve(v, ones(3)))).code).toBe('WRONG_LENGTH')
})

test('errors keep their class, code and place', async () => {
  const pivot = await rejection(() =>
    rt.triangular(
      dense([
        [1, 0],
        [1, 0],
      ]),
    ),
  )
  expect(pivot).toBeInstanceOf(NumericalError)
  expect(pivot).toMatchObject({ code: 'MISSING_PIVOT', place: { row: 1 } })
  const option = await rejection(() => createHostedRuntime({ thread: 2 }))
  expect(option).toBeInstanceOf(InputError)
  expect(option.place).toEqual({ option: 'thread' })
  expect((await rejection(() => rt.solver(A, { precond: () => {} }))).message).toMatch(/createRuntime\(\)/)
})

test('all progress arrives before the result', async () => {
  const seen = []
  const { iterations } = await rt.solve(A, b, { onProgress: ({ iteration }) => seen.push(iteration) })
  expect(seen.at(-1)).toBe(iterations)
})

test('an abort or a throwing callback ends a solve, and the next works', async () => {
  const solver = await rt.solver(large, endless)
  const run = (options) => solver.solve(ones(large.rows), options)
  const controller = new AbortController()
  const aborted = await rejection(() =>
    run({ signal: controller.signal, onProgress: () => controller.abort('enough') }),
  )
  expect(aborted).toMatchObject({ code: 'ABORTED', cause: 'enough' })
  expect((await rejection(() => run({ signal: AbortSignal.abort() }))).code).toBe('ABORTED')
  await expect(run({ onProgress: () => JSON.parse('{') })).rejects.toThrow(SyntaxError)
  expect((await rt.solve(A, b)).converged).toBe(true)
})

test('close lets earlier calls finish and refuses later ones', async () => {
  const own = await createHostedRuntime({ threads: 1 })
  const [{ x }] = await Promise.all([own.solve(A, b), own.close(), own.close()])
  expect(residualOf(A, x, b)).toBeLessThan(1e-8)
  expect((await rejection(() => own.solve(A, b))).code).toBe('DISPOSED')
})

test('a dead host rejects the call under way and every later one', async () => {
  const posts = vi.spyOn(Worker.prototype, 'postMessage')
  const own = await createHostedRuntime({ threads: 2 })
  const [host] = posts.mock.contexts
  posts.mockRestore()
  const error = await rejection(() =>
    own.solve(large, ones(large.rows), { ...endless, onProgress: () => host.terminate() }),
  )
  expect(error).toBeInstanceOf(ExecutionError)
  expect(error.code).toBe('WORKER_FAILED')
  expect((await rejection(() => own.solve(A, b))).code).toBe('WORKER_FAILED')
  await own.close()
})

test('a script that never calls close() exits', async () => {
  const result = await script(`
    import { gallery } from 'sparseloom'
    import { createHostedRuntime } from 'sparseloom/hosted'
    const rt = await createHostedRuntime({ threads: 2 })
    const A = gallery('poisson3d:24')
    const options = { precond: 'ic0', strategy: 'levelset' }
    rt.solve(A, new Float64Array(A.rows).fill(1), options).then(({ threads }) => console.log(threads))`)
  expect(result).toEqual({ status: 0, stdout: '2\n', stderr: '' })
})
