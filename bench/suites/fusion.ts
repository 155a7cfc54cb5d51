import { type CsrMatrix, type Loop, loops, type Plan, type Runtime } from 'sparseloom'
import * as reference from '../../kernels/reference.ts'
import { diagonalIndex } from '../../matrix/structure.ts'
import { runToEnd } from '../../base/resumable.ts'
import { renumbering } from '../../solvers/renumbering.ts'
import type { Bench } from '../bench.ts'
import { alternate, geometricMean, repeated } from '../measure.ts'
import { distance, verify } from '../verify.ts'
import { vectorsOf } from './kernels.ts'

/** Two loops, the array that they end in, and what it should then hold. */
type Pair = [loops: Loop[], output: Float64Array, expected: () => Float64Array]

const STRATEGIES = ['unfused', 'auto', 'ico', 'wavefront'] as const

/** The six pairs of Cheshmi et al. (2023, Table 1). */
function pairsOf(rt: Runtime, A: CsrMatrix): Record<string, Pair> {
  const [[b, x], [d, y]] = [vectorsOf(rt, A), vectorsOf(rt, A)]
  diagonalIndex(A).forEach((entry, row) => (d[row] = 1 / Math.sqrt(A.values[entry])))
  const F = { ...A, values: rt.vector(A.values.length) }
  const unit = { unitDiagonal: true }
  const { ic0, ilu0, scale, spmv, trsv } = reference
  return {
    'trsv-trsv': [[loops.trsv(A, b, x), loops.trsv(A, x, y)], y, () => trsv(A, trsv(A, b))],
    'scale-ilu0': [[loops.scale(A, d, F), loops.ilu0(F, F)], F.values, () => ilu0(scale(A, d)).values],
    'trsv-spmv': [[loops.trsv(A, b, x), loops.spmv(A, x, y)], y, () => spmv(A, trsv(A, b))],
    'ic0-trsv': [[loops.ic0(A, F), loops.trsv(F, b, x)], x, () => trsv(ic0(A), b)],
    'ilu0-trsv': [[loops.ilu0(A, F), loops.trsv(F, b, x, unit)], x, () => trsv(ilu0(A), b, unit)],
    'scale-ic0': [[loops.scale(A, d, F), loops.ic0(F, F)], F.values, () => ic0(scale(A, d)).values],
  }
}

export const fusion = (bench: Bench): Promise<void> => fusionIn(bench, 'natural')

export const fusionDissected = (bench: Bench): Promise<void> => fusionIn(bench, 'nd')

async function fusionIn(bench: Bench, ordering: 'natural' | 'nd'): Promise<void> {
  for (const [set, problems] of bench.sets(['large'], 1)) {
    const table = bench.table(
      `Fusion in ${ordering} order, ${set} set (speed-up over unfused; ${STRATEGIES.join(' / ')})`,
    )
    const gains = new Map<string, number[]>()
    for await (const problem of problems) {
      const A = runToEnd(renumbering(problem.A, ordering)).matrix
      await bench.withRuntime(async (rt) => {
        for (const [pair, [both, output, expect]] of Object.entries(pairsOf(rt, A))) {
          const expected = expect()
          const plans = {} as Record<(typeof STRATEGIES)[number], Plan>
          for (const strategy of STRATEGIES) {
            plans[strategy] = await rt.plan(both, { strategy })
            output.fill(0)
            await plans[strategy].run()
            verify(`${pair} under ${strategy} on ${problem.name}`, distance(output, expected), 1e-12)
          }
          const contestants = Object.fromEntries(
            STRATEGIES.map((name) => [name, repeated(() => plans[name].run())]),
          )
          const ms = await alternate(contestants, bench.options.rounds)
          const toRepay = (name: 'auto' | 'ico'): number | string => {
            const extraMs = plans[name].stats.inspectMs - plans.unfused.stats.inspectMs
            return ms[name] < ms.unfused ? Math.max(0, Math.ceil(extraMs / (ms.unfused - ms[name]))) : 'never'
          }
          table.add({
            matrix: problem.name,
            'the two loops': pair,
            'unfused ms': ms.unfused,
            ...Object.fromEntries(STRATEGIES.slice(1).map((name) => [name, ms.unfused / ms[name]])),
            'runs to repay auto / ico': `${toRepay('auto')} / ${toRepay('ico')}`,
            syncs: STRATEGIES.map((name) => plans[name].stats.syncs).join(' / '),
          })
          gains.set(pair, [...(gains.get(pair) ?? []), ms.unfused / ms.auto])
          for (const plan of Object.values(plans)) plan.dispose()
        }
      })
    }
    table.summarise(...STRATEGIES.slice(1))
    for (const [pair, gain] of gains)
      table.add({ matrix: 'geometric mean', 'the two loops': pair, auto: geometricMean(gain) })
  }
}
