/* Solves each square real matrix of a folder, and of its more/, with no options, and checks the answer independently. */
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { multiply, readMatrix, readVector, solve } from '../index.ts'

/** What a converged solve promises, with room for the rounding of this check's own product. */
const MAX_BACKWARD_ERROR = 1.01e-7

const folder = process.argv[2]
const files = [folder, join(folder, 'more')].flatMap((own) =>
  readdirSync(own)
    .filter((name) => name.endsWith('.mtx.gz') && !name.endsWith('_b.mtx.gz'))
    .map((name) => join(own, name)),
)
let failures = 0

for (const file of files) {
  const A = await readMatrix(file)
  const own = file.replace('.mtx.gz', '_b.mtx.gz')
  const b = existsSync(own)
    ? await readVector(own)
    : multiply(
        A,
        new Float64Array(A.rows).map((_, i) => 1 + Math.sin(i * i) / 2),
      )
  const { x, converged, reason, residual, tried } = await solve(A, b)

  const sizes = multiply({ ...A, values: A.values.map(Math.abs) }, new Float64Array(A.rows).fill(1))
  const largest = x.reduce((most, value) => Math.max(most, Math.abs(value)), 0)
  const error = multiply(A, x).reduce(
    (worst, y, i) => Math.max(worst, Math.abs(b[i] - y) / (sizes[i] * largest + Math.abs(b[i])) || 0),
    0,
  )
  const isRight = converged && error <= MAX_BACKWARD_ERROR
  if (!isRight) failures++
  const path = tried.map(({ method, precond, iterations }) => `${method}/${precond} ${iterations}`).join(', ')
  const figures = `residual ${residual.toExponential(0)}, backward error ${error.toExponential(0)}`
  console.log(`${isRight ? '' : 'WRONG '}${file.slice(folder.length + 1)}: ${reason}, ${figures}, by ${path}`)
}

console.log(`${files.length - failures} of ${files.length} converge.`)
process.exitCode = failures === 0 && files.length > 0 ? 0 : 1
