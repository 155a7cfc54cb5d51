import { afterAll, expect, test } from 'vitest'
import { gallery, loops } from '../../index.ts'
import { TiledOperations } from '../../runtime/cpu/tiled/operations.ts'
import { Engine } from '../../runtime/engine.ts'
import { Runtime } from '../../api/runtime.ts'
import { testFormats } from '../support/format-suite.ts'
import { ones } from '../support/matrices.ts'

const engine = await Engine.create({ threads: 2, backend: 'cpu' })
afterAll(() => engine.close())

testFormats(new Runtime(engine), engine, (scope) => new TiledOperations(engine, scope), 1e-14)

test('an unknown format is refused, and so is any for a product by columns', () => {
  const product = (options) => () => loops.spmv(gallery('poisson2d:2'), ones(4), ones(4), options)
  expect(product({ format: 'jda' })).toThrow(/Did you mean 'jad'/)
  expect(product({ format: 'ell', by: 'columns' })).toThrow(/by rows/)
})
