/*
 * Choices that only save time, so that no test of a result would notice their loss. These count what each one saves:
 * operations, fill, bytes, instructions or threads.
 */
import { afterAll, describe, expect, test } from 'vitest'
import { Runtime } from '../../api/runtime.ts'
import { predictTime } from '../../dag/cost.ts'
import { totalCost } from '../../dag/graph.ts'
import { gallery, loops } from '../../index.ts'
import { CONSTANTS, OPS } from '../../kernels/abi.ts'
import { Engine } from '../../runtime/engine.ts'
import { distance, ones, randomVector } from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'
import { measureSchedules } from '../support/scheduling.ts'

const [pair, four] = await runtimesOf(2, 4)
const engine = await Engine.create({ threads: 1 })
const alone = new Runtime(engine)
afterAll(() => engine.close())

const [grid, mesh, solid] = ['poisson2d:300', 'fem2d:150', 'elasticity3d:8'].map((name) =>
  gallery(name, { seed: 1 }),
)

/** The loops of a solve with one matrix, and of a product of another with its solution. */
function solveAndProduct(A, B = A) {
  const [b, x, y] = [0, 0, 0].map(() => alone.vector(A.rows).fill(1))
  return [loops.trsv(A, b, x), loops.spmv(B, x, y)]
}

async function statsOf(rt, some, options?) {
  using plan = await rt.plan(some, options)
  return plan.stats
}

/** The names of the instructions that `alone` runs during an action, in order. */
async function instructionsOf(action) {
  const names = []
  engine.team.tracer = (program) => {
    const words = new Uint32Array(engine.heap.memory.buffer)
    for (
      let at = program.entries[0] / 4;
      at > 0 && OPS[words[at]] !== 'end';
      at += CONSTANTS.INSTRUCTION_WORDS
    )
      names.push(OPS[words[at]])
    return engine.team.runTogether(program)
  }
  await action().finally(() => (engine.team.tracer = undefined))
  return names
}

/** For each program of an action, how many times faster the cost model finds its schedule than one thread. */
const speedUpsOf = (action) =>
  measureSchedules((graph, schedule) => totalCost(graph) / predictTime(graph, schedule), action)

describe('a factorisation', () => {
  test('takes nested dissection where it saves much of the work, and spares its cost elsewhere', async () => {
    const A = gallery('poisson3d:26')
    using chosen = await pair.factor(A)
    using minimumDegree = await pair.factor(A, { ordering: 'amd' })
    expect(chosen.stats.ordering).toBe('nd')
    expect(chosen.stats.flops).toBeLessThan(0.6 * minimumDegree.stats.flops)
    expect(chosen.stats.entries).toBeLessThan(0.8 * minimumDegree.stats.entries)
    using small = await pair.factor(gallery('poisson2d:40'))
    // In their own order, the 1,600 rows would fill a band of 40.
    expect([small.stats.ordering, small.stats.entries < 1600 * 15]).toEqual(['amd', true])
  })
})

describe('a plan', () => {
  test('lets a product take over the sums of a solve, and so saves half of its operations', async () => {
    const workOf = async (some) => (await measureSchedules(totalCost, () => statsOf(alone, some)))[0]
    const copy = { ...solid, values: solid.values.slice() }
    const saved = (await workOf(solveAndProduct(solid, copy))) - (await workOf(solveAndProduct(solid)))
    expect(saved).toBeGreaterThan(0.45 * solid.values.length)
  })

  test('takes each tile through all its loops before the next', async () => {
    using plan = await alone.plan(solveAndProduct(grid))
    const names = await instructionsOf(() => plan.run())
    const changes = names.filter((name, k) => k > 0 && name !== names[k - 1])
    expect(changes.length).toBeGreaterThan(0.75 * names.length)
  })

  test('gives a large sweep and a large product to the threads, and a small one to the caller', async () => {
    const threadsOf = (A) =>
      Promise.all(solveAndProduct(A).map(async (loop) => (await statsOf(four, [loop])).threads))
    expect([await threadsOf(grid), await threadsOf(gallery('poisson2d:20'))]).toEqual([
      [4, 4],
      [1, 1],
    ])
  })

  test('gives the product to other threads where a sweep must stay on one', async () => {
    const line = gallery('poisson2d:1x100000')
    const some = solveAndProduct(line, { ...line, values: line.values.slice() })
    expect([(await statsOf(four, [some[0]])).threads, (await statsOf(four, some)).threads]).toEqual([1, 4])
  })

  test.each([
    ['a grid, whose rows share their offsets', grid, [12.3, 16.5]],
    ['a mesh, whose offsets take 16 bits', mesh, [12.3, 17.5]],
    ['a solid, whose rows share their columns in threes', solid, [9, 13.6]],
  ])('packs %s into few bytes', async (_, A, bytesPerEntry) => {
    const [solve, product] = await Promise.all(solveAndProduct(A).map((loop) => statsOf(alone, [loop])))
    expect(solve.bytes / A.values.length).toBeLessThan(bytesPerEntry[0])
    expect(product.bytes / A.values.length).toBeLessThan(bytesPerEntry[1])
  })
})

describe('a solver', () => {
  const options = { method: 'cg', precond: 'ic0', maxiter: 2 }
  const iterate = async (rt, A, settings) => {
    using solver = await rt.solver(A, settings)
    return solver.solve(randomVector(A.rows))
  }

  test('holds a stencil and its factors by diagonals', async () => {
    using solver = await alone.solver(grid, options)
    const names = new Set(await instructionsOf(() => solver.solve(ones(grid.rows))))
    expect([...names].filter((name) => /^(solve|multiply)/.test(name)).sort()).toEqual([
      'multiplyDiagonals',
      'solveDiagonals',
    ])
  })

  test.each([
    ['diagonals', grid],
    ['packed rows', mesh],
  ])('holds large factors as %s in single precision, unless it is told not to', async (_, A) => {
    const [mixed, double] = [
      await iterate(alone, A, options),
      await iterate(alone, A, { ...options, precision: 'double' }),
    ]
    expect(distance(mixed.x, double.x)).toBeGreaterThan(1e-11)
    expect(distance(mixed.x, double.x)).toBeLessThan(1e-5)
  })

  test('keeps two threads busy in every program of an iteration on a grid', async () => {
    const speedUps = await speedUpsOf(() => iterate(pair, grid, options))
    expect([speedUps.length > 1, Math.min(...speedUps) > 1.7]).toEqual([true, true])
  })

  test('renumbers a large mesh from both ends, so that its sweeps too keep two threads busy', async () => {
    const speedUps = await speedUpsOf(() =>
      iterate(pair, gallery('fem3d:30x30x100', { seed: 1 }), { maxiter: 2 }),
    )
    expect([speedUps.length > 1, Math.min(...speedUps) > 1.6]).toEqual([true, true])
  })
})
