import type { CsrMatrix } from 'sparseloom'
import { STRATEGIES } from '../../dag/strategies/index.ts'
import { backwardError } from '../../kernels/backward-error.ts'
import type { Bench } from '../bench.ts'
import { alternate, type Contestant, geometricMean, repeated } from '../measure.ts'
import type { Row } from '../table.ts'
import { verify } from '../verify.ts'
import { vectorsOf } from './kernels.ts'

/** On one loop, these are the same as others. */
const FOR_PLANS = ['unfused', 'ico', 'ico-rows']

const AT_ONCE = 8

/** A forward solve under each strategy, or under those that were named. The last table is over all the sets. */
export async function strategies(bench: Bench): Promise<void> {
  const all = STRATEGIES.filter(({ name, backends }) => backends.includes('cpu') && !FOR_PLANS.includes(name))
  const named = bench.options.strategies
  const names = [...new Set(['serial', ...(named.length > 0 ? named : all.map(({ name }) => name))])]
  const rows: Row[] = []
  for (const [set, problems] of bench.sets(['large', 'real'], 1)) {
    const table = bench.table(`Strategies on a triangular solve, ${set} set (speed-up over serial)`)
    for await (const { name, A } of problems) {
      const row: Row = { matrix: name }
      // A few at a time, as each holds the matrix.
      for (let first = 1; first < names.length; first += AT_ONCE)
        Object.assign(row, await speedUps(bench, A, names.slice(first, first + AT_ONCE), name))
      table.add(row)
      rows.push(row)
    }
    table.summarise(...names.slice(1))
  }
  const together = bench.table('Those sets together (geometric mean of the speed-up over serial)')
  for (const strategy of names.slice(1))
    together.add({ strategy, 'speed-up': geometricMean(rows.map((row) => row[strategy] as number)) })
}

function speedUps(bench: Bench, A: CsrMatrix, names: string[], matrix: string): Promise<Row> {
  return bench.withRuntime(async (rt) => {
    const [b, x] = vectorsOf(rt, A)
    const contestants: Record<string, Contestant> = {}
    for (const strategy of ['serial', ...names]) {
      const L = await rt.triangular(A, { strategy })
      verify(`${strategy} on ${matrix}`, backwardError(A, b, await L.solve(b, x.fill(0))), 1e-13)
      contestants[strategy] = repeated(() => L.solve(b, x))
    }
    const ms = await alternate(contestants, bench.options.rounds)
    return Object.fromEntries(names.map((strategy) => [strategy, ms.serial / ms[strategy]]))
  })
}
