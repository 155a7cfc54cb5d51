import { afterAll, expect, test, vi } from 'vitest'
import { quotientOf } from '../../dag/graph.ts'
import { levelsOf } from '../../dag/levels.ts'
import * as portable from '../../dag/passes/index.ts'
import { runPass, withScratch } from '../../base/scratch.ts'
import { unfused } from '../../dag/strategies/unfused.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import { gallery } from '../../index.ts'
import { scratchAllocatorOf } from '../../runtime/cpu/scratch.ts'
import { Engine } from '../../runtime/engine.ts'
import { randomMatrix } from '../support/matrices.ts'

const engine = await Engine.create({ threads: 1 })
afterAll(() => engine.close())

test.each([
  ['a mesh', gallery('fem2d:200')],
  ['a random matrix', randomMatrix({ rows: 20_000, perRow: 4, reach: 500 })],
])('the passes of inspection give the same on %s as JavaScript and as WebAssembly', (_, A) =>
  engine.borrow(async (scope) => {
    const inspect = () => {
      const graph = triangleGraph(A, 'lower')
      const { tasks } = unfused(graph, { threads: 2 })
      const split = new Int32Array(A.rows)
      runPass('findSplits', A.rows, A.rows, A.rowPtr, A.colIdx, split)
      return [tasks.idx, levelsOf(graph), split, ...Object.values(quotientOf(graph, tasks))].map(String)
    }
    const lender = scratchAllocatorOf(engine.heap, scope, engine.team.exports)
    const compiled = vi.spyOn(lender, 'runPass')
    expect(withScratch(lender, inspect)).toEqual(inspect())
    expect(new Set(compiled.mock.calls.map(([name]) => name))).toEqual(new Set(Object.keys(portable)))
  }),
)
