/* Checks `eigs`, `lstsq` and complex solves against the reference values in a folder's index.tsv. Usage: npx tsx scripts/check-index.ts FOLDER */
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import {
  adjoint,
  type CsrMatrix,
  eigs,
  gallery,
  lstsq,
  multiply,
  readMatrix,
  readVector,
  solve,
} from '../index.ts'

const folder = process.argv[2]
const pathOf = (name: string): string => join(folder, `${name}.mtx.gz`)
const normOf = (x: Float64Array): number => Math.sqrt(x.reduce((sum, element) => sum + element * element, 0))
const residualOf = (A: CsrMatrix, x: Float64Array, b: Float64Array): Float64Array =>
  multiply(A, x).map((y, i) => b[i] - y)
const worstError = (found: Float64Array, expected: number[]): number =>
  Math.max(...expected.map((value, j) => Math.abs(found[j] / value - 1)))

let [checks, failures] = [0, 0]

function report(name: string, isRight: boolean, figures: string): void {
  checks++
  if (!isRight) failures++
  console.log(`${isRight ? 'ok   ' : 'WRONG'} ${name}: ${figures}`)
}

async function checkPair(name: string, reference: string): Promise<void> {
  const expected = reference.split(':')[1].trim().split(' ').map(Number)
  const [K, M] = [await readMatrix(pathOf(name)), await readMatrix(pathOf(name.replace('bcsstk', 'bcsstm')))]
  const { values, converged, counted } = await eigs(K, { k: expected.length, M, which: 'smallest' })
  const error = worstError(values, expected)
  report(name, converged && counted && error < 1e-6, `eigenvalues within ${error.toExponential(1)}`)
}

/** The eigenvalues of a cube's Laplacian are sums of three of a line's, so most have 3 or 6 copies. */
async function checkCube(side: number, k: number): Promise<void> {
  const line = Array.from({ length: side }, (_, i) => 2 - 2 * Math.cos(((i + 1) * Math.PI) / (side + 1)))
  const sums = line.flatMap((a) => line.flatMap((b) => line.map((c) => a + b + c))).sort((a, b) => a - b)
  const { values, converged } = await eigs(gallery(`poisson3d:${side}`), { k, which: 'smallest' })
  const error = worstError(values, sums.slice(0, k))
  report(`poisson3d:${side}`, converged && error < 1e-10, `${k} eigenvalues within ${error.toExponential(1)}`)
}

async function checkRectangular(name: string, hasRhs: boolean, reference: string): Promise<void> {
  const A = await readMatrix(pathOf(name))
  const b = hasRhs ? await readVector(pathOf(`${name}_b`)) : new Float64Array(A.rows).fill(1)
  const [rank, residual, norm] = reference.split(';').map((part) => Number(part.split(' ').at(-1)))
  for (const method of reference ? (['auto', 'qr'] as const) : (['auto'] as const)) {
    const found = await lstsq(A, b, { method })
    const r = residualOf(A, found.x, b)
    const normal = normOf(multiply(adjoint(A), r)) / normOf(multiply(adjoint(A), b))
    const isRight =
      !reference ||
      (Math.abs(normOf(r) - residual) <= 1e-8 * residual + 1e-12 * normOf(b) &&
        Math.abs(normOf(found.x) / norm - 1) <= 1e-8 &&
        (method === 'auto' || found.rank === rank))
    const figures = `|b - Ax| ${normOf(r).toPrecision(10)}, |x| ${normOf(found.x).toPrecision(10)}, normal equations ${normal.toExponential(0)}`
    report(
      `${name} (${method})`,
      found.converged && isRight && normal <= 1e-10,
      `${found.method}, rank ${found.rank ?? 'unknown'}, ${figures}`,
    )
  }
}

async function checkComplex(name: string): Promise<void> {
  const A = await readMatrix(pathOf(name))
  const b = multiply(
    A,
    new Float64Array(2 * A.rows).map((_, i) => 1 + Math.sin(i * i) / 2),
  )
  const { x, converged, tried } = await solve(A, b)
  const residual = normOf(residualOf(A, x, b)) / normOf(b)
  report(
    name,
    converged && residual <= 1e-8,
    `residual ${residual.toExponential(0)} by ${tried.map(({ method }) => method).join(', ')}`,
  )
}

for (const line of readFileSync(join(folder, 'index.tsv'), 'utf8').trim().split('\n').slice(1)) {
  const [name, , , , , rhs, , reference] = line.split('\t')
  if (name.startsWith('pairs/') && reference) await checkPair(name, reference)
  if (name.startsWith('rectangular/')) await checkRectangular(name, rhs === 'yes', reference)
  if (name.startsWith('complex/')) await checkComplex(name)
}
await checkCube(24, 17)

console.log(`${checks - failures} of ${checks} are right.`)
process.exitCode = failures === 0 ? 0 : 1
