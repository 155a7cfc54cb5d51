/* global Deno */
// A short suite for a second WebGPU, Deno's. Its sizes pass the point at which Mesa's lavapipe ends a shader's loops.
import assert from 'node:assert/strict'
import { createRuntime, Dag, fromTriplets, gallery, loops, multiply } from 'sparseloom'

const gpu = await createRuntime({ backend: 'gpu', threads: 1 })
const test = (name, fn) => Deno.test({ name, fn, sanitizeOps: false, sanitizeResources: false })
const wave = (length) => Float64Array.from({ length }, (_, i) => 2 + Math.sin(i))

function assertClose(x, exact, tolerance) {
  const error = x.reduce((most, value, i) => Math.max(most, Math.abs(value / exact[i] - 1)), 0)
  assert.ok(error < tolerance, `The error is ${error}.`)
}

async function checkSubstitution(A, strategy) {
  const exact = wave(A.rows)
  const b = exact.map((_, row) => {
    let sum = 0
    for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1] && A.colIdx[k] <= row; k++)
      sum += A.values[k] * exact[A.colIdx[k]]
    return sum
  })
  const L = await gpu.triangular(A, { strategy })
  assertClose(await L.solve(b), exact, 1e-3)
  L.dispose()
}

/** A diagonal, with a dense last row and a dense first column. */
function bordered(rows) {
  const entries = Array.from({ length: rows }, (_, i) => [
    [i, i, 2],
    [rows - 1, i, 1 / rows],
    [i, 0, 0.1],
  ]).flat()
  const [rowIdx, colIdx, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]))
  return fromTriplets({ rows, rowIdx, colIdx, values })
}

const [grid, long] = [gallery('poisson3d:50'), bordered(100_000)]

for (const strategy of ['auto', 'levelset', 'syncfree', 'syncfree-push', 'yuenyeung', 'multirow', 'ata-ca']) {
  test(`${strategy} solves with a large grid's triangle`, () => checkSubstitution(grid, strategy))
  test(`${strategy} solves with a row of 100,000 entries`, () => checkSubstitution(long, strategy))
}

for (const strategy of ['supernodal', 'tile', 'tile-syncfree', 'subgraph'])
  test(`${strategy} solves in its own layout`, () => checkSubstitution(gallery('poisson3d:30'), strategy))

test('a chain of 100,000 rows is solved', () => checkSubstitution(gallery('poisson2d:100000x1'), 'levelset'))

test('a product with a long row is right', async () => {
  const [x, y] = [gpu.vector(long.rows), gpu.vector(long.rows)]
  x.set(wave(long.rows))
  await (await gpu.plan([loops.spmv(long, x, y)])).run()
  assertClose(y, multiply(long, x), 1e-3)
})

for (const [name, options] of [
  ['poisson3d:20', { method: 'cg', precond: 'jacobi' }],
  ['poisson3d:20', { method: 'cg', precond: 'ic0' }],
  ['convdiff2d:30', { method: 'gmres', precond: 'ilu0' }],
  ['poisson2d:30', { method: 'cg', precond: 'amg' }],
  ['elasticity3d:3', { method: 'bicgstab', precond: 'bilu' }],
]) {
  test(`${options.method} with ${options.precond} solves ${name} on the device`, async () => {
    const A = gallery(name)
    const solver = await gpu.solver(A, options)
    const { x, backend } = await solver.solve(multiply(A, wave(A.rows)))
    assert.equal(backend, 'gpu')
    assertClose(x, wave(A.rows), 1e-4)
    solver.dispose()
  })
}

async function runKernel(options) {
  const y = gpu.vector(1)
  const loop = loops.custom({ dag: Dag.fromEdges(1, [], []), ...options, args: { y, ...options.args } })
  await (await gpu.plan([loop])).run()
  return y[0]
}

test("a caller's long loop is run whole, or is an error", async () => {
  const wgsl = 'for (var k = 0u; k < 200000u; k++) { y[i] += 1.0; }'
  const outcome = await runKernel({ wgsl }).catch(({ code }) => code)
  assert.ok([200_000, 'TOO_LARGE'].includes(outcome), `It gave ${outcome}.`)
})

test('whole numbers are not divided silently', async () => {
  const kernel = { wgsl: 'y[i] = dt / h;', args: { dt: 1, h: 2 } }
  await assert.rejects(runKernel(kernel), { code: 'INVALID_KERNEL' })
  assert.equal(await runKernel({ ...kernel, types: { dt: 'f32' } }), 0.5)
})
