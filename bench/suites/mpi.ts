import type { Bench } from '../bench.ts'
import { median } from '../measure.ts'
import { compile } from '../peers/compile.ts'
import { rowSums } from '../problems.ts'
import { child, inFolder, jsonOf, onRanks, writeSystem } from '../programs.ts'
import { verify } from '../verify.ts'

type Run = Record<
  'setupMs' | 'solveMs' | 'iterations' | 'residual' | 'peakBytes' | 'rows' | 'entries',
  number
>

const RTOL = 1e-8
const MAX_ROUNDS = 3

/** CG with block-Jacobi IC(0) on as many ranks as there are threads, and beside it our threads with whole IC(0). */
export async function mpi(bench: Bench): Promise<void> {
  const ranks = bench.options.threads
  const petsc = await compile('petsc-ranks').catch((error) =>
    console.log(`The peer 'petsc' is missing: ${error.message}.`),
  )
  for (const [set, problems] of bench.sets(['large'])) {
    const table = bench.table(`CG with block-Jacobi IC(0) on ${ranks} ranks, ${set} set (ms)`)
    for await (const { name, A } of problems) {
      const b = rowSums(A)
      const runs = { ours: [] as Run[], petsc: [] as Run[], threads: [] as Partial<Run>[] }
      await inFolder((cwd) =>
        bench.withRuntime(async (rt) => {
          await writeSystem(cwd, A, b)
          const threaded = async (maxiter?: number): Promise<Partial<Run>> => {
            using solver = await rt.solver(A, { method: 'cg', precond: 'ic0', maxiter })
            return await solver.solve(b)
          }
          await threaded(2)
          for (let round = 0; round < Math.min(MAX_ROUNDS, bench.options.rounds); round++) {
            runs.ours.push(await jsonOf(onRanks(ranks, child('ranks.js', name, 'cg'))))
            if (petsc)
              runs.petsc.push(await jsonOf(onRanks(ranks, [petsc, A.rows, A.values.length, RTOL]), { cwd }))
            runs.threads.push(await threaded())
          }
        }),
      )
      for (const { residual } of Object.values(runs).flat())
        verify(`A solution of ${name}`, residual!, 1.01 * RTOL)
      const of = (who: keyof typeof runs, key: keyof Run): number => median(runs[who].map((run) => run[key]!))
      const total = (who: keyof typeof runs): number => of(who, 'setupMs') + of(who, 'solveMs')
      table.add({
        matrix: name,
        iterations: `${of('ours', 'iterations')} / ${of('petsc', 'iterations')}`,
        solve: of('ours', 'solveMs'),
        PETSc: of('petsc', 'solveMs'),
        'speed-up': of('petsc', 'solveMs') / of('ours', 'solveMs'),
        'with set-up': total('petsc') / total('ours'),
        'our threads, with set-up': total('petsc') / total('threads'),
      })
    }
    table.summarise('speed-up', 'with set-up', 'our threads, with set-up')
  }

  const name = 'poisson3d:60'
  const model = bench.table(
    `The distributed triangular solve on ${name}: measured, and predicted by the model (ms)`,
  )
  const [one, two] = [await trsv(name, 1), await trsv(name, 2)]
  for (const [k, count] of [1, 2, 4, 16, 64, 256].entries())
    model.add({ ranks: count, measured: [one.ms, two.ms][k] ?? '', predicted: one.predicted[k] })
}

/** A problem that one runtime cannot hold. It needs about 10 GB. */
export async function mpiLarge(bench: Bench): Promise<void> {
  const name = 'poisson3d27:200'
  const run = await jsonOf<Run>(onRanks(4, child('ranks.js', name, 'large')))
  verify(`The solution of ${name}`, run.residual, 1.01 * RTOL)
  const { rows, entries, iterations } = run
  bench.table('A problem past 4 GiB on 4 ranks', 'cold').add({
    matrix: name,
    rows,
    entries,
    iterations,
    seconds: (run.setupMs + run.solveMs) / 1000,
    'peak GiB a rank': run.peakBytes / 2 ** 30,
  })
}

const trsv = (name: string, ranks: number): Promise<{ ms: number; predicted: number[] }> =>
  jsonOf(onRanks(ranks, child('ranks.js', name, 'trsv')))
