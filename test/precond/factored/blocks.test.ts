import { afterAll, expect, test } from 'vitest'
import { gallery } from '../../../index.ts'
import { factorOnThreads } from '../../../runtime/cpu/tiled/blocks.ts'
import { Engine } from '../../../runtime/engine.ts'
import { Runtime } from '../../../api/runtime.ts'
import { testBlocks } from '../../support/block-suite.ts'
import { blockMatrix } from '../../support/blocks.ts'
import { rejection } from '../../support/runtimes.ts'

const engine = await Engine.create({ threads: 2, backend: 'cpu' })
afterAll(() => engine.close())

const solved = testBlocks(
  new Runtime(engine),
  (problem, values) => factorOnThreads(engine, problem, values),
  1e-13,
)
const A = blockMatrix(80, 4)

test.each(['apply=jacobi', 'apply=isai,isaiPower=2', 'ordering=amd', 'equilibrate', 'steps=2'])(
  'the block families compose with %s',
  async (options) => {
    for (const name of ['bilu', 'bilu-async'])
      expect((await solved(A, `${name},${options}`)).iterations).toBeLessThan(12)
    if (options !== 'steps=2') await solved(gallery('poisson2d:12'), `chow-patel-ic,${options}`, 'cg')
  },
)

test('what would break up blocks, or symmetry, is refused', async () => {
  for (const precond of [
    'bilu,matching',
    'bilu,parts=2',
    'bilu,blockSize=3',
    'bilu,blockSize=20',
    'chow-patel:0',
  ])
    expect((await rejection(() => solved(A, precond))).code).toBe('INVALID_OPTION')
  expect((await rejection(() => solved(gallery('poisson2d:4'), 'chow-patel', 'cg'))).message).toMatch(
    /sweeps/,
  )
})
