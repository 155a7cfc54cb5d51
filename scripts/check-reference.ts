/* Compares level and iteration counts with PETSc's, as listed in the reference.tsv of a folder of matrices. */
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createRuntime, gallery, multiply, readMatrix, solve, type SolveOptions } from 'sparseloom'
import { STRATEGIES } from '../dag/strategies/index.ts'
import { backwardError } from '../kernels/backward-error.ts'
import { diagonalIndex } from '../matrix/structure.ts'
import { equationsOf } from '../solvers/equations.ts'

/** Longer solves amplify rounding, so their counts differ between any two correct programs. */
const MAX_COMPARED = 500

/** Where rows differ in size by more than this, PETSc stops before the small ones are solved, and we go on. */
const MAX_SPREAD = 2000

/** The reference's tolerance. Without it, `solve` would go on until its estimate of the error is small too. */
const RTOL = 1e-8

const COMPARED: Record<string, SolveOptions> = {
  cg_jacobi: { method: 'cg', precond: 'jacobi' },
  cg_ic0: { method: 'cg', precond: 'ic0' },
  gmres_ilu0: { method: 'gmres', precond: 'ilu0' },
  gmres_ilu1: { method: 'gmres', precond: 'ilu:1' },
}

const folder = process.argv[2]
const [header, ...lines] = readFileSync(join(folder, 'reference.tsv'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => line.split('\t'))
const runtimes = await Promise.all([1, 2, 3, 8].map((threads) => createRuntime({ threads, backend: 'cpu' })))
let failures = 0

for (const cells of lines) {
  const [name] = cells
  const listed = (column: string): number => Number(cells[header.indexOf(column)] || NaN)
  const found: string[] = []
  const check = (isRight: boolean, text: string): void => {
    found.push(isRight ? text : `WRONG ${text}`)
    if (!isRight) failures++
  }
  const A = name.includes(':') ? gallery(name) : await readMatrix(join(folder, `${name}.mtx.gz`))
  const b = multiply(A, new Float64Array(A.rows).fill(1))
  check(A.rows === listed('rows') && A.values.length === listed('stored'), `${A.rows} rows`)

  using unit = await runtimes[0].triangular(A, { unitDiagonal: true })
  check(unit.stats.levels === listed('lower_levels'), `${unit.stats.levels} levels`)

  const { largestNorm, smallestNorm } = equationsOf(A)
  const isEven = largestNorm <= MAX_SPREAD * smallestNorm
  for (const [column, options] of Object.entries(COMPARED)) {
    const theirs = listed(column)
    if (!(theirs < MAX_COMPARED)) continue
    const { converged, iterations } = await solve(A, b, { ...options, rtol: RTOL })
    check(
      converged && (!isEven || Math.abs(iterations - theirs) <= 0.1 * theirs + 2),
      `${column} ${iterations}/${theirs}`,
    )
  }

  // Where the matrix has no pivots of its own, a small multiple of it has a unit triangle that does not overflow.
  const unitDiagonal = diagonalIndex(A).some((entry) => entry < 0 || A.values[entry] === 0)
  const largest = A.values.reduce((max, value) => Math.max(max, Math.abs(value)), 0)
  const T = unitDiagonal ? { ...A, values: A.values.map((value) => value / (8 * largest)) } : A
  let worst = 0
  for (const rt of runtimes) {
    for (const { name: strategy } of STRATEGIES.filter(({ backends }) => backends.includes('cpu'))) {
      for (const part of ['lower', 'upper'] as const) {
        using plan = await rt.triangular(T, { strategy, part, unitDiagonal })
        worst = Math.max(worst, backwardError(T, b, await plan.solve(b), { part, unitDiagonal }))
      }
    }
  }
  check(worst < 1e-13, `strategies ${worst.toExponential(0)}`)
  console.log(`${name}: ${found.join(', ')}`)
}
await Promise.all(runtimes.map((rt) => rt.close()))
console.log(failures === 0 ? 'All agree with the reference.' : `${failures} differ from the reference.`)
process.exitCode = failures === 0 ? 0 : 1
