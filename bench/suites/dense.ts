import type { CsrMatrix, Runtime, TriangularOptions } from 'sparseloom'
import { backwardError } from '../../kernels/backward-error.ts'
import { prefersSupernodal } from '../../kernels/layouts/supernodes.ts'
import { NumericalError } from '../../base/errors.ts'
import { seededRandom } from '../../base/random.ts'
import { isSymmetric } from '../../matrix/structure.ts'
import { completeFactors } from '../../precond/factored/complete.ts'
import { Engine } from '../../runtime/engine.ts'
import type { Bench } from '../bench.ts'
import { alternate, type Contestant, fastest, repeated, sampled } from '../measure.ts'
import { randomVector } from '../problems.ts'
import { verify } from '../verify.ts'

const SIZES = [512, 1024, 2048, 4096]

const SPARSE = ['serial', 'levelset', 'syncfree', 'lbc']

/** The dense solve beside Eigen's, and `supernodal` beside the sparse kernels on Cholesky factors. */
export async function dense(bench: Bench): Promise<void> {
  await besideEigen(bench)
  await onFactors(bench)
}

async function besideEigen(bench: Bench): Promise<void> {
  const eigen = await bench.peer('eigen')
  const table = bench.table('Dense triangular solve (ms)')
  for (const n of SIZES) {
    const L = fullTriangle(n)
    await eigen?.load(L, randomVector(n))
    await bench.withRuntime(async (rt) => {
      const ms = await alternate(
        {
          supernodal: await contestant(rt, L, { strategy: 'supernodal' }),
          transposed: await contestant(rt, L, { strategy: 'supernodal', transpose: true }),
          eigen: eigen && sampled((repeat) => eigen.time('dense', repeat)),
        },
        bench.options.rounds,
      )
      table.add({ n, ...ms, 'speed-up': ms.eigen / ms.supernodal })
    })
  }
}

async function onFactors(bench: Bench): Promise<void> {
  for (const [set, problems] of bench.sets(['real'])) {
    const table = bench.table(`Solves with Cholesky factors, ${set} set (ms)`)
    for await (const { name, A } of problems) {
      const F = await factorOf(A)
      if (!F) continue
      for (const part of ['lower', 'upper'] as const) {
        await bench.withRuntime(async (rt) => {
          const contestants: Record<string, Contestant> = {}
          for (const strategy of ['auto', 'supernodal', ...SPARSE])
            contestants[strategy] = await contestant(rt, F, { strategy, part })
          const ms = await alternate(contestants, bench.options.rounds)
          const sparse = fastest(...SPARSE.map((strategy) => ms[strategy]))
          table.add({
            matrix: `${name} ${part}`,
            'row length': F.values.length / F.rows / 2,
            rule: prefersSupernodal(F, part) ? 'supernodal' : 'sparse',
            auto: ms.auto,
            supernodal: ms.supernodal,
            'best sparse': sparse,
            'auto / best': ms.auto / fastest(sparse, ms.supernodal),
          })
        })
      }
    }
    table.summarise('auto / best')
  }
}

async function contestant(rt: Runtime, A: CsrMatrix, options: TriangularOptions): Promise<Contestant> {
  const [b, x] = [rt.vector(A.rows), rt.vector(A.rows)]
  b.set(randomVector(A.rows))
  const T = await rt.triangular(A, options)
  verify(`${options.strategy} on ${A.rows} rows`, backwardError(A, b, await T.solve(b, x), options), 1e-12)
  return repeated(() => T.solve(b, x))
}

/** L and L^T in one matrix, if A is symmetric and positive definite. */
async function factorOf(A: CsrMatrix): Promise<CsrMatrix | undefined> {
  if (!isSymmetric(A)) return undefined
  const engine = await Engine.create({ threads: 1 })
  try {
    const context = { budget: Infinity, engine, pacer: engine.pacer }
    return (await completeFactors(A, { kind: 'cholesky', ordering: 'amd' }, context)).matrix
  } catch (error) {
    if (error instanceof NumericalError) return undefined
    throw error
  } finally {
    await engine.close()
  }
}

/** A lower triangle with every entry, and a dominant diagonal. */
function fullTriangle(n: number): CsrMatrix {
  const random = seededRandom(1)
  const rowPtr = new Int32Array(n + 1).map((_, row) => (row * (row + 1)) / 2)
  const colIdx = new Int32Array(rowPtr[n])
  const values = new Float64Array(rowPtr[n])
  for (let row = 0; row < n; row++) {
    for (let col = 0; col <= row; col++) {
      colIdx[rowPtr[row] + col] = col
      values[rowPtr[row] + col] = col === row ? n : 2 * random() - 1
    }
  }
  return { rows: n, cols: n, rowPtr, colIdx, values }
}
