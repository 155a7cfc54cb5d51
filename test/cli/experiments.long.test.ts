import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { loadWarning } from '../../cli/timing.ts'
import { node, ROOT } from '../support/runtimes.ts'

/** A user's folder, in which the package is installed. */
const folder = mkdtempSync(join(tmpdir(), 'sparseloom-'))
afterAll(() => rmSync(folder, { recursive: true }))
mkdirSync(join(folder, 'node_modules'))
symlinkSync(ROOT, join(folder, 'node_modules/sparseloom'), 'junction')
const FILES = {
  'halves.mjs': `import { registerStrategy } from 'sparseloom'
    registerStrategy({ name: 'halves', schedule: ({ size }) =>
      [0, 1].map((half) => ({ thread: 0, nodes: Array.from({ length: size / 2 }, (_, k) => half * size / 2 + k) })) })
    registerStrategy({ name: 'endless', schedule() { for (;;); } })`,
  // Only the chain 4 -> 2 -> 0 takes any time.
  'graph.mjs': `import { Dag, loops } from 'sparseloom'
    export default (rt) => loops.custom({ dag: Dag.fromEdges(6, [4, 2, 5], [2, 0, 1]), args: { v: rt.vector(6) },
      kernel(i) { for (const end = performance.now() + (i % 2 ? 0 : 10); performance.now() < end;); } })`,
  'broken.mjs': `throw new Error('no luck')`,
  'empty.mjs': '',
  // x[1] is about -3e-321, which a double holds to only three digits.
  'underflow.mtx': '%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 1\n2 1 1e-200\n2 2 3\n',
  'b.txt': '1e-120\n0\n',
}
for (const [name, text] of Object.entries(FILES))
  writeFileSync(join(folder, name), text.replace(/^ {4}/gm, ''))

const sparseloom = (line) => node([join(ROOT, 'dist/bin/sparseloom.js'), ...line.split(' ')], { cwd: folder })
const jsonOf = async (line) => JSON.parse((await sparseloom(`${line} --json`)).stdout)

describe.concurrent("in a user's folder", () => {
  test('trsv and report take an imported strategy', async () => {
    const own = 'poisson2d:10 --import halves.mjs --strategy halves'
    expect(await jsonOf(`trsv ${own}`)).toMatchObject({ strategy: 'halves', tasks: 2 })
    const [{ tasks, leastMs, solveMs, mostMs }] = (await jsonOf(`report ${own} --compare serial`)).strategies
    expect(tasks).toBe(2)
    expect(leastMs <= solveMs && solveMs <= mostMs).toBe(true)
  })

  test('bench writes a line of CSV for each trial', async () => {
    const axes = 'poisson2d:4 poisson2d:6 --loop spmv --strategy halves,race --threads 1'
    expect((await sparseloom(`bench ${axes} --import halves.mjs --rounds 1 --csv out.csv`)).status).toBe(0)
    const lines = readFileSync(join(folder, 'out.csv'), 'utf8').trim().split('\n')
    expect(lines).toEqual([
      'matrix,loop,strategy,threads,ms,leastMs,mostMs,inspectMs,tasks,syncs,note',
      ...[4, 6].flatMap((side) => [
        expect.stringMatching(`^poisson2d:${side},spmv,halves,1,([\\d.e-]+,){4}2,0,$`),
        expect.stringMatching(`^poisson2d:${side},spmv,race,1,`),
      ]),
    ])
  })

  test('bench stops a trial that does not end', async () => {
    const { results } = await jsonOf('bench poisson2d:4 --import halves.mjs --strategy endless --timeout 0.5')
    expect(results).toMatchObject([{ strategy: 'endless', note: 'stopped after 0.5 s' }])
  })

  test("report finds the critical path of a user's graph", async () => {
    const flags = '--threads 2 --compare serial --repeat 1 --out graph.html --trace graph.json'
    const { criticalPath, idleMs } = await jsonOf(`report graph.mjs ${flags}`)
    expect(criticalPath.steps.map(({ node }) => node)).toEqual([4, 2, 0])
    expect(idleMs).toBeGreaterThan(0)
    const { traceEvents } = JSON.parse(readFileSync(join(folder, 'graph.json'), 'utf8'))
    const nodes = traceEvents.filter(({ name }) => name === 'work').map(({ args }) => args.node)
    expect(nodes.sort()).toEqual([0, 1, 2, 3, 4, 5])
  })

  test('trsv does not take an underflow for a wrong answer', async () => {
    expect((await sparseloom('trsv underflow.mtx --rhs b.txt')).status).toBe(0)
  })

  test.each([
    ['trsv poisson2d:4 --import absent.mjs', /absent.mjs does not exist/],
    ['trsv poisson2d:4 --import broken.mjs', /broken.mjs failed: Error: no luck/],
    ['report empty.mjs', /default export of empty.mjs must be the loops/],
    ['report graph.mjs --rtol 1', /--rtol is for a matrix/],
    ['bench poisson2d:4 --threads two', /threads must be an integer/],
  ])('%s is refused', async (line, message) => {
    expect(await sparseloom(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) })
  })
})

test('timings are suspect only if the threads lack cores', () => {
  const warning = (threads, cores, others) => loadWarning({ threads, cores, processors: 8, others })
  expect([warning(8, 8, 0.1), warning(2, 8, 5)]).toEqual([undefined, undefined])
  expect(warning(8, 8, 1)).toMatch('busy')
  expect(warning(4, 2, 0)).toMatch('cores for only 2')
})
