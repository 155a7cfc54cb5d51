/* Eigenvalues, least squares, complex solves and assembly beside SciPy. Every answer of both is checked. */
import { existsSync, readdirSync } from 'node:fs'
import { basename, join } from 'node:path'
import {
  add,
  adjoint,
  assembler,
  type CsrMatrix,
  eigs,
  gallery,
  identity,
  lstsq,
  matmul,
  multiply,
  readMatrix,
  readVector,
  solve,
} from 'sparseloom'
import { isGalleryName } from '../../gallery/index.ts'
import { isHermitian } from '../../matrix/hermitian.ts'
import type { Bench } from '../bench.ts'
import { median, timed } from '../measure.ts'
import { type Scipy, startScipy } from '../peers/scipy.ts'
import { type Problem, randomVector } from '../problems.ts'
import { distance, verify } from '../verify.ts'

const MODES = 20

/** SciPy's LSMR gets the loosest of these that brings it this near our solution, which is right to rounding. */
const LSMR_TOLERANCES = [1e-8, 1e-10, 1e-12, 1e-14, 1e-16]
const LSMR_ERROR = 1e-10

/** Squares on a side of the mesh, each of two triangles. */
const MESH_SIDE = 1000

/** The k h of a wave, which is ten points to its length, and the share of k² that is damping. */
const HELMHOLTZ = { side: 500, wave: (2 * Math.PI) / 10, damping: 0.05 }

const probeOf = (A: CsrMatrix): Float64Array =>
  multiply(
    A,
    new Float64Array(A.cols).map((_, i) => Math.cos(i)),
  )

type Part = (bench: Bench, scipy: Scipy) => Promise<void>

function suiteOf(...parts: Part[]): (bench: Bench) => Promise<void> {
  return async (bench) => {
    const scipy = await startScipy(bench.options.threads)
    if (!scipy) return console.log("The peer 'scipy' is missing: install python3-scipy, or set PYTHON.")
    try {
      for (const part of parts) await part(bench, scipy)
    } finally {
      scipy.close()
    }
  }
}

export const SCIPY_SUITES = {
  scipy: suiteOf(modes, leastSquares, complexSolves, assembly, products),
  'scipy-eigs': suiteOf(modes),
  'scipy-lstsq': suiteOf(leastSquares),
  'scipy-complex': suiteOf(complexSolves),
  'scipy-algebra': suiteOf(assembly, products),
}

/** The given matrices that suit a table, or else its own. */
async function* problemsFor(
  { options }: Bench,
  own: string[],
  suits: (A: CsrMatrix) => boolean,
): AsyncIterable<Problem & { file: string }> {
  for (const file of options.given.length > 0 ? options.given : own) {
    const A = isGalleryName(file) ? gallery(file) : await readMatrix(file)
    if (suits(A)) yield { name: basename(file).replace(/\.mtx(\.gz)?$/, ''), A, file }
  }
}

/** Medians of alternating rounds. SciPy's runs are long and need no warming up, so ours alone has a run that does not count. */
async function race(
  { options }: Bench,
  ours: () => unknown,
  theirs: () => Promise<{ ms: number; result: Float64Array }>,
  check: (result: Float64Array) => void,
): Promise<{ ours: number; scipy: number; 'speed-up': number }> {
  const [own, other]: number[][] = [[], []]
  await ours()
  for (let round = 0; round < options.rounds; round++) {
    own.push(await timed(ours))
    const { ms, result } = await theirs()
    check(result)
    other.push(ms)
  }
  return { ours: median(own), scipy: median(other), 'speed-up': median(other) / median(own) }
}

async function modes(bench: Bench, scipy: Scipy): Promise<void> {
  const table = bench.table(`The ${MODES} lowest modes, beside eigsh with sigma = 0 (ms)`)
  const suits = (A: CsrMatrix): boolean => !A.dtype && isHermitian(A) && A.rows > MODES
  for await (const { name, A, file } of problemsFor(bench, ['fem2d:350', 'elasticity3d:23'], suits)) {
    const massFile = file.replace(/bcsstk(?=\d+\.)/, 'bcsstm')
    const M = massFile !== file && existsSync(massFile) ? await readMatrix(massFile) : undefined
    const args = { A: await scipy.put(A), k: MODES, M: M && (await scipy.put(M)) }
    let found!: Awaited<ReturnType<typeof eigs>>
    const ours = async (): Promise<unknown> =>
      (found = await eigs(A, { k: MODES, M, sigma: 0, threads: bench.options.threads }))
    const times = await race(
      bench,
      ours,
      () => scipy.run('eigsh', args),
      (values) =>
        verify(
          `The eigenvalues of ${name}`,
          found.converged ? distance(found.values, values) : Infinity,
          1e-6,
        ),
    )
    const residuals = found.vectors.map((x, j) =>
      distance(
        multiply(A, x),
        (M ? multiply(M, x) : x).map((y) => found.values[j] * y),
      ),
    )
    verify(`The modes of ${name}`, Math.max(...residuals), M ? 1e-3 : 1e-6)
    table.add({ matrix: name, rows: A.rows, ...times, residual: Math.max(...residuals) })
  }
  table.summarise('speed-up')
}

async function leastSquares(bench: Bench, scipy: Scipy): Promise<void> {
  const table = bench.table(
    `Least squares, beside lsmr within ${LSMR_ERROR} of the solution or as near as it gets (ms)`,
  )
  const folder = join(bench.options.folder, 'rectangular')
  const files = existsSync(folder) ? readdirSync(folder).filter((file) => !file.includes('_b.')) : []
  const suits = (A: CsrMatrix): boolean => !A.dtype && A.rows !== A.cols
  for await (const { name, A, file } of problemsFor(
    bench,
    files.map((own) => join(folder, own)),
    suits,
  )) {
    const rhs = file.replace('.mtx', '_b.mtx')
    const b = rhs !== file && existsSync(rhs) ? await readVector(rhs) : new Float64Array(A.rows).fill(1)
    const ours = (): ReturnType<typeof lstsq> => lstsq(A, b, { threads: bench.options.threads })
    const { x, method } = await ours()
    const normal = (y: Float64Array): number =>
      distance(multiply(adjoint(A), multiply(A, y)), multiply(adjoint(A), b))
    verify(`The normal equations of ${name}`, normal(x), 1e-10)
    const args = { A: await scipy.put(A), b: await scipy.put(b), tolerance: 0 }
    let error = Infinity
    for (let k = 0; k < LSMR_TOLERANCES.length && error > LSMR_ERROR; k++) {
      args.tolerance = LSMR_TOLERANCES[k]
      error = distance((await scipy.run('lsmr', args)).result, x)
    }
    const times = await race(
      bench,
      ours,
      () => scipy.run('lsmr', args),
      (y) => verify(`lsmr on ${name}`, normal(y), 1e-6),
    )
    table.add({ matrix: name, method, ...times, "lsmr's tolerance": args.tolerance, "lsmr's error": error })
  }
  table.summarise('speed-up')
}

async function complexSolves(bench: Bench, scipy: Scipy): Promise<void> {
  const table = bench.table('Complex solves with no options, beside spsolve (ms)')
  const problems: Problem[] = []
  for await (const problem of problemsFor(bench, [], (A) => !!A.dtype && A.rows === A.cols))
    problems.push(problem)
  if (bench.options.given.length === 0) {
    const { side, wave, damping } = HELMHOLTZ
    const A = add(gallery(`poisson2d:${side}`), identity(side * side), 1, [
      -(wave ** 2),
      -damping * wave ** 2,
    ])
    problems.push({ name: `helmholtz:${side}`, A })
  }
  for (const { name, A } of problems) {
    const b = multiply(A, randomVector(2 * A.rows))
    const args = { A: await scipy.put(A), b: await scipy.put(b) }
    let found!: Awaited<ReturnType<typeof solve>>
    const ours = async (): Promise<unknown> => (found = await solve(A, b, { threads: bench.options.threads }))
    const times = await race(
      bench,
      ours,
      () => scipy.run('spsolve', args),
      (x) => {
        for (const own of [x, found.x]) verify(`A solve with ${name}`, distance(multiply(A, own), b), 1e-8)
      },
    )
    table.add({ matrix: name, method: found.tried.map(({ method }) => method).join(', '), ...times })
  }
  table.summarise('speed-up')
}

/** SciPy is given its triplets ready made, and we each element's own arrays. */
async function assembly(bench: Bench, scipy: Scipy): Promise<void> {
  if (bench.options.given.length > 0) return
  const count = 2 * MESH_SIDE ** 2
  const table = bench.table(`Assembly of ${count} triangles, beside coo_matrix(...).tocsr() (ms)`)
  const [dofs, values] = [new Int32Array(3 * count), randomVector(9 * count)]
  for (let square = 0; square < count / 2; square++) {
    const corner = square + Math.floor(square / MESH_SIDE)
    const above = corner + MESH_SIDE + 1
    dofs.set([corner, corner + 1, above, corner + 1, above + 1, above], 6 * square)
  }
  const args = { dofs: await scipy.put(dofs), values: await scipy.put(values) }
  const [nodes, element] = [new Int32Array(3), new Float64Array(9)]
  let K = assembler(0)
  let A!: CsrMatrix
  for (const pattern of ['new', 'kept']) {
    const ours = (): void => {
      if (pattern === 'new') K = assembler((MESH_SIDE + 1) ** 2)
      else K.reset()
      for (let t = 0; t < count; t++) {
        for (let k = 0; k < 3; k++) nodes[k] = dofs[3 * t + k]
        for (let k = 0; k < 9; k++) element[k] = values[9 * t + k]
        K.add(nodes, element)
      }
      A = K.finish()
    }
    const check = (probe: Float64Array): void => verify('The assembly', distance(probeOf(A), probe), 1e-13)
    table.add({ pattern, ...(await race(bench, ours, () => scipy.run('assemble', args), check)) })
  }
}

async function products(bench: Bench, scipy: Scipy): Promise<void> {
  const table = bench.table('matmul(A, A), beside A @ A (ms)')
  const suits = (A: CsrMatrix): boolean => !A.dtype && A.rows === A.cols
  for await (const { name, A } of problemsFor(
    bench,
    ['poisson3d:64', 'fem2d:350', 'elasticity3d:14'],
    suits,
  )) {
    const args = { A: await scipy.put(A) }
    let C!: CsrMatrix
    const check = (probe: Float64Array): void =>
      verify(`The square of ${name}`, distance(probeOf(C), probe), 1e-10)
    table.add({
      matrix: name,
      ...(await race(
        bench,
        () => (C = matmul(A, A)),
        () => scipy.run('matmul', args),
        check,
      )),
    })
  }
  table.summarise('speed-up')
}
