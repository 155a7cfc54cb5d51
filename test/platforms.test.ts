/* One solve in each place where the library runs. The long suite has their sweeps. */
import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { gallery } from '../index.ts'
import { launchChromium } from './browser/chromium.ts'
import { serveFolder } from './browser/server.ts'
import { mpirun, present } from './mpi/launchers.ts'
import { gpuRuntime } from './support/gpu.ts'
import { distance, ones, rowSums } from './support/matrices.ts'
import { ROOT } from './support/runtimes.ts'

const [{ gpu }, browser] = await Promise.all([gpuRuntime(), launchChromium()])
afterAll(() => browser?.close())

/** The body of a function that solves on two threads with `library`. syncfree always uses every thread. */
const SOLVE = `
  const A = library.gallery('poisson3d:24')
  const b = library.multiply(A, new Float64Array(A.rows).fill(1))
  const { x, threads } = await library.solve(A, b, { threads: 2, method: 'cg', precond: 'ic0', strategy: 'syncfree' })
  return { threads, isRight: x.every((value) => Math.abs(value - 1) < 1e-6) }`

const solveWith = (loading) => `(async (library) => { ${SOLVE} })(${loading})`

test.runIf(gpu)('a GPU', async () => {
  const A = gallery('poisson2d:8')
  using solver = await gpu.solver(A, { method: 'cg', precond: 'ic0' })
  const { x, backend } = await solver.solve(rowSums(A))
  expect(backend).toBe('gpu')
  expect(distance(x, ones(A.rows))).toBeLessThan(1e-6)
})

test.runIf(browser)('a page without a bundler', async () => {
  await using site = await serveFolder(join(ROOT, 'dist'))
  const page = await browser.newPage()
  await page.goto(`${site.url}LICENSES.txt`)
  const solving = `import('./sparseloom.min.js').then((library) => ${solveWith('library')})`
  expect(await page.evaluate(solving)).toEqual({ threads: 2, isRight: true })
})

test.runIf(present.length > 0)('two ranks of MPI', async () => {
  const { stdout, stderr } = await mpirun(2, [
    'dist/bin/sparseloom.js',
    'solve',
    'poisson2d:12',
    '--mpi',
    '--json',
  ])
  expect(stdout, stderr).not.toBe('')
  expect(JSON.parse(stdout)).toMatchObject({ converged: true, ranks: 2 })
})

test.each([
  ['CommonJS', process.execPath, '-e', "require('sparseloom')"],
  ['Deno', join(ROOT, 'node_modules/.bin/deno'), 'eval', "await import('./dist/esm/index.js')"],
])('%s', (_, command, flag, loading) => {
  const source = `${solveWith(loading)}.then((found) => console.log(JSON.stringify(found)))`
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1' }
  const { stdout, stderr } = spawnSync(command, [flag, source], {
    cwd: ROOT,
    env,
    encoding: 'utf8',
    timeout: 50_000,
  })
  expect(stdout, stderr).toBe('{"threads":2,"isRight":true}\n')
})
