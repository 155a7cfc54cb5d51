import { type CsrMatrix, type Loop, loops, type Plan, type Runtime } from 'sparseloom'
import { NumericalError } from '../../base/errors.ts'
import * as reference from '../../kernels/reference.ts'
import { diagonalIndex, isSymmetric } from '../../matrix/structure.ts'
import type { Bench } from '../bench.ts'
import { alternate, type Contestant, geometricMean, repeated } from '../measure.ts'
import { ordered } from '../problems.ts'
import type { Row } from '../table.ts'
import { distance, verify } from '../verify.ts'
import { vectorsOf } from './kernels.ts'

/** Loops, the array that they end in, and what it should then hold. */
type Pipeline = [loops: Loop[], output: Float64Array, expected: () => Float64Array]

const FUSED = ['auto', 'ico'] as const
const STRATEGIES = ['unfused', ...FUSED] as const

/** Numbered as in Table 1 of Cheshmi et al. (2023), and by columns where that has a solve or a product so. */
const isOfPaper = (pipeline: string): boolean => /^\d/.test(pipeline)

function pipelinesOf(rt: Runtime, A: CsrMatrix): Record<string, Pipeline> {
  const [[b, x], [d, y], [diagonal]] = [vectorsOf(rt, A), vectorsOf(rt, A), vectorsOf(rt, A)]
  diagonalIndex(A).forEach((entry, row) => (diagonal[row] = A.values[entry]))
  diagonalIndex(A).forEach((entry, row) => (d[row] = 1 / Math.sqrt(Math.abs(A.values[entry]))))
  const F = { ...A, values: rt.vector(A.values.length) }
  const [unit, columns, four] = [{ unitDiagonal: true }, { by: 'columns' }, { sweeps: 4 }] as const
  const { ic0, ilu0, scale, sor, spmv, trsv } = reference
  const solve = loops.trsv(A, b, x)
  const jacobi = [loops.spmv(A, x, y), loops.map(x, 'x + 0.7 * (b - y) / diagonal', { x, b, y, diagonal })]
  const jacobiStep = (last: Float64Array): Float64Array =>
    spmv(A, last).map((sum, row) => last[row] + (0.7 * (b[row] - sum)) / diagonal[row])
  const afterSteps = (count: number, step: (last: Float64Array) => Float64Array): Float64Array =>
    Array.from({ length: count }).reduce<Float64Array>(step, new Float64Array(A.rows))
  const ofSymmetric: Record<string, Pipeline> = {
    '4 ic0, trsv': [[loops.ic0(A, F), loops.trsv(F, b, x, columns)], x, () => trsv(ic0(A), b)],
    '6 scale, ic0': [[loops.scale(A, d, F), loops.ic0(F, F)], F.values, () => ic0(scale(A, d)).values],
  }
  return {
    'trsv, spmv by rows': [[solve, loops.spmv(A, x, y)], y, () => spmv(A, trsv(A, b))],
    'four sweeps': [[loops.gaussSeidel(A, b, x, four)], x, () => afterSteps(4, (last) => sor(A, b, last))],
    'eight Jacobi steps': [
      [loops.map(x, '0'), loops.repeat(jacobi, { times: 8 })],
      x,
      () => afterSteps(8, jacobiStep),
    ],
    '1 trsv, trsv': [[solve, loops.trsv(A, x, y)], y, () => trsv(A, trsv(A, b))],
    '2 scale, ilu0': [[loops.scale(A, d, F), loops.ilu0(F, F)], F.values, () => ilu0(scale(A, d)).values],
    '3 trsv, spmv': [[solve, loops.spmv(A, x, y, columns)], y, () => spmv(A, trsv(A, b))],
    '5 ilu0, trsv': [[loops.ilu0(A, F), loops.trsv(F, b, x, unit)], x, () => trsv(ilu0(A), b, unit)],
    ...(isSymmetric(A) && ofSymmetric),
  }
}

export const fusion = (bench: Bench): Promise<void> => fusionIn(bench, 'natural')

export const fusionDissected = (bench: Bench): Promise<void> => fusionIn(bench, 'nd')

/** What the rewrite of kernels/loops/shared-sums.ts gains by itself, with no fusion on either side. */
export async function sharedSums(bench: Bench): Promise<void> {
  for (const [set, problems] of bench.sets(['large', 'real'], 1)) {
    const table = bench.table(`A solve and a product under unfused, ${set} set (ms)`)
    for await (const { name, A } of problems) {
      await bench.withRuntime(async (rt) => {
        const [[b, x], [, y]] = [vectorsOf(rt, A), vectorsOf(rt, A)]
        const expected = resultOf(() => reference.spmv(A, reference.trsv(A, b)))
        if (!expected) return
        const contestant = async (...between: Loop[]): Promise<Contestant> => {
          const plan = await rt.plan([loops.trsv(A, b, x), ...between, loops.spmv(A, x, y)], {
            strategy: 'unfused',
          })
          await plan.run()
          verify(`A solve and a product on ${name}`, distance(y, expected), 1e-9)
          return repeated(() => plan.run())
        }
        // The rewrite applies only to a product that directly follows its solve.
        const ms = await alternate(
          { apart: await contestant(loops.scalar(rt.vector(1), '0')), shared: await contestant() },
          bench.options.rounds,
        )
        table.add({ matrix: name, ...ms, 'speed-up': ms.apart / ms.shared })
      })
    }
    table.summarise('speed-up')
  }
}

async function fusionIn(bench: Bench, ordering: 'natural' | 'nd'): Promise<void> {
  for (const [set, problems] of bench.sets(['large', 'real'], 1)) {
    const table = bench.table(`Fusion in ${ordering} order, ${set} set (speed-up over unfused)`)
    for await (const problem of problems) {
      const A = ordered(problem.A, ordering)
      await bench.withRuntime(async (rt) => {
        for (const [name, pipeline] of Object.entries(pipelinesOf(rt, A))) {
          const row = await compare(bench, rt, pipeline, `${name} on ${problem.name}`)
          if (row) table.add({ matrix: problem.name, loops: name, ...row })
        }
      })
    }
    const rows = [...table.rows]
    const summarise = (matrix: string, name: string, own: Row[], of: (gains: number[]) => number): void => {
      const gains = FUSED.map((strategy) => [strategy, of(own.map((row) => row[strategy] as number))])
      table.add({ matrix, loops: name, ...Object.fromEntries(gains) })
    }
    for (const name of new Set(rows.map((row) => row.loops as string)))
      summarise(
        'geometric mean',
        name,
        rows.filter((row) => row.loops === name),
        geometricMean,
      )
    summarise(
      'geometric mean',
      'the six pairs',
      rows.filter((row) => isOfPaper(row.loops as string)),
      geometricMean,
    )
    summarise('least', 'all', rows, (gains) => Math.min(...gains))
  }
}

/** Nothing if the loops have no result on this matrix, as when a factorisation breaks down. */
async function compare(
  bench: Bench,
  rt: Runtime,
  [list, output, expect]: Pipeline,
  what: string,
): Promise<Row | undefined> {
  const expected = resultOf(expect)
  if (!expected) return undefined
  const plans = {} as Record<(typeof STRATEGIES)[number], Plan>
  for (const strategy of STRATEGIES) {
    plans[strategy] = await rt.plan(list, { strategy })
    output.fill(0)
    await plans[strategy].run()
    verify(`${what} under ${strategy}`, distance(output, expected), 1e-9)
  }
  const ms = await alternate(
    Object.fromEntries(STRATEGIES.map((name) => [name, repeated(() => plans[name].run())])),
    bench.options.rounds,
  )
  const toRepay = (name: (typeof FUSED)[number]): number | string => {
    const extraMs = plans[name].stats.inspectMs - plans.unfused.stats.inspectMs
    return ms[name] < ms.unfused ? Math.max(0, Math.ceil(extraMs / (ms.unfused - ms[name]))) : 'never'
  }
  const row = {
    'unfused ms': ms.unfused,
    ...Object.fromEntries(FUSED.map((name) => [name, ms.unfused / ms[name]])),
    'runs to repay auto / ico': FUSED.map(toRepay).join(' / '),
    'syncs unfused / auto / ico': STRATEGIES.map((name) => plans[name].stats.syncs).join(' / '),
  }
  for (const plan of Object.values(plans)) plan.dispose()
  return row
}

function resultOf(compute: () => Float64Array): Float64Array | undefined {
  try {
    const result = compute()
    return result.every(Number.isFinite) ? result : undefined
  } catch (error) {
    if (error instanceof NumericalError) return undefined
    throw error
  }
}
