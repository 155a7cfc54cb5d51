import { expect, test } from 'vitest'
import { preconditionerOf } from '../applying-steps.ts'
import { gallery } from '../../../index.ts'
import { FACTORED_FAMILIES } from '../../../precond/factored/index.ts'
import { recipeOf } from '../../../precond/index.ts'
import { fromEntries, randomVector, residualOf, rowSums, scaled } from '../../support/matrices.ts'
import { rejection, runtimesOf } from '../../support/runtimes.ts'
import { entriesOf, iterations, run } from './support.ts'

const [rt] = await runtimesOf(2)
const small = gallery('poisson2d:10')
const grid = gallery('poisson2d:32')

test.each(Object.keys(FACTORED_FAMILIES))('%s composes with every shared option', async (name) => {
  const choices = [
    'ordering=rcm',
    'equilibrate',
    'parts=3,overlap=1',
    'parts=2,innerParts=2',
    'parts=500',
    'apply=jacobi',
    'apply=isai,parts=2',
  ]
  for (const choice of choices) expect(await iterations(small, `${name},${choice}`), choice).toBeLessThan(100)
  expect((await run(fromEntries(0, []), name)).converged).toBe(true)
})

test('overlap lowers the iterations of Schwarz, at either level', async () => {
  const count = (options) => iterations(grid, `ras:4,local=lu,${options}`)
  expect(await count('overlap=1')).toBeLessThan(await count('overlap=0'))
  expect(await count('overlap=3')).toBeLessThan(await count('overlap=1'))
  expect(await count('innerParts=4,innerOverlap=2')).toBeLessThan(await count('innerParts=4,innerOverlap=0'))
  expect(await count('innerParts=3,overlap=100')).toBe(1)
})

test('CG takes the symmetric forms and refuses the others', async () => {
  for (const precond of ['block-jacobi,local=ic0', 'ras,symmetric', 'ic,apply=isai', 'lu']) {
    expect(await iterations(grid, precond, 'cg')).toBeLessThan(80)
  }
  for (const precond of ['ras', 'ilut', 'ilu,matching', 'ilu0,apply=isai']) {
    expect((await rejection(() => run(grid, precond, 'cg'))).message).toMatch(/because/)
  }
})

test.each(['ilu:1', 'ic:2,ordering=amd', 'ras,innerParts=2', 'mc-ilu0'])(
  '%s takes new values, on threads',
  async (precond) => {
    const A = gallery('poisson3d:24')
    const [B, b] = [scaled(A, 3), randomVector(A.rows)]
    expect((await preconditionerOf(precond, small)).isReloadable).toBe(true)
    const solver = await rt.solver(A, { method: 'gmres', precond })
    await solver.update(B.values)
    expect(residualOf(B, (await solver.solve(b)).x, b)).toBeLessThan(1e-8)
  },
)

test("errors name rows in the caller's numbering", async () => {
  const A = fromEntries(
    100,
    entriesOf(small).filter(([i, j]) => i !== 37 || j !== 37),
  )
  for (const precond of ['mc-ssor', 'ict,ordering=amd', 'ras,apply=jacobi']) {
    const error = await rejection(() => run(A, precond, 'gmres', rowSums(A)))
    expect([error.place.row, error.message]).toEqual([37, expect.stringMatching(/row 37\b/i)])
  }
})

test.each(['ilu:3', 'ict', 'ilut', 'cholesky', 'lu', 'ras,overlap=9'])(
  '%s honours the budget',
  async (precond) => {
    expect((await rejection(() => preconditionerOf(precond, grid, 6000))).code).toBe('TOO_LARGE')
  },
)

test.each([
  ['ilu:-1', 'level'],
  ['ilut:2', 'drop'],
  ['ssor:2', 'omega'],
  ['ic,matching', 'matching'],
  ['lu:best', 'ordering'],
  ['ras:0', 'parts'],
  ['ras,local=ras', 'local'],
  ['ras,drop=0.1', 'drop'],
  ['mc-ilu0:0', 'colors'],
  ['mic,compensation=none', 'compensation'],
])('%s is refused', async (precond, option) => {
  expect(await rejection(() => recipeOf(precond))).toMatchObject({
    code: 'INVALID_OPTION',
    place: { option },
  })
})
