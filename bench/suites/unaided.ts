/* solve(A, b) with no options but the threads, set-up included, beside the best that each peer can do. */
import { setTimeout } from 'node:timers/promises'
import { type CsrMatrix, gallery, multiply, solve, type SolveResult } from 'sparseloom'
import { LINGER_MS } from '../../runtime/shared-engine.ts'
import type { Bench } from '../bench.ts'
import { median, timed } from '../measure.ts'
import { collectionOf, randomVector } from '../problems.ts'
import { distance, residualOf, verify } from '../verify.ts'
import { suiteSparse, warmMedian } from './direct.ts'
import { solveTheirs } from './solvers.ts'

const RTOL = 1e-8
const PETSC = { ic0: 'IC(0)', amg: 'GAMG', boomeramg: 'BoomerAMG' } as const

/** A peer's configuration that takes this many times as long as its best is timed only once. */
const HOPELESS = 1.5

/** Multigrid that needs more iterations than this does not suit the problem, and would only take minutes to lose. */
const MAX_AMG_ITERATIONS = 100

/** Over the collection, beside SuiteSparse. A matrix that either fails on is listed, and is not in the mean. */
export async function unaided(bench: Bench): Promise<void> {
  const peer = await bench.peer('suitesparse')
  if (!peer) return
  const { rounds } = bench.options
  await warmUp(bench)
  const failures = []
  const table = bench.table('solve(A, b) beside SuiteSparse (ms)')
  for await (const { name, A } of collectionOf(bench.options)) {
    const exact = randomVector(A.rows)
    const b = multiply(A, exact)
    const theirs = await suiteSparse(peer, A, b, rounds)
    let ours!: Run
    const ms = await warmMedian(rounds, async () => (ours = await solveOurs(bench, A, b)).ms)
    if ('failure' in theirs || !ours.converged) {
      const peers = 'failure' in theirs ? theirs.failure : 'solved'
      failures.push({ matrix: name, ours: `${ours.reason} in ${ms.toFixed(0)} ms`, SuiteSparse: peers })
      continue
    }
    table.add({
      matrix: name,
      choice: choiceOf(ours),
      ours: ms,
      peer: theirs.solver,
      theirs: theirs.ms,
      'speed-up': theirs.ms / ms,
      'our error': distance(ours.x, exact).toExponential(0),
      'their error': distance(theirs.x, exact).toExponential(0),
    })
  }
  table.summarise('speed-up')
  const listed = failures.length > 0 ? bench.table('Failures') : undefined
  for (const row of failures) listed!.add(row)
}

/** Over the large set, beside the fastest of PETSc's CG with three preconditioners. Each of our solves starts a runtime. */
export async function unaidedLarge(bench: Bench): Promise<void> {
  const peer = await bench.peer('petsc')
  if (!peer) return
  await warmUp(bench)
  for (const [set, problems] of bench.sets(['large'])) {
    const table = bench.table(`solve(A, b) beside PETSc's CG, ${set} set (ms)`, 'in a new runtime')
    for await (const { name, A } of problems) {
      const exact = randomVector(A.rows)
      const b = multiply(A, exact)
      await peer.load(A, b)
      const ours: Run[] = []
      const theirs = Object.keys(PETSC).map((precond) => ({
        precond: precond as keyof typeof PETSC,
        ms: [] as number[],
      }))
      const best = (): number => Math.min(...theirs.map(({ ms }) => median(ms)))
      for (let round = 0; round < Math.min(3, bench.options.rounds); round++) {
        await setTimeout(LINGER_MS + 100)
        ours.push(await solveOurs(bench, A, b))
        for (const { precond, ms } of theirs) {
          if (round > 0 && median(ms) > HOPELESS * best()) continue
          const run = await solveTheirs(peer, A, b, {
            method: 'cg',
            precond,
            rtol: RTOL,
            maxiter: precond === 'ic0' ? 5000 : MAX_AMG_ITERATIONS,
          })
          ms.push(run.converged ? run.setupMs + run.solveMs : Infinity)
        }
      }
      if (!ours[0].converged) throw new Error(`We did not solve ${name}: ${ours[0].reason}.`)
      const ms = median(ours.map((run) => run.ms))
      table.add({
        matrix: name,
        choice: choiceOf(ours[0]),
        ours: ms,
        'of which set-up': median(ours.map((run) => run.setupMs)),
        ...Object.fromEntries(theirs.map(({ precond, ms }) => [PETSC[precond], median(ms)])),
        'speed-up': best() / ms,
        'our error': distance(ours[0].x, exact).toExponential(0),
      })
    }
    table.summarise('speed-up')
  }
}

type Run = SolveResult & { ms: number }

/** With a copy of the pattern, so that no analysis is remembered from the run before. */
async function solveOurs({ options }: Bench, A: CsrMatrix, b: Float64Array): Promise<Run> {
  const copy = { ...A, rowPtr: A.rowPtr.slice(), colIdx: A.colIdx.slice() }
  let result!: SolveResult
  const ms = await timed(async () => (result = await solve(copy, b, { threads: options.threads })))
  if (result.reason === 'converged') verify('Our solution', residualOf(A, result.x, b), 1.01 * RTOL)
  return { ...result, ms }
}

/** So that no matrix is charged for compiling the kernels. */
async function warmUp(bench: Bench): Promise<void> {
  for (const name of [
    'poisson2d:100',
    'convdiff2d:100',
    'poisson3d:40',
    'convdiff3d:40',
    'convdiff2d:4x2000',
  ]) {
    const A = gallery(name)
    await solveOurs(bench, A, randomVector(A.rows))
  }
}

function choiceOf({ tried }: SolveResult): string {
  return tried
    .map(
      ({ method, precond, iterations }) =>
        `${method}${precond === 'none' ? '' : `+${precond}`} ${iterations}`,
    )
    .join(', ')
}
