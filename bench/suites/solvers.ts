import type { CsrMatrix, Runtime } from 'sparseloom'
import type { Bench } from '../bench.ts'
import { median } from '../measure.ts'
import type { Peer, PeerSolveOptions, PeerSolveResult } from '../peers/peers.ts'
import { rowSums } from '../problems.ts'
import { child, jsonOf } from '../programs.ts'
import type { Row } from '../table.ts'
import { cgBytes } from '../traffic.ts'
import { residualOf, verify } from '../verify.ts'

const RTOL = 1e-8
const MAXITER = 5000

/** Whole solves are long, so they get fewer rounds than kernels. */
const MAX_ROUNDS = 3

/** A peer stops on its own estimate of the residual, which may be a little off. */
const PEER_SLACK = 1.5

export async function cg(bench: Bench): Promise<void> {
  for (const [set, problems] of bench.sets(['large'])) {
    const table = bench.table(`CG with IC(0), ${set} set (ms)`)
    for await (const { name, A } of problems) {
      const { ours, petsc, baseline, first } = await contest(bench, A, {
        method: 'cg',
        precond: 'ic0',
        rtol: RTOL,
        maxiter: MAXITER,
      })
      table.add({
        matrix: name,
        iterations: `${ours.iterations} / ${petsc.iterations}`,
        solve: ours.solveMs,
        PETSc: petsc.solveMs,
        'speed-up': petsc.solveMs / ours.solveMs,
        '% triad': await bench.share(ours.iterations * cgBytes(A), ours.solveMs),
        'set-up': ours.setupMs,
        "PETSc's": petsc.setupMs,
        ratio: ours.setupMs / petsc.setupMs,
        'in a new runtime': first / petsc.setupMs,
        'speed-up in all, in a new runtime': (petsc.setupMs + petsc.solveMs) / (first + ours.solveMs),
        ...against(bench, ours, baseline),
      })
    }
    table.summarise(
      'speed-up',
      'ratio',
      'in a new runtime',
      'speed-up in all, in a new runtime',
      ...bench.ratios('solve', 'set-up'),
    )
  }
}

export async function amg(bench: Bench): Promise<void> {
  for (const [set, problems] of bench.sets(['large'])) {
    const table = bench.table(`CG with AMG beside PETSc's GAMG, ${set} set (ms)`)
    for await (const { name, A } of problems) {
      const { ours, petsc, baseline, first } = await contest(bench, A, {
        method: 'cg',
        precond: 'amg',
        rtol: RTOL,
        maxiter: MAXITER,
      })
      const theirs = petsc.setupMs + petsc.solveMs
      table.add({
        matrix: name,
        iterations: `${ours.iterations} / ${petsc.iterations}`,
        'set-up': ours.setupMs,
        solve: ours.solveMs,
        'PETSc in all': theirs,
        'speed-up in all': theirs / (ours.setupMs + ours.solveMs),
        'in a new runtime': theirs / (first + ours.solveMs),
        ...against(bench, ours, baseline),
      })
    }
    table.summarise('speed-up in all', 'in a new runtime', ...bench.ratios('solve', 'set-up'))
  }
}

export async function gmres(bench: Bench): Promise<void> {
  for (const [set, problems] of bench.sets(['all'])) {
    const table = bench.table(`GMRES(30) with ILU(0), where both converge, ${set} matrices (ms)`)
    for await (const { name, A } of problems) {
      const options = { method: 'gmres', precond: 'ilu0', rtol: RTOL, maxiter: MAXITER } as const
      const found = await contest(bench, A, options).catch((error) =>
        'code' in error ? undefined : Promise.reject(error),
      )
      if (!found?.ours.converged || !found.petsc.converged) continue
      const { ours, petsc, baseline } = found
      table.add({
        matrix: name,
        iterations: `${ours.iterations} / ${petsc.iterations}`,
        solve: ours.solveMs,
        PETSc: petsc.solveMs,
        'speed-up': petsc.solveMs / ours.solveMs,
        'set-up': ours.setupMs,
        "PETSc's": petsc.setupMs,
        'speed-up in all': (petsc.setupMs + petsc.solveMs) / (ours.setupMs + ours.solveMs),
        ...against(bench, ours, baseline),
      })
    }
    table.summarise('speed-up', 'speed-up in all', ...bench.ratios('solve', 'set-up'))
  }
}

/** Time and memory of CG with IC(0) as the problem grows, each in a process of its own. */
export async function scaling(bench: Bench): Promise<void> {
  const table = bench.table('CG with IC(0) by size (peak memory above an idle Node)', 'cold')
  const sizes = [
    'poisson2d:550',
    'poisson2d:1000',
    'poisson2d:1730',
    'poisson3d:67',
    'poisson3d:100',
    'poisson3d:144',
    'poisson3d27:64',
    'fem2d:700',
  ]
  for (const name of bench.options.given.length > 0 ? bench.options.given : sizes) {
    const run = await jsonOf<Record<string, number>>(child('memory.js', name, bench.options.threads))
    table.add({
      matrix: name,
      rows: run.rows,
      'set-up ns/entry': (1e6 * run.setupMs) / run.entries,
      'iteration ns/entry': (1e6 * run.solveMs) / run.iterations / run.entries,
      'bytes/entry': run.peakBytes / run.entries,
      'peak / CSR': run.peakBytes / (12 * run.entries + 4 * run.rows),
    })
  }
}

function against(bench: Bench, ours: PeerSolveResult, baseline: PeerSolveResult): Row {
  const name = bench.options.baseline?.name
  return {
    ...(name && { [`iterations at ${name}`]: baseline.iterations }),
    ...bench.against('solve', ours.solveMs, baseline.solveMs),
    ...bench.against('set-up', ours.setupMs, baseline.setupMs),
  }
}

type Medians = Record<'ours' | 'petsc' | 'baseline', PeerSolveResult> & { first: number }

/** Our solver, the baseline's and PETSc's in turns, each set up anew. `first` is our set-up in a runtime that has done nothing. */
async function contest(bench: Bench, A: CsrMatrix, options: PeerSolveOptions): Promise<Medians> {
  const b = rowSums(A)
  const petsc = await bench.peer('petsc')
  await petsc?.load(A, b)
  const runs: Record<'ours' | 'petsc' | 'baseline', PeerSolveResult[]> = { ours: [], petsc: [], baseline: [] }
  const rounds = A.values.length > 1e6 ? Math.min(MAX_ROUNDS, bench.options.rounds) : bench.options.rounds
  return bench.withRuntime((rt) =>
    bench.withBaseline(async (old) => {
      const first = (await solveOurs(rt, A, b, { ...options, maxiter: 1 })).setupMs
      const oldA = old?.library.fromCsr(A)
      if (old) await solveOurs(old.rt, oldA!, b, { ...options, maxiter: 1 })
      while (runs.ours.length < rounds && runs.ours.every(({ converged }) => converged)) {
        runs.ours.push(await solveOurs(rt, A, b, options))
        if (old) runs.baseline.push(await solveOurs(old.rt, oldA!, b, options))
        if (petsc) runs.petsc.push(await solveTheirs(petsc, A, b, options))
      }
      return {
        ours: mediansOf(runs.ours),
        petsc: mediansOf(runs.petsc),
        baseline: mediansOf(runs.baseline),
        first,
      }
    }),
  )
}

async function solveOurs(
  rt: Runtime,
  A: CsrMatrix,
  b: Float64Array,
  options: PeerSolveOptions,
): Promise<PeerSolveResult> {
  using solver = await rt.solver(A, options)
  const result = await solver.solve(b)
  if (result.converged) verify('Our solution', residualOf(A, result.x, b), 1.001 * options.rtol)
  return result
}

export async function solveTheirs(
  peer: Peer,
  A: CsrMatrix,
  b: Float64Array,
  options: PeerSolveOptions,
): Promise<PeerSolveResult> {
  const result = await peer.solve(options)
  return {
    ...result,
    converged: result.converged && residualOf(A, await peer.result(), b) <= PEER_SLACK * options.rtol,
  }
}

function mediansOf(runs: PeerSolveResult[]): PeerSolveResult {
  const converged = runs.length > 0 && runs.every((run) => run.converged)
  const of = (key: 'setupMs' | 'solveMs' | 'iterations'): number =>
    converged ? median(runs.map((run) => run[key])) : NaN
  return { setupMs: of('setupMs'), solveMs: of('solveMs'), iterations: of('iterations'), converged }
}
