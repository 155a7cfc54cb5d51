/* A set-up pauses once for each slice of its work, so its pauses count its operations. */
import { describe, expect, test } from 'vitest'
import { seededRandom } from '../../base/random.ts'
import { runToEnd, SLICE_WORK } from '../../base/resumable.ts'
import { gallery, multiply } from '../../index.ts'
import { configureApplication } from '../../precond/applying/index.ts'
import { patternLu } from '../../precond/factored/incomplete/pattern-lu.ts'
import { thresholdCholesky } from '../../precond/factored/incomplete/threshold-cholesky.ts'
import { thresholdLu } from '../../precond/factored/incomplete/threshold-lu.ts'
import { coloured } from '../../precond/factored/stages/colouring.ts'
import { levelFilled } from '../../precond/factored/stages/level-fill.ts'
import { subdomains } from '../../precond/factored/stages/subdomains.ts'
import { aggregation } from '../../precond/multigrid/aggregation/index.ts'
import { classical } from '../../precond/multigrid/classical/index.ts'
import { hierarchyOf } from '../../precond/multigrid/hierarchy.ts'
import { relativeError } from '../support/answers.ts'
import { fromEntries, ones, randomVector } from '../support/matrices.ts'
import { rejection, runtimesOf } from '../support/runtimes.ts'

const [rt] = await runtimesOf(1)

/** The Laplacian of a graph, plus the identity. */
function matrixOf(rows, edges) {
  const entries = Array.from({ length: rows }, (_, i) => [i, i, 1])
  for (const [i, j] of edges) if (i !== j) entries.push([i, i, 1], [j, j, 1], [i, j, -1], [j, i, -1])
  return fromEntries(rows, entries)
}

/** A path, and a hub that is joined to all of it. */
const wheel = (rows, hub) =>
  matrixOf(
    rows,
    Array.from({ length: rows }, (_, i) => [
      [i, hub],
      [i, Math.max(0, i - 1)],
    ]).flat(),
  )

/** By preferential attachment, so the hubs come first. */
function powerLaw(rows) {
  const random = seededRandom(1)
  const edges = [[0, 1]]
  for (let node = 2; node < rows; node++) {
    for (let k = 0; k < 2; k++)
      edges.push([node, edges[Math.floor(random() * edges.length)][Number(random() < 0.8)]])
  }
  return matrixOf(rows, edges)
}

/** Runs a set-up, and fails as soon as it has visited more entries than this. */
function within(entries, work) {
  for (let pauses = 0; ; pauses++) {
    const { done, value } = work.next()
    if (done) return value
    if (pauses * SLICE_WORK > entries) throw new Error(`It visits more than ${entries} entries.`)
  }
}

const depth = { coarseSize: 120, maxLevels: 25, lanczosSteps: 5 }
const isai = (options) => (A) =>
  configureApplication({ apply: 'isai', ...options }).create({ matrix: A, isCholesky: false }, 1e7)
const SET_UPS = {
  ict: (A) => thresholdCholesky(A, { drop: 1e-3, fill: 20 }, Infinity),
  mic: (A) => thresholdCholesky(A, { drop: 1e-3, fill: 0, compensation: 'row-sum' }, Infinity),
  ilu0: patternLu,
  ilut: (A) => thresholdLu(A, { drop: 1e-3, fill: 10, pivot: 0.1 }, Infinity),
  isai: isai({}),
  colours: (A) => coloured(A, 2),
  subdomains: (A) => subdomains(A, [{ parts: 4, overlap: 1 }], false, Infinity),
  smoothed: (A) => hierarchyOf(A, aggregation(true, 0.25), depth, Infinity),
  plain: (A) => hierarchyOf(A, aggregation(false, 0.25), depth, Infinity),
  'ruge-stuben': (A) => hierarchyOf(A, classical('ruge-stuben', 'standard', 0.25), depth, Infinity),
  cljp: (A) => hierarchyOf(A, classical('cljp', 'standard', 0.25), depth, Infinity),
}

const ROWS = 30_000
const first = wheel(ROWS, 0)

describe.each([
  ['a dense first row', first],
  ['a dense middle row', wheel(ROWS, ROWS / 2)],
  ['a power-law graph', powerLaw(ROWS)],
])('on %s', (_, A) => {
  // The quadratic algorithms visit a quarter of ROWS^2 entries or more.
  test.each(Object.keys(SET_UPS))('%s is not quadratic', (name) => {
    expect(within(ROWS ** 2 / 12, SET_UPS[name](A))).toBeDefined()
  })
})

test('the limits on growth leave the coarsening of a mesh alone', () => {
  const coarsen = classical('cljp', 'standard', 0.25)
  const unlimited = function* (level) {
    return { ...(yield* coarsen(level)), sparsest: undefined }
  }
  const sizes = [coarsen, unlimited].map((own) =>
    runToEnd(hierarchyOf(gallery('poisson3d:18'), own, depth, Infinity)).levels.map(
      ({ A }) => A.values.length,
    ),
  )
  expect(sizes[0]).toEqual(sizes[1])
})

test('fill past the budget is refused before it is built', () => {
  for (const work of [levelFilled(first, 1, 1e8), isai({ isaiPower: 2 })(wheel(ROWS, ROWS / 2))])
    expect(() => within(4e6, work)).toThrow(expect.objectContaining({ code: 'TOO_LARGE' }))
})

test('beside a dense row, modified Cholesky keeps the row sums, and IC(0) equals the matrix on its pattern', () => {
  const A = wheel(700, 3)
  const times = ({ matrix: F }, x) => {
    const half = (keeps) => ({
      ...F,
      values: F.values.map((value, k) => (keeps(rowOf[k], F.colIdx[k]) ? value : 0)),
    })
    const rowOf = new Int32Array(F.values.length)
    for (let row = 0; row < F.rows; row++) rowOf.fill(row, F.rowPtr[row], F.rowPtr[row + 1])
    return multiply(
      half((i, j) => j <= i),
      multiply(
        half((i, j) => j >= i),
        x,
      ),
    )
  }
  for (const fill of [0, 5]) {
    const modified = runToEnd(thresholdCholesky(A, { drop: 0, fill, compensation: 'row-sum' }, Infinity))
    expect(relativeError(times(modified, ones(700)), multiply(A, ones(700)))).toBeLessThan(1e-10)
  }
  const plain = runToEnd(thresholdCholesky(A, { drop: Infinity, fill: 0 }, Infinity))
  const unit = new Float64Array(700).with(400, 1)
  const [found, wanted] = [times(plain, unit), multiply(A, unit)]
  for (const row of [3, 399, 400, 401]) expect(found[row]).toBeCloseTo(wanted[row], 12)
})

const FAMILIES = [
  'ict',
  'mic',
  'mic,compensation=absolute',
  'ilut,ordering=natural',
  'ilu0,apply=isai',
  'amg',
  'amg,coarsening=ruge-stuben',
  'amg,coarsening=cljp',
]

test.each(FAMILIES)('%s solves beside a dense row and on a power-law graph', async (precond) => {
  for (const A of [wheel(1500, 0), powerLaw(4000)]) {
    const exact = randomVector(A.rows)
    using solver = await rt.solver(A, { precond })
    const { x, iterations } = await solver.solve(multiply(A, exact))
    expect(relativeError(x, exact)).toBeLessThan(1e-4)
    expect(iterations).toBeLessThan(100)
  }
})

test.each(['ict', 'ilut', 'ilu:2', 'amg', 'ras'])(
  'the set-up of %s reports progress and obeys an abort',
  async (precond) => {
    const controller = new AbortController()
    const onProgress = ({ phase }) => phase === 'setup' && controller.abort()
    const options = { precond, onProgress, signal: controller.signal }
    expect((await rejection(() => rt.solver(gallery('poisson3d:50'), options))).code).toBe('ABORTED')
  },
)
