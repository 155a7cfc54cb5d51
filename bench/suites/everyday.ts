/* Small jobs, busy machines and files. */
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { type CsrMatrix, gallery, readMatrix, solve, writeMatrix } from 'sparseloom'
import type { Bench } from '../bench.ts'
import { alternate, type Contestant, repeated, timed } from '../measure.ts'
import { rowSums } from '../problems.ts'
import { child, inFolder, jsonOf, pathOf } from '../programs.ts'
import { distance, residualOf, verify } from '../verify.ts'

const EARLY_CALLS = 20

/** V8 has optimised the set-up code after some hundreds of calls. */
const WARM_UP_CALLS = 1000

async function solveOften(A: CsrMatrix, b: Float64Array, calls: number): Promise<void> {
  for (let call = 0; call < calls; call++) await solve(A, b)
}

export async function small(bench: Bench): Promise<void> {
  const table = bench.table('100 unknowns (ms)')
  for (const name of ['poisson2d:10', 'convdiff2d:10']) {
    const A = gallery(name)
    const b = rowSums(A)
    verify(`The solution of ${name}`, residualOf(A, (await solve(A, b)).x, b), 1e-8)
    const early = (await timed(() => solveOften(A, b, EARLY_CALLS))) / EARLY_CALLS
    await solveOften(A, b, WARM_UP_CALLS)
    await inFolder(async (folder) => {
      const file = join(folder, 'a.mtx')
      await writeMatrix(file, A)
      const node =
        (...args: string[]): Contestant =>
        () =>
          timed(() => execFileSync(process.execPath, args))
      const contestants = {
        'solve()': repeated(() => solve(A, b)),
        'bare Node': node('-e', ''),
        command: node(pathOf('../dist/bin/sparseloom.js'), 'solve', file),
      }
      const ms = await alternate(contestants, bench.options.rounds)
      table.add({
        matrix: name,
        [`first ${EARLY_CALLS} calls`]: early,
        ...ms,
        'above Node': ms.command - ms['bare Node'],
      })
    })
  }
}

export async function crowded(bench: Bench): Promise<void> {
  const { threads } = bench.options
  const table = bench.table(
    '100 iterations of CG with IC(0) on a crowded machine, over the time of one thread alone',
  )
  for (const name of ['poisson2d:300', 'poisson3d:70']) {
    const run = (count: number): Promise<number> => jsonOf(child('crowded.js', name, count))
    const alone = await run(1)
    const oversubscribed = await run(4 * threads)
    const together = Math.max(...(await Promise.all([run(threads), run(threads)])))
    table.add({
      matrix: name,
      'four threads a core': oversubscribed / alone,
      'two processes': together / alone,
    })
  }
}

export async function reading(bench: Bench): Promise<void> {
  const table = bench.table("Reading Matrix Market beside Eigen's loadMarket (ms)", 'cold')
  const A = gallery('poisson3d:113', { seed: 1 })
  const eigen = await bench.peer('eigen')
  await inFolder(async (folder) => {
    const file = join(folder, 'a.mtx')
    await writeMatrix(file, A)
    const ours: Contestant = () => jsonOf<{ ms: number }>(child('read.js', file)).then(({ ms }) => ms)
    const ms = await alternate(
      { ours, eigen: eigen && (() => eigen.read(file, A.values.length)) },
      Math.min(2, bench.options.rounds),
    )
    verify('What was read', distance((await readMatrix(file)).values, A.values), 0)
    const { peakBytes } = await jsonOf<{ peakBytes: number }>(child('read.js', file))
    table.add({
      entries: A.values.length,
      ...ms,
      'speed-up': ms.eigen / ms.ours,
      'peak / CSR': peakBytes / (12 * A.values.length + 4 * A.rows),
    })
  })
}
