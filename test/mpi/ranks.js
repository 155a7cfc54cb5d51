// Runs on every rank. It checks the distributed calls against one process, and rank 0 prints what it found.
import { createRuntime, fromCsr, gallery, multiply } from 'sparseloom'
import { createWorld } from 'sparseloom/mpi'

const world = await createWorld({ threads: 1, backend: process.argv[2] })
const alone = await createRuntime({ threads: 1 })
const found = { ranks: world.size, trsv: [], solves: {}, errors: {} }

/** Uneven shares, of which the second of three or more is empty. */
const CUTS = { 1: [0, 1], 2: [0, 0.3, 1], 3: [0, 0.6, 0.6, 1], 4: [0, 0.01, 0.01, 0.55, 1] }[world.size]
const own = (length) => CUTS.slice(world.rank, world.rank + 2).map((cut) => Math.round(cut * length))
const part = (v) => v.slice(...own(v.length))

function spread({ rows, rowPtr, colIdx, values }) {
  const [first, end] = own(rows)
  const entries = [rowPtr[first], rowPtr[end]]
  const pointers = rowPtr.slice(first, end + 1).map((entry) => entry - entries[0])
  return world.matrix(
    fromCsr({
      rows: end - first,
      cols: rows,
      rowPtr: pointers,
      colIdx: colIdx.slice(...entries),
      values: values.slice(...entries),
    }),
  )
}

const norm = (v) => Math.hypot(...v)
const distance = (x, y) => norm(y.map((value, i) => value - x[i])) / norm(y)
const [mesh, wind] = [gallery('fem2d:30', { seed: 1 }), gallery('convdiff2d:30')]
const b = new Float64Array(900).map((_, i) => Math.sin(i))

for (const [blockSize, options] of [
  [17, {}],
  [200, { part: 'upper' }],
  [5000, {}],
  [64, { part: 'upper', unitDiagonal: true }],
]) {
  const A = options.unitDiagonal ? { ...mesh, values: mesh.values.map((value) => value / 8) } : mesh
  const T = await world.triangular(await spread(A), { blockSize, ...options })
  await T.solve(part(b))
  const x = world.gather(await T.solve(part(b)))
  found.trsv.push({ ...T.stats, error: distance(x, await (await alone.triangular(A, options)).solve(b)) })
}

const CASES = {
  default: [mesh, {}],
  amg: [mesh, { precond: 'amg' }],
  pipelined: [mesh, { method: 'pipelined-cg', precond: 'none' }],
  jacobi: [wind, {}],
  bicgstab: [wind, { method: 'bicgstab', precond: 'ilut' }],
  exact: [wind, { precond: 'lu' }],
  overlapping: [wind, { precond: 'lu', overlap: 3 }],
}
for (const [name, [A, options]] of process.argv[2] === 'gpu' ? [] : Object.entries(CASES)) {
  const { x, method, iterations, residual } = await (
    await world.solver(await spread(A), options)
  ).solve(part(b))
  const whole = world.gather(x)
  if (world.rank === 0)
    found.solves[name] = { method, iterations, residual, checked: distance(multiply(A, whole), b) }
}

const isLast = world.rank === world.size - 1
const singular = { ...wind, values: wind.values.map((value, k) => (k >= wind.rowPtr[899] ? 0 : value)) }
const FAULTS = {
  length: async () => (await world.solver(await spread(mesh))).solve(isLast ? [1] : part(b)),
  pivot: async () => world.solver(await spread(singular)),
  triangularPivot: async () => world.triangular(await spread(singular), { blockSize: 50 }),
  extraOnOneRank: async () =>
    (await world.triangular(await spread(mesh))).solve(Array.from(part(b)), isLast ? [] : undefined),
  extra: async () => world.solver(await spread(mesh), {}, {}),
  symmetry: async () => world.solver(await spread(wind), { method: 'cg' }),
}
for (const [name, fault] of process.argv[2] === 'gpu' ? [] : Object.entries(FAULTS)) {
  found.errors[name] = await fault().catch(({ code, message, place }) => ({ code, message, place }))
}

if (world.rank === 0) console.log(JSON.stringify(found))
