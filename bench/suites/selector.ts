import { writeFileSync } from 'node:fs'
import { format, resolveConfig } from 'prettier'
import { type CsrMatrix, fromTriplets, gallery, strategies } from 'sparseloom'
import { featuresOf, type Sample } from '../../dag/schemes/selector.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import { backwardError } from '../../kernels/backward-error.ts'
import { seededRandom } from '../../base/random.ts'
import type { Bench } from '../bench.ts'
import { alternate, type Contestant, sampled, timed } from '../measure.ts'
import { ordered } from '../problems.ts'
import { pathOf } from '../programs.ts'
import { verify } from '../verify.ts'
import { vectorsOf } from './kernels.ts'

/** These choose among the others or, on one loop, repeat them. */
const NOT_CANDIDATES = ['tune', 'select', 'unfused', 'ico']

const candidates = strategies()
  .filter(({ name, backends }) => backends.includes('cpu') && !NOT_CANDIDATES.includes(name))
  .map(({ name }) => name)

/** Times every strategy on generated matrices, and rewrites the selector's data. */
export async function train(bench: Bench): Promise<void> {
  const table = bench.table('Training the selector')
  const samples: Sample[] = []
  const rounded = (values: number[]): number[] => values.map((value) => Number(value.toFixed(2)))
  for (const [name, A] of generated()) {
    const ms = await timesOf(bench, A, candidates)
    const least = Math.min(...Object.values(ms))
    samples.push({
      features: rounded(featuresOf(triangleGraph(A, 'lower'))),
      losses: rounded(candidates.map((own) => Math.log(ms[own] / least))),
    })
    table.add({
      'generated matrix': name,
      'best strategy': candidates.find((own) => ms[own] === least)!,
      'auto / best': ms.auto / least,
    })
  }
  const file = pathOf('../dag/schemes/training.ts')
  const source = `/* Written by \`npm run bench -- train\`, from timings on ${bench.options.threads} threads. */
    import type { Training } from './selector.ts'\n\nexport const TRAINING: Training = ${JSON.stringify({ strategies: candidates, samples })}`
  writeFileSync(file, await format(source, { ...(await resolveConfig(file)), parser: 'typescript' }))
}

/** The selector on matrices that it was not trained on. */
export async function selector(bench: Bench): Promise<void> {
  for (const [set, problems] of bench.sets(['real'])) {
    const table = bench.table(`The selector's pick over the best strategy, ${set} set`)
    for await (const { name, A } of problems) {
      const pick = await bench.withRuntime(
        async (rt) => (await rt.triangular(A, { strategy: 'select' })).stats.strategy,
      )
      const ms = await timesOf(bench, A, candidates)
      const [best] = candidates.toSorted((a, b) => ms[a] - ms[b])
      table.add({
        matrix: name,
        'picked strategy': pick,
        'best strategy': best,
        'pick / best': ms[pick] / ms[best],
      })
    }
    table.summarise('pick / best')
  }
}

function timesOf(bench: Bench, A: CsrMatrix, names: readonly string[]): Promise<Record<string, number>> {
  return bench.withRuntime(async (rt) => {
    const [b, x] = vectorsOf(rt, A)
    const contestants: Record<string, Contestant> = {}
    for (const strategy of names) {
      const L = await rt.triangular(A, { strategy })
      verify(strategy, backwardError(A, b, await L.solve(b, x)), 1e-12)
      const meanOf = async (repeat: number): Promise<number> =>
        (await timed(async () => {
          for (let run = 0; run < repeat; run++) await L.solve(b, x)
        })) / repeat
      contestants[strategy] = sampled(meanOf, 5)
    }
    return alternate(contestants, bench.options.rounds)
  })
}

function* generated(): Iterable<[string, CsrMatrix]> {
  const meshes = [
    'poisson2d:40',
    'poisson2d:150',
    'poisson2d:450',
    'poisson3d:20',
    'poisson3d:55',
    'poisson3d27:12',
    'poisson3d27:30',
    'fem2d:90',
    'fem2d:300',
  ]
  for (const name of meshes) {
    for (const ordering of ['natural', 'amd', 'multicolor'] as const)
      yield [`${name} ${ordering}`, ordered(gallery(name, { seed: 1 }), ordering)]
  }
  for (const [rows, perRow] of [
    [1000, 200],
    [4000, 30],
    [20_000, 12],
    [100_000, 3],
  ]) {
    for (const reach of [2 * perRow, 20 * perRow, rows])
      yield [`random ${rows}, ${perRow}, ${reach}`, banded(rows, perRow, reach)]
  }
}

/** A lower triangle with up to `perRow` entries a row, at random within `reach` of the diagonal. */
function banded(rows: number, perRow: number, reach: number): CsrMatrix {
  const random = seededRandom(rows + reach)
  const rowIdx = Int32Array.from({ length: rows * (perRow + 1) }, (_, k) => k % rows)
  const colIdx = rowIdx.map((row, k) => (k < rows ? row : row - Math.floor(random() * Math.min(reach, row))))
  return fromTriplets({
    rows,
    rowIdx,
    colIdx,
    values: Float64Array.from(rowIdx, (_, k) => (k < rows ? 2 * perRow : random())),
  })
}
