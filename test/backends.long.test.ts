/* One suite for both back ends. */
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { gallery, loops } from '../index.ts'
import * as reference from '../kernels/reference.ts'
import { mismatchOf } from '../solvers/choose.ts'
import { METHODS } from '../solvers/methods/index.ts'
import { FAMILIES, recipeOf } from '../precond/index.ts'
import { gpuRuntime } from './support/gpu.ts'
import { dense, distance, ones, randomMatrix, randomVector, residualOf, shapes } from './support/matrices.ts'
import { rejection, runtimesOf } from './support/runtimes.ts'
import { checkSequence, sequences } from './support/sequences.ts'

const [[cpu], { gpu }] = await Promise.all([runtimesOf(2), gpuRuntime()])
const backends = [
  { backend: 'cpu', rt: cpu, tolerance: 1e-10 },
  ...(gpu ? [{ backend: 'gpu', rt: gpu, tolerance: 1e-4 }] : []),
]

const COMPOSED = [
  'amg,coarseSize=10',
  'amg:ruge-stuben,coarseSize=10,smoother=chebyshev',
  'ic:1,apply=isai',
  'ilu0,apply=jacobi',
  'ilut,parts=2',
]
const preconds = [...Object.keys(FAMILIES), ...COMPOSED]
const methods = Object.keys(METHODS)

/** A software adapter takes long over each new shader, so there each preconditioner meets two methods, unless SWEEP=full. */
const isSwept = (backend, method, precond) =>
  backend === 'cpu' ||
  process.env.SWEEP === 'full' ||
  precond === 'none' ||
  (methods.indexOf(method) + preconds.indexOf(precond)) % 4 === 0

describe.each(backends)('on the $backend', ({ backend, rt, tolerance }) => {
  test.each(['auto', 'levelset', 'syncfree', 'unfused'])(
    'a plan under %s gives the results of its loops in order',
    (strategy) =>
      fc.assert(
        fc.asyncProperty(shapes, sequences, (shape, sequence) =>
          checkSequence(
            rt,
            randomMatrix({ ...shape, rows: shape.rows % 700 }),
            sequence.filter(([kind]) => kind !== 'productByColumns'),
            strategy,
            tolerance,
          ),
        ),
        { seed: 5, numRuns: 6 },
      ),
  )

  test.each(['ilu0', 'ic0'])('scaling, %s and a solve agree with the reference', async (kind) => {
    const A = randomMatrix({ rows: 200, perRow: 60, symmetric: true })
    const [d, b, x] = [randomVector(200).map((value) => 1 + value), randomVector(200, 2), ones(200)]
    const expected = reference[kind](reference.scale(A, d))
    for (const strategy of ['auto', 'syncfree']) {
      const F = { ...A, values: new Float64Array(A.values.length) }
      await (
        await rt.plan([loops.scale(A, d, F), loops[kind](F, F), loops.trsv(F, b, x)], { strategy })
      ).run()
      expect(
        Math.max(distance(F.values, expected.values), distance(x, reference.trsv(expected, b))),
      ).toBeLessThan(tolerance)
    }
  })

  test('sizes 0 and 1 work, and a pivot that fails is named', async () => {
    expect(await (await rt.triangular(dense([]))).solve(ones(0))).toHaveLength(0)
    expect((await (await rt.solver(dense([]))).solve([])).converged).toBe(true)
    expect((await (await rt.solver(dense([[4]]))).solve([2])).x[0]).toBeCloseTo(0.5, 8)
    const singular = () =>
      rt.solver(
        dense([
          [1, 1],
          [1, 1],
        ]),
        { method: 'gmres', precond: 'ilu0' },
      )
    expect(await rejection(singular)).toMatchObject({ code: 'ZERO_PIVOT', place: { row: 1 } })
  })

  const A = gallery('poisson2d:6', { seed: 1 })
  const b = randomVector(A.rows)
  test.each(preconds)(
    '%s converges with each method that suits it, and is refused by the others',
    async (precond) => {
      for (const method of methods) {
        if (mismatchOf(method, recipeOf(precond))) {
          expect((await rejection(() => rt.solver(A, { method, precond }))).message).toMatch(
            /because|no preconditioner/,
          )
        } else if (isSwept(backend, method, precond)) {
          using solver = await rt.solver(A, { method, precond })
          const { x, ...result } = await solver.solve(b)
          expect(result).toMatchObject({ method, converged: true, backend })
          expect(residualOf(A, x, b)).toBeLessThan(1.001e-8)
        }
      }
    },
  )

  test('an operator and a preconditioner may be functions, which may use the runtime', async () => {
    const L = await rt.triangular(A)
    const operator = { rows: A.rows, multiply: (x) => reference.spmv(A, x) }
    const plain = await (await rt.solver({ ...operator, symmetric: true })).solve(b)
    const helped = await (await rt.solver(operator, { precond: (r, z) => L.solve(r, z) })).solve(b)
    expect([plain.method, helped.method, helped.precond]).toEqual(['minres', 'fgmres', 'function'])
    for (const { x } of [plain, helped]) expect(residualOf(A, x, b)).toBeLessThan(1.001e-8)
  })
})
