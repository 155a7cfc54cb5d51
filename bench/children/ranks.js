// On each rank: ranks.js GALLERY_NAME cg|large|trsv. Rank 0 prints the figures.
import { createWorld } from 'sparseloom/mpi'
import { peakBytes as ownPeak } from './peak.js'

const [name, task] = process.argv.slice(2)
const world = await createWorld()
const A = await world.gallery(name)
const b = await A.multiply(new Float64Array(A.local.rows).fill(1))
let figures

if (task === 'trsv') {
  const T = await world.triangular(A)
  const times = []
  for (let run = 0; run < 41; run++) {
    const start = performance.now()
    await T.solve(b)
    times.push(performance.now() - start)
  }
  figures = {
    ms: times.sort((p, q) => p - q)[20],
    predicted: [1, 2, 4, 16, 64, 256].map((ranks) => T.predict(ranks)),
  }
} else {
  const options = { method: 'cg', precond: 'ic0' }
  // As for PETSc, a first set-up and two iterations touch the pages.
  if (task === 'cg') {
    const first = await world.solver(A, options)
    await first.solve(b, { maxiter: 2 })
    first.dispose()
  }
  const { x, setupMs, solveMs, iterations } = await (await world.solver(A, options)).solve(b)
  const product = await A.multiply(x)
  const norm = (square) =>
    Math.sqrt(world.gather(Float64Array.of(b.reduce(square, 0))).reduce((p, q) => p + q, 0))
  const residual =
    norm((sum, value, i) => sum + (value - product[i]) ** 2) / norm((sum, value) => sum + value ** 2)
  const peakBytes = Math.max(...world.gather(Float64Array.of(ownPeak())))
  figures = { setupMs, solveMs, iterations, residual, peakBytes, rows: A.rows, entries: A.entries }
}
if (world.rank === 0) console.log(JSON.stringify(figures))
