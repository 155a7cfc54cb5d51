import { describe, expect, test } from 'vitest'
import { createRuntime, gallery, loops } from '../../index.ts'
import * as reference from '../../kernels/reference.ts'
import { reals } from '../../kernels/arena.ts'
import { Engine } from '../../runtime/engine.ts'
import { Heap, Scope } from '../../runtime/memory.ts'
import { Triangular } from '../../runtime/triangular.ts'
import { Solver } from '../../solvers/solver.ts'
import { distance, ones, rowSums } from '../support/matrices.ts'
import { rejection, script } from '../support/runtimes.ts'

const A = gallery('poisson2d:300', { seed: 1 })

describe('memory', () => {
  test('is reused, joined and zeroed', () => {
    const scope = new Scope(new Heap())
    const [a, b, c] = [1, 2, 3].map(() => reals(scope, 1000).fill(1))
    scope.free(b)
    scope.free(a)
    const joined = reals(scope, 2000)
    expect(joined.byteOffset).toBe(a.byteOffset)
    expect(joined.includes(1) || c.includes(0)).toBe(false)
  })

  test('stays level over 10,000 cycles of create, solve and dispose', async () => {
    const engine = await Engine.create({ threads: 1 })
    const small = gallery('poisson2d:4')
    const used = []
    for (let cycle = 0; cycle < 10_000; cycle++) {
      const made = await (cycle % 4 === 0 ? Solver : Triangular).create(engine, small)
      await made.solve(ones(16))
      made.dispose()
      used.push(await engine.enqueue(async () => engine.heap.used))
    }
    expect(new Set(used).size).toBe(1)
  })

  test('of plans that are dropped without dispose is reclaimed', async () => {
    const { stdout } = await script(
      `import { createRuntime, gallery } from 'sparseloom'
      const rt = await createRuntime({ threads: 1 })
      const A = gallery('poisson2d:100')
      let bytes = 0
      for (let k = 0; k < 60; k++) {
        bytes += (await rt.triangular(A)).stats.bytes + 0 * (await rt.solver(A), 0)
        gc()
        await new Promise((resolve) => setTimeout(resolve))
      }
      console.log(rt.vector(1e6).byteOffset / bytes)`,
      ['--expose-gc'],
    )
    expect(Number(stdout)).toBeLessThan(0.3)
  })

  test('past 2 GiB gives right answers, and past 4 GiB says what is needed', async () => {
    await using own = await createRuntime({ threads: 2 })
    // Pages that are never touched cost nothing.
    const ballast = own.vector(2 ** 28 + 2 ** 20)
    const [b, x, y] = [1, 2, 3].map(() => own.vector(A.rows))
    expect(b.byteOffset).toBeGreaterThan(2 ** 31)
    b.set(rowSums(A))
    await (
      await own.plan([loops.trsv(A, b, x), loops.spmv(A, x, y, { by: 'columns' })], { strategy: 'syncfree' })
    ).run()
    expect(distance(y, reference.spmv(A, reference.trsv(A, b)))).toBeLessThan(1e-13)
    for (const method of ['cg', 'bicgstab', 'gmres'])
      expect((await (await own.solver(A, { method })).solve(b, { rtol: 1e-4 })).converged).toBe(true)
    expect(await rejection(() => own.vector(2 ** 28))).toMatchObject({
      code: 'OUT_OF_MEMORY',
      message: expect.stringMatching(/2.00 GiB.*4 GiB.*Dispose/),
    })
    own.release(ballast)
    expect((await rejection(() => own.release(ballast))).code).toBe('INVALID_ARGUMENT')
  })
})
