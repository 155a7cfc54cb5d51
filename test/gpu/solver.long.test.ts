import { describe, expect, test } from 'vitest'
import { gallery, solve } from '../../index.ts'
import { gpuRuntime } from '../support/gpu.ts'
import { dense, fromEntries, ones, randomVector, residualOf, rowSums, scaled } from '../support/matrices.ts'
import { rejection } from '../support/runtimes.ts'

const { gpu } = await gpuRuntime()

async function solveOn(A, b, options) {
  using solver = await gpu.solver(A, options)
  return await solver.solve(b)
}

describe.runIf(gpu)('a solver on the GPU', () => {
  test.each(['cg', 'bicgstab', 'gmres'])('reaches a true residual of 1e-11 by %s', async (method) => {
    const A = gallery('poisson3d:20')
    const result = await solveOn(A, rowSums(A), {
      method,
      precond: method === 'cg' ? 'ic0' : 'ilu0',
      rtol: 1e-11,
    })
    expect(result).toMatchObject({ converged: true, backend: 'gpu' })
    expect(residualOf(A, result.x, rowSums(A))).toBeLessThan(1.01e-11)
  })

  test.each([
    ['pipelined-cg', 2],
    ['pipelined-bicgstab', 4],
    ['pipelined-gmres', 4],
  ])('takes, by %s, %i dispatches an iteration', async (method, dispatches) => {
    const A = gallery('poisson2d:100')
    using solver = await gpu.solver(A, { method, precond: 'none' })
    const traffic = async (maxiter) => (await solver.solve(ones(A.rows), { maxiter })).device
    const [short, long, longest] = [await traffic(5), await traffic(25), await traffic(90)]
    expect(long.dispatches - short.dispatches).toBe(20 * dispatches)
    expect(longest.readbacks).toBeLessThanOrEqual(9)
  })

  test('stops on the device in the middle of a batch', async () => {
    const A = gallery('poisson2d:30')
    const result = await solveOn(A, rowSums(A), { method: 'cg', precond: 'none', rtol: 0.21 })
    const onCpu = await solve(A, rowSums(A), { method: 'cg', precond: 'none', rtol: 0.21 })
    expect(onCpu.iterations).toBeLessThan(20)
    expect(result.iterations).toBe(onCpu.iterations)
    expect(result.residual).toBeCloseTo(onCpu.residual, 4)
  })

  test('scales a system that f32 cannot hold, takes new values, and refuses rows too far apart', async () => {
    const A = gallery('poisson2d:12', { seed: 1 })
    const b = randomVector(A.rows).map((value) => 1e200 * value)
    using solver = await gpu.solver(scaled(A, 1e-60), { method: 'cg', precond: 'ic0' })
    await solver.update(scaled(A, 1e90).values)
    const { x, backend } = await solver.solve(b)
    expect([backend, residualOf(scaled(A, 1e90), x, b) < 1.01e-8]).toEqual(['gpu', true])
    expect(
      await rejection(() =>
        gpu.solver(
          dense([
            [1, 0],
            [0, 1e-50],
          ]),
        ),
      ),
    ).toMatchObject({ code: 'OUT_OF_RANGE', place: { row: 1 } })
  })

  test('shifts IC(0) on the device', async () => {
    const A = dense([
      [3, -2, 0, 2],
      [-2, 3, -2, 0],
      [0, -2, 3, -2],
      [2, 0, -2, 3],
    ])
    expect(await solveOn(A, ones(4), { method: 'cg', precond: 'ic0' })).toMatchObject({
      converged: true,
      backend: 'gpu',
      shift: 0.256,
    })
  })

  test('says when single precision stalls, and finishes on the CPU', async () => {
    const blocks = Array.from({ length: 20 }, (_, k) =>
      [
        [0, 0, 1],
        [0, 1, 1],
        [1, 0, 1],
        [1, 1, 1 + 1e-8 * (k + 1)],
      ].map(([i, j, value]) => [2 * k + i, 2 * k + j, value]),
    )
    const [A, b] = [fromEntries(40, blocks.flat()), randomVector(40)]
    const result = await solveOn(A, b, { method: 'gmres', precond: 'none', restart: 40, rtol: 1e-6 })
    expect(result).toMatchObject({
      converged: true,
      backend: 'gpu+cpu',
      tried: [{ backend: 'gpu' }, { backend: 'cpu', reason: 'converged' }],
    })
  })
})
