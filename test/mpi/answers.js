// Runs on every rank. It solves systems whose residual says little about x, and rank 0 prints how each ended.
import { fromCsr } from 'sparseloom'
import { createWorld } from 'sparseloom/mpi'
import { errorIn, HARD_SYSTEMS } from '../support/hard-systems.js'

const world = await createWorld({ threads: 1 })
const found = {}
for (const [name, system] of Object.entries(HARD_SYSTEMS)) {
  const { rows, rowPtr, colIdx, values } = system.A
  const [first, end] = [world.rank, world.rank + 1].map((rank) => Math.round((rank * rows) / world.size))
  const local = fromCsr({
    rows: end - first,
    cols: rows,
    rowPtr: rowPtr.slice(first, end + 1).map((entry) => entry - rowPtr[first]),
    colIdx: colIdx.slice(rowPtr[first], rowPtr[end]),
    values: values.slice(rowPtr[first], rowPtr[end]),
  })
  const solver = await world.solver(await world.matrix(local))
  const { x, converged, backwardError, iterations } = await solver.solve(system.b.slice(first, end))
  const whole = world.gather(x)
  if (world.rank === 0) found[name] = { converged, backwardError, iterations, error: errorIn(whole, system) }
}
if (world.rank === 0) console.log(JSON.stringify(found))
