import { afterEach, expect, test, vi } from 'vitest'
import { createRuntime, gallery, solve } from '../../index.ts'
import { WorkerPool } from '../../runtime/cpu/worker-pool.ts'
import { ContentionMonitor } from '../../runtime/cpu/contention.ts'
import { randomVector, sameBits } from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'

const [rt] = await runtimesOf(3)
afterEach(() => vi.restoreAllMocks())

/** The share of some runs that the caller takes alone, if a run alone takes 1 ms. */
function shareAlone(contention, program, togetherMs) {
  let alone = 0
  for (let run = 0; run < 10_000; run++) {
    const isAlone = contention.prefersAlone(program)
    contention.record(program, isAlone, isAlone ? 1 : togetherMs(run))
    alone += isAlone
  }
  return alone / 10_000
}

test('threads rest while they lose, and come back when they win', () => {
  const [contention, program] = [new ContentionMonitor(2, 2), {}]
  expect(shareAlone(contention, program, () => 0.6)).toBeLessThan(0.001)
  expect(shareAlone(contention, program, (run) => (run % 100 ? 0.6 : 30))).toBeLessThan(0.01)
  expect(shareAlone(contention, program, () => 5)).toBeGreaterThan(0.9)
  expect(shareAlone(contention, program, () => 0.6)).toBeLessThan(0.1)
  expect(shareAlone(new ContentionMonitor(2, 2), {}, () => 30)).toBeGreaterThan(0.9)
})

test('the caller alone gives the bits of the team, and takes only what auto made', async () => {
  const A = gallery('poisson3d:32', { seed: 1 })
  const b = randomVector(A.rows)
  const solver = await rt.solver(A, { method: 'cg', precond: 'ic0' })
  const prefersAlone = vi.spyOn(ContentionMonitor.prototype, 'prefersAlone').mockReturnValue(false)
  const together = await solver.solve(b)
  const named = await rt.triangular(A, { strategy: 'levelset' })
  prefersAlone.mockClear().mockReturnValue(true)
  await named.solve(b)
  expect(prefersAlone).not.toHaveBeenCalled()
  const alone = await solver.solve(b)
  expect(prefersAlone).toHaveBeenCalled()
  expect(together.threads).toBe(3)
  expect(sameBits(alone.x, together.x)).toBe(true)
})

test('a solve of 100 unknowns starts no worker', async () => {
  const start = vi.spyOn(WorkerPool.prototype, 'start')
  const { converged } = await solve(gallery('poisson2d:10'), randomVector(100), { threads: 4 })
  expect(converged).toBe(true)
  expect(start).not.toHaveBeenCalled()
})

test('the caller works alone until the job is long, and the workers then join with no change of bits', async () => {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0)
  const [start, post] = ['start', 'post'].map((method) => vi.spyOn(WorkerPool.prototype, method))
  await using runtime = await createRuntime({ threads: 2 })
  const A = gallery('fem2d:130', { seed: 1 })
  const b = randomVector(A.rows)
  const solver = await runtime.solver(A, { method: 'gmres', precond: 'ilu0', maxiter: 20 })
  const alone = await solver.solve(b)
  expect(alone.threads).toBe(2)
  expect(start).not.toHaveBeenCalled()
  clock.mockRestore()
  while (post.mock.calls.length < 100) expect(sameBits((await solver.solve(b)).x, alone.x)).toBe(true)
})
