import { expect, test } from 'vitest'
import { eigs, factor, gallery, lstsq, solve, svds } from '../../index.ts'
import { runtimesOf } from '../support/runtimes.ts'

const [rt] = await runtimesOf(1)
const A = gallery('poisson2d:3')
const b = Array(9).fill(1)

test('the solvers refuse an argument that they would not use', async () => {
  using F = await factor(A)
  using solver = await rt.solver(A)
  for (const call of [
    () => solve(A, b, {}, 1),
    () => lstsq(A, b, {}, 1),
    () => eigs(A, {}, 1),
    () => svds(A, {}, 1),
    () => factor(A, {}, 1),
    () => F.solve(b, undefined, {}, 1),
    () => F.solveMany([b], undefined, {}, 1),
    () => F.update(A.values, {}, 1),
    () => F.rcond(1),
    () => solver.solve(b, {}, {}),
    () => solver.solveMany([b], undefined, {}, 1),
    () => solver.update(A.values, {}),
  ])
    await expect(call(), String(call)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
})

test('several right-hand sides may be one plain array', async () => {
  using F = await factor(A)
  using solver = await rt.solver(A)
  const B = b.flatMap((element) => [element, 2 * element])
  expect(await F.solveMany(B)).toEqual(await F.solveMany(Float64Array.from(B)))
  expect((await solver.solveMany(B))[1].x[4]).toBeCloseTo(2.25, 12)
})

test.each([2, 600])('an update of %d unsorted rows takes values in the order of the caller', async (rows) => {
  // Row i lists the diagonal, and then the column before it.
  const listed = (diagonal, before) =>
    Float64Array.from({ length: 2 * rows - 1 }, (_, k) => (k === 0 || k % 2 ? diagonal : before))
  const rowPtr = Int32Array.from({ length: rows + 1 }, (_, i) => Math.max(0, 2 * i - 1))
  const colIdx = Int32Array.from({ length: 2 * rows - 1 }, (_, k) =>
    k % 2 ? (k + 1) / 2 : Math.max(0, k / 2 - 1),
  )
  const unsorted = { rows, cols: rows, rowPtr, colIdx, values: listed(2, 1) }
  const rhs = Array.from({ length: rows }, (_, i) => (i === 0 ? 5 : 4))
  using F = await factor(unsorted)
  using solver = await rt.solver(unsorted)
  for (const each of [F, solver]) await each.update(listed(5, -1))
  for (const x of [await F.solve(rhs), (await solver.solve(rhs)).x]) expect(x[rows - 1]).toBeCloseTo(1, 7)
})
