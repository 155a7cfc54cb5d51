import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { curveOf, levelWidths, slicesOf, spiesOf } from '../../cli/report/bins.ts'
import { STRATEGIES } from '../../dag/strategies/index.ts'
import { gallery } from '../../index.ts'
import { node, ROOT } from '../support/runtimes.ts'

const folder = mkdtempSync(join(tmpdir(), 'sparseloom-'))
afterAll(() => rmSync(folder, { recursive: true }))

const HEADER = '%%MatrixMarket matrix coordinate real general\n'
writeFileSync(join(folder, 'swap.mtx'), `${HEADER}2 2 2\n1 2 1\n2 1 2\n`)
writeFileSync(join(folder, 'wide.mtx'), `${HEADER}1 2 1\n1 1 1\n`)

const report = (line) =>
  node([join(ROOT, 'dist/bin/sparseloom.js'), 'report', ...line.split(' ')], { cwd: folder })
const read = (file) => readFileSync(join(folder, file), 'utf8')
const plotsOf = (file) => JSON.parse(/id="plots">(.*?)<\/script>/.exec(read(file))[1])
const sum = (values) => values.reduce((total, value) => total + value, 0)

describe.concurrent('the report command', () => {
  test('compares every strategy for the CPU, and writes report.html', async () => {
    const { status, stdout, stderr } = await report('poisson2d:10 --threads 1 --json')
    expect([status, stderr]).toEqual([0, ''])
    const { strategies, solve } = JSON.parse(stdout)
    const names = STRATEGIES.filter(({ backends }) => backends.includes('cpu')).map(({ name }) => name)
    expect(strategies.filter((own) => 'solveMs' in own).map((own) => own.strategy)).toEqual(names)
    expect(plotsOf('report.html').curve[1]).toHaveLength(solve.iterations + 1)
  })

  test('traces each wait of two threads on one clock', async () => {
    const line =
      'poisson2d:12 --threads 2 --strategy wavefront --compare serial --out two.html --trace two.json'
    const { strategies, timeline } = JSON.parse((await report(`${line} --json`)).stdout)
    const events = JSON.parse(read('two.json')).traceEvents.filter(({ ph }) => ph === 'X')
    expect(events.filter(({ name }) => name === 'wait')).toHaveLength(strategies[0].syncs)
    const lanes = [1, 2].map((thread) => events.filter(({ tid }) => tid === thread))
    for (const lane of lanes) {
      expect(Math.min(...lane.flatMap(({ ts, dur }) => [ts, dur]))).toBeGreaterThanOrEqual(0)
      lane.slice(1).forEach(({ ts }, k) => expect(ts).toBeCloseTo(lane[k].ts + lane[k].dur))
      expect(lane.at(-1).ts + lane.at(-1).dur).toBeLessThanOrEqual(1e3 * timeline.ms + 0.01)
    }
    // Every row depends on row 0, which is the first work of thread 0.
    expect(lanes[1].find(({ name }) => name === 'work').ts).toBeGreaterThanOrEqual(lanes[0][0].ts)
    const { cells } = plotsOf('two.html').spies[0]
    expect(new Set(cells.filter(([row, col]) => col <= row).map((cell) => cell[2]))).toEqual(new Set([0, 1]))
  })

  test.each(['syncfree-push', 'race', 'tile'])('traces %s', async (name) => {
    const { status } = await report(
      `poisson2d:10 --threads 2 --strategy ${name} --compare ${name} --out ${name}.html`,
    )
    expect(status).toBe(0)
    expect(plotsOf(`${name}.html`).timeline.lanes.flat()).not.toEqual([])
  })

  test('gives the reasons of what could not run', async () => {
    const { status, stdout } = await report(
      'swap.mtx --method cg --compare tile --out swap.html --trace no.json --json',
    )
    const { timeline, strategies, solve } = JSON.parse(stdout)
    expect(status).toBe(1)
    for (const { error } of [timeline, ...strategies]) expect(error).toMatch(/row 0/i)
    expect(solve.error).toMatch(/symmetric/)
    expect(read('swap.html')).toMatch(/It could not run[^]*The solve failed/)
    expect(existsSync(join(folder, 'no.json'))).toBe(false)
  })

  test('shows a solve that did not converge', async () => {
    const { status } = await report('poisson2d:10 --method cg --maxiter 2 --compare auto --out short.html')
    expect(status).toBe(1)
    expect(read('short.html')).toMatch(/class="failure">[^<]*not converged/)
  })

  test.each([
    ['poisson2d:4 --compare levelst', /levelset/],
    ['poisson2d:4 --method gc', /method/],
    ['poisson2d:4 --trace absent/t.json', /directory does not exist/],
    ['swap.mtx --out swap.mtx', /overwritten/],
    ['wide.mtx', /square/],
  ])('refuses %s', async (line, message) => {
    expect(await report(line)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    })
  })
})

describe('the bins of a report', () => {
  test('hold each entry of a small matrix, with the owner of its row', () => {
    const [{ cells }] = spiesOf(gallery('poisson2d:2'), Int32Array.of(0, 1, 0, 1))
    expect(cells.map((cell) => cell[2])).toEqual([0, -1, -1, 1, 1, -1, 0, 0, -1, 1, 1, 1])
  })

  test('count the antidiagonals of a grid as its levels', () => {
    expect(levelWidths(gallery('poisson2d:3')).means).toEqual([1, 2, 3, 2, 1])
  })

  test('stay small on a million rows', () => {
    const A = gallery('poisson2d:1000')
    expect(JSON.stringify([spiesOf(A, new Int32Array(A.rows)), levelWidths(A)]).length).toBeLessThan(1e5)
  })

  test('merge short spans, and keep the time waited', () => {
    const spans = Array.from({ length: 200_000 }, (_, k) => ({
      activity: k % 2 ? 'wait' : 'work',
      start: k,
      end: k + 1,
    }))
    const [slices] = slicesOf({ ms: spans.length, lanes: [spans] })
    expect(slices.length).toBeLessThan(20_000)
    expect(sum(slices.map((slice) => slice[2]))).toBe(100_000)
  })

  test('keep the ends and the peak of a long history, and drop what has no logarithm', () => {
    const history = Array.from({ length: 50_000 }, (_, k) => (k === 777 ? 1e9 : 1 / (k + 1)))
    const [iterations] = curveOf([...history, 0, NaN, Infinity])
    expect(iterations.length).toBeLessThan(2500)
    expect([iterations[0], iterations.includes(777), iterations.at(-1)]).toEqual([0, true, 49_999])
  })
})
