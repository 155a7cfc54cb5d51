import { afterAll, expect, test, vi } from 'vitest'
import { runToEnd } from '../../base/resumable.ts'
import { withScratch } from '../../base/scratch.ts'
import { quotientOf } from '../../dag/graph.ts'
import { levelsOf } from '../../dag/levels.ts'
import { cluster } from '../../dag/tiling/cluster.ts'
import { growTiles } from '../../dag/tiling/grow.ts'
import { interleave } from '../../dag/tiling/interleave.ts'
import { symmetricGraph } from '../../dag/triangle.ts'
import { gallery, solve } from '../../index.ts'
import { upload } from '../../kernels/arena.ts'
import * as passes from '../../kernels/passes/index.ts'
import { aggregation } from '../../precond/multigrid/aggregation/index.ts'
import { arraysOf, hierarchyOf } from '../../precond/multigrid/hierarchy.ts'
import { CompiledPasses } from '../../runtime/cpu/passes.ts'
import { Engine } from '../../runtime/engine.ts'
import { equationsOf } from '../../solvers/equations.ts'
import { csrOf, Draw, linksOf, spring, square } from '../guards/cases.ts'
import { randomMatrix } from '../support/matrices.ts'

const engine = await Engine.create({ threads: 3 })
await engine.team.prepare()
afterAll(() => engine.close())

/** Copies of all that the passes of a set-up find. */
function setUp(A) {
  const graph = symmetricGraph(A, 'lower')
  const { tiles } = cluster(graph, 2)
  const depth = { coarseSize: 100, maxLevels: 4, lanczosSteps: 5 }
  const { rowNorms, noise } = equationsOf(A)
  return [
    tiles.idx,
    growTiles(graph, 2000, 4).tiles.idx,
    interleave(graph, tiles).order,
    levelsOf(graph),
    quotientOf(graph, tiles).weight,
    rowNorms,
    Float64Array.of(noise.plain, noise.scaled),
    ...arraysOf(runToEnd(hierarchyOf(A, aggregation(true, 0.25), depth, Infinity))),
  ].map((array) => Buffer.from(array.slice().buffer))
}

test.each([
  ['a mesh', gallery('fem2d:200', { seed: 1 })],
  ['a random matrix', randomMatrix({ rows: 6000, perRow: 4, reach: 50 })],
])('the passes of set-up give the same bits on %s as JavaScript and as WebAssembly on threads', (_, A) =>
  engine.borrow(async (scope) => {
    const [rowPtr, colIdx, values] = [A.rowPtr, A.colIdx, A.values].map((array) => upload(scope, array))
    const expected = setUp(A)
    const found = withScratch(scope, () => setUp({ ...A, rowPtr, colIdx, values }))
    expect(found.map((bytes, k) => bytes.equals(expected[k]))).toEqual(expected.map(() => true))
  }),
)

test('every pass runs compiled in some solve', async () => {
  const spies = ['run', 'runRanges'].map((name) => vi.spyOn(CompiledPasses.prototype, name))
  for (const [name, options] of [
    ['fem3d:22', { precond: 'amg' }],
    ['fem2d:120', { strategy: 'levelset', ordering: 'rcm' }],
    ['fem3d:12', {}],
    ['poisson2d:200', { precond: 'ic0', rtol: 1e-14, maxiter: 400 }],
  ]) {
    const A = gallery(name)
    await solve(A, new Float64Array(A.rows).fill(1), { threads: 2, ...options })
  }
  // In a random order, a sweep does not find every row that is held.
  const numberOf = new Draw(1).shuffled(3600)
  const links = linksOf(60, 60).flatMap(([i, j]) => spring(numberOf[i], numberOf[j], 1))
  await solve(csrOf(square(3600, [...links, [0, 0, 1]])), numberOf, {
    threads: 2,
    method: 'cg',
    precond: 'ic0',
  })
  const compiled = spies.flatMap(({ mock }) =>
    mock.calls.filter((_, k) => mock.results[k].value !== undefined),
  )
  const missing = Object.keys(passes).filter((name) => !compiled.some(([pass]) => pass === passes[name]))
  // Only a plan counts its levels.
  expect(missing.filter((name) => name !== 'findLevels')).toEqual([])
})
