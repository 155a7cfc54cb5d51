import { type CsrMatrix, type Factor, gallery, multiply, type Runtime, SparseloomError } from 'sparseloom'
import { isSymmetric } from '../../matrix/structure.ts'
import type { Bench } from '../bench.ts'
import { alternate, median, repeated, sampled, timed } from '../measure.ts'
import type { DirectPeer, Peer } from '../peers/peers.ts'
import { collectionOf, type Problem, randomVector } from '../problems.ts'
import { child, inFolder, jsonOf, writeSystem } from '../programs.ts'
import type { Row } from '../table.ts'
import { distance, verify } from '../verify.ts'

const GENERATED = ['fem2d:350', 'poisson3d:40', 'elasticity3d:23']
const MIN_ENTRIES = 50_000

/** The second thread is judged from this many flops. */
const SCALING_FLOPS = 1e9

/** What takes longer than this is timed once, whatever the rounds. */
const LONG_MS = 1000

/** An answer with a larger normwise backward error is a failure. */
const WORST_BACKWARD_ERROR = 1e-10

export interface PeerRun {
  readonly solver: DirectPeer
  /** Of analysis, factorisation and one solve. */
  readonly ms: number
  readonly entries: number
  readonly x: Float64Array
}

/** |b - A x| / (|A| |x| + |b|), in the maximum norm. */
export function backwardErrorOf(A: CsrMatrix, x: Float64Array, b: Float64Array): number {
  const largest = (v: Float64Array): number =>
    v.reduce((most, element) => Math.max(most, Math.abs(element)), 0)
  const norm = largest(
    multiply(
      { ...A, values: A.values.map(Math.abs) },
      x.map(() => 1),
    ),
  )
  return largest(multiply(A, x).map((element, row) => element - b[row])) / (norm * largest(x) + largest(b))
}

/**
 * SuiteSparse at its best on a system: CHOLMOD if the matrix is definite, and else the faster of UMFPACK and KLU.
 * Each is timed in up to `rounds` runs and its answer checked. If none has a right one, this gives their reasons.
 */
export async function suiteSparse(
  peer: Peer,
  A: CsrMatrix,
  b: Float64Array,
  rounds: number,
): Promise<PeerRun | { failure: string }> {
  await peer.load(A, b)
  const runs: PeerRun[] = []
  const failures: string[] = []
  for (const solver of isSymmetric(A)
    ? (['cholmod', 'klu', 'umfpack'] as const)
    : (['klu', 'umfpack'] as const)) {
    try {
      let entries = 0
      const ms = await warmMedian(rounds, async () => {
        const report = await peer.direct(solver)
        entries = report.entries
        return report.analyseMs + report.factorMs + report.solveMs
      })
      const x = await peer.result()
      const error = backwardErrorOf(A, x, b)
      if (!(error <= WORST_BACKWARD_ERROR))
        throw new Error(`${solver} has a backward error of ${error.toExponential(1)}`)
      runs.push({ solver, ms, entries, x })
      if (solver === 'cholmod') break
    } catch (error) {
      failures.push((error as Error).message.replace('suitesparse: ', ''))
    }
  }
  return runs.sort((a, b) => a.ms - b.ms)[0] ?? { failure: failures.join('; ') }
}

/** The median of some runs after one to warm up, or that one if it is long. */
export async function warmMedian(rounds: number, run: () => Promise<number>): Promise<number> {
  const times = [await run()]
  if (times[0] > LONG_MS) return times[0]
  for (let round = 0; round < rounds; round++) times.push(await run())
  return median(times.slice(1))
}

/** factor(A) and one solve beside SuiteSparse; then solves, the gain from threads, and memory. */
export async function direct(bench: Bench): Promise<void> {
  const peer = await bench.peer('suitesparse')
  if (!peer) return
  const results: Record<'definite' | 'other' | 'solves' | 'scaling' | 'memory' | 'failures', Row[]> = {
    definite: [],
    other: [],
    solves: [],
    scaling: [],
    memory: [],
    failures: [],
  }
  await bench.withRuntime((rt) =>
    bench.withRuntime(async (single) => {
      // So that no matrix is charged for compiling the kernels.
      for (const name of ['poisson3d:20', 'convdiff3d:20', 'convdiff2d:4x2000', 'poisson3d:30'])
        for (const runtime of [rt, single]) (await runtime.factor(gallery(name))).dispose()
      for await (const problem of problemsOf(bench)) {
        for (const [table, row] of await compare(bench, peer, problem, rt, single))
          results[table as keyof typeof results].push({ matrix: problem.name, ...row })
      }
    }, 1),
  )
  const print = (title: string, rows: Row[], ...summarised: string[]): void => {
    if (rows.length === 0) return
    const table = bench.table(title)
    for (const row of rows) table.add(row)
    if (summarised.length > 0) table.summarise(...summarised)
  }
  const ratios = ['speed-up', 'on one thread', 'cold', 'fill']
  print('Analysis, factorisation and solve beside CHOLMOD (ms)', results.definite, ...ratios)
  print('The same beside the faster of UMFPACK and KLU (ms)', results.other, ...ratios)
  print(
    "A solve with the factor beside CHOLMOD's, which is not refined (ms)",
    results.solves,
    'speed-up',
    'unrefined speed-up',
  )
  print('A new factorisation on the same pattern (ms)', results.scaling, 'speed-up')
  print('Peak memory above the matrix and Node (MB)', results.memory, 'ratio')
  print('Failures', results.failures)
}

async function* problemsOf({ options }: Bench): AsyncIterable<Problem> {
  for await (const problem of collectionOf(options)) {
    if (options.given.length > 0 || problem.A.values.length >= MIN_ENTRIES) yield problem
  }
  for (const name of options.given.length > 0 ? [] : GENERATED) yield { name, A: gallery(name) }
}

/** The rows that a matrix adds to the tables, by their names. */
async function compare(
  bench: Bench,
  peer: Peer,
  { name, A }: Problem,
  rt: Runtime,
  single: Runtime,
): Promise<[string, Row][]> {
  const { rounds, threads } = bench.options
  const exact = randomVector(A.rows)
  const b = multiply(A, exact)
  const theirs = await suiteSparse(peer, A, b, rounds)
  const ours = await fromScratch(rt, A, b, rounds).catch((error) => {
    if (error instanceof SparseloomError) return { failure: error.message }
    throw error
  })
  if ('failure' in ours || 'failure' in theirs) {
    if ('F' in ours) ours.F.dispose()
    const outcome = (run: object): string => ('failure' in run ? String(run.failure) : 'solved')
    return [['failures', { ours: outcome(ours), SuiteSparse: outcome(theirs) }]]
  }
  using F = ours.F
  const alone = await fromScratch(single, A, b, rounds)
  using aloneF = alone.F
  const cold = await inFolder(async (cwd) => {
    await writeSystem(cwd, A, b)
    return jsonOf<{ ms: number; peakBytes: number }>(child('factor.js', threads), { cwd })
  })
  const { kind, ordering, entries, flops, bytes } = F.stats
  const rows: [string, Row][] = []
  rows.push([
    theirs.solver === 'cholmod' ? 'definite' : 'other',
    {
      'kind and ordering': `${kind}, ${ordering}`,
      ours: ours.ms,
      peer: theirs.solver,
      theirs: theirs.ms,
      'speed-up': theirs.ms / ours.ms,
      'on one thread': theirs.ms / alone.ms,
      cold: theirs.ms / cold.ms,
      fill: entries / theirs.entries,
      'our error': distance(ours.x, exact).toExponential(0),
      'their error': distance(theirs.x, exact).toExponential(0),
    },
  ])
  if (theirs.solver === 'cholmod') {
    const times = await alternate(
      {
        ours: repeated(() => F.solve(b, ours.x)),
        unrefined: repeated(() => F.solve(b, ours.x, { refine: false })),
        CHOLMOD: sampled((repeat) => peer.time('solve', repeat)),
      },
      rounds,
    )
    rows.push([
      'solves',
      {
        ...times,
        'speed-up': times.CHOLMOD / times.ours,
        'unrefined speed-up': times.CHOLMOD / times.unrefined,
      },
    ])
  }
  if (flops >= SCALING_FLOPS) {
    const again = async (factor: Factor): Promise<number> =>
      factor.stats.factorMs > 4 * LONG_MS
        ? factor.stats.factorMs
        : warmMedian(rounds, () => timed(() => factor.update(A.values)))
    const [one, all] = [await again(aloneF), await again(F)]
    rows.push([
      'scaling',
      { 'one thread': one, 'all threads': all, 'GFlop/s': flops / all / 1e6, 'speed-up': one / all },
    ])
  }
  if (name.includes(':'))
    rows.push(['memory', { factor: bytes / 1e6, peak: cold.peakBytes / 1e6, ratio: cold.peakBytes / bytes }])
  return rows
}

async function fromScratch(
  rt: Runtime,
  A: CsrMatrix,
  b: Float64Array,
  rounds: number,
): Promise<{ F: Factor; x: Float64Array; ms: number }> {
  const x = new Float64Array(A.rows)
  let F: Factor | undefined
  const ms = await warmMedian(rounds, () => {
    F?.dispose()
    return timed(async () => (F = await rt.factor(A)).solve(b, x))
  })
  verify('Our direct solution', backwardErrorOf(A, x, b), WORST_BACKWARD_ERROR)
  return { F: F!, x, ms }
}
