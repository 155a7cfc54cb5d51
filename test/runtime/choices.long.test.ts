/* As choices.test.ts, for the choices that only a large problem calls for. */
import { expect, test } from 'vitest'
import { gallery, loops } from '../../index.ts'
import { dissected } from '../dag/graphs.ts'
import { choleskyFactor } from '../support/cholesky.ts'
import { ones } from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'

const [rt] = await runtimesOf(2)

test.each([
  ['a complete factor', () => choleskyFactor(gallery('poisson3d:20'), 'amd')],
  ['a mesh in the order of a dissection', () => dissected('poisson3d:45')],
])('a solve with %s gives its subtrees to different threads', async (_, patternOf) => {
  const P = patternOf()
  using plan = await rt.plan([
    loops.trsv({ ...P, values: ones(P.colIdx.length) }, ones(P.rows), ones(P.rows)),
  ])
  expect(plan.stats.threads).toBe(2)
})
