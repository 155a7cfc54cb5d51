/* What defines each layout. */
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { checkSchedule } from '../../dag/check.ts'
import { granularity } from '../../dag/device/strategies.ts'
import { isOrdered, listOfItems, quotientOf } from '../../dag/graph.ts'
import { countLevels, levelsOf } from '../../dag/levels.ts'
import { subgraphsOf, timeSlotsOf } from '../../dag/subgraphs.ts'
import { gallery } from '../../index.ts'
import { CONSTANTS } from '../../kernels/abi.ts'
import { fillLayout } from '../../kernels/layouts/layout.ts'
import { levelTileLayout, levelTilesOf, RING } from '../../kernels/layouts/level-tiles.ts'
import { prefersSupernodal, supernodalLayout } from '../../kernels/layouts/supernodes.ts'
import { lowerSystem, reordered, targetsOf } from '../../kernels/layouts/system.ts'
import { tileLayout } from '../../kernels/layouts/tiles.ts'
import { LAYOUTS } from '../../runtime/layouts.ts'
import { choleskyFactor } from '../support/cholesky.ts'
import { everyTileFormat, illConditioned, patterned, TILE_PATTERNS } from '../support/layouts.ts'
import { randomMatrix, shapes } from '../support/matrices.ts'

const systems = shapes.map((shape) => lowerSystem(randomMatrix({ ...shape, rows: shape.rows % 600 }), {}))
const RUNS = { seed: 2, numRuns: 20 }

test('a granularity of 4 entries a row and 2,000 rows a level is that of Zhang et al.', () => {
  expect(Math.abs(granularity(2000, 4) - 0.73)).toBeLessThan(0.015)
})

test.each(Object.keys(LAYOUTS))('the schedule of %s passes the checker', (name) => {
  const system = lowerSystem(gallery('poisson3d:24'), {})
  for (const threads of [1, 2, 5]) {
    const { layout, schedule } = LAYOUTS[name].cpu(system, threads)
    checkSchedule(layout.units, schedule)
  }
})

describe('supernodal', () => {
  /** The flag of the only diagonal block. */
  function isInverted(A, precision) {
    const layout = supernodalLayout(lowerSystem(A, {}), true)
    const values = new Float64Array(layout.slots.length)
    fillLayout(layout, A, {}, values, precision)
    return values[0] === 1
  }

  test.each(['f64', 'f32'])('in %s inverts a block unless it is ill-conditioned', (precision) => {
    expect(
      isInverted(
        patterned(32, (i, j) => j < i),
        precision,
      ),
    ).toBe(true)
    expect(isInverted(illConditioned(32), precision)).toBe(false)
  })

  test('stores a full triangle with no index for a column', () => {
    const A = patterned(256, (i, j) => j < i)
    const { code, slots, units } = supernodalLayout(lowerSystem(A, {}), false)
    expect([units.size, slots.length, code.length]).toEqual([8, A.values.length + 8, 8 * 5 + 7 * 4 * 3])
  })

  test('is preferred for a complete factor, and not for its matrix', () => {
    const A = gallery('poisson3d27:14')
    expect([A, choleskyFactor(A, 'amd')].map((M) => prefersSupernodal(M))).toEqual([false, true])
  })
})

test('each format of tile is reached', () => {
  const { code, starts } = tileLayout(lowerSystem(everyTileFormat(), {}), { traversal: 'pull' })
  const names = Object.keys(TILE_PATTERNS)
  const unit = code.subarray(starts[names.length])
  const tiles = unit.subarray(CONSTANTS.UNIT_HEADER, CONSTANTS.UNIT_HEADER + unit[2])
  expect([...tiles].sort((a, b) => code[a + 1] - code[b + 1]).map((tile) => code[tile])).toEqual(
    names.map((name) => CONSTANTS[name]),
  )
  expect([code[code[starts[0] + 1]], code[unit[1]]]).toEqual([CONSTANTS.TILE_DIA, CONSTANTS.TILE_CSR])
})

describe('subgraphs', () => {
  const capacities = fc.integer({ min: 1, max: 80 })

  test('fit their memory and are acyclic', () =>
    fc.assert(
      fc.property(systems, capacities, (system, capacity) => {
        const parts = subgraphsOf(system, capacity)
        expect(new Set(parts.idx).size).toBe(system.size)
        expect(
          parts.ptr.subarray(1).every((end, k) => end > parts.ptr[k] && end - parts.ptr[k] <= capacity),
        ).toBe(true)
        expect(isOrdered(quotientOf(system, parts))).toBe(true)
      }),
      RUNS,
    ))

  test('keep small components whole, so that they make one level', () => {
    const system = lowerSystem(
      patterned(120, (i, j) => j === i - 12),
      {},
    )
    expect(countLevels(levelsOf(quotientOf(system, subgraphsOf(system, 25))))).toBe(1)
  })

  test('have time slots in which no two edges write one row, and none reads a row before its last write', () =>
    fc.assert(
      fc.property(systems, capacities, (given, capacity) => {
        const { ptr, idx } = subgraphsOf(given, capacity)
        const system = reordered(given, idx)
        const target = targetsOf(system)
        ptr.subarray(1).forEach((end, part) => {
          const slots = timeSlotsOf(system, ptr[part], end)
          const edges = [...listOfItems(slots)].map((slot, k) => {
            const edge = system.predPtr[ptr[part]] + k
            return { slot, from: system.preds[edge], to: target[edge] }
          })
          const lastWrite = new Map(
            edges.toSorted((a, b) => a.slot - b.slot).map(({ to, slot }) => [to, slot]),
          )
          expect(new Set(edges.map(({ slot, to }) => `${slot} ${to}`)).size).toBe(edges.length)
          expect(edges.every(({ slot, from }) => slot > (lastWrite.get(from) ?? -1))).toBe(true)
          expect(edges.every(({ slot, from }) => slot < slots.external === from < ptr[part])).toBe(true)
        })
      }),
      RUNS,
    ))
})

describe('level tiles', () => {
  test('read one region of x, and write a region of b or the rows just below their diagonal', () =>
    fc.assert(
      fc.property(systems, fc.integer({ min: 4, max: 64 }), (given, region) => {
        const { system, tiles } = levelTilesOf(given, region)
        const target = targetsOf(system)
        const regionOf = (node) => Math.floor(node / region)
        const fits = ({ first, end, edges }) =>
          edges.every((edge) => {
            const [row, col] = [target[edge], system.preds[edge]]
            if (regionOf(col) !== regionOf(system.preds[edges[0]])) return false
            return end > first
              ? col >= first && col < end && row >= end && row < end + region
              : col < first && regionOf(row) === regionOf(first)
          })
        expect(tiles.every(fits)).toBe(true)
        expect(new Set(tiles.flatMap(({ edges }) => [...edges])).size).toBe(system.preds.length)
      }),
      RUNS,
    ))

  test('are run by producers on even threads and consumers on odd ones, within their rings', () => {
    const system = lowerSystem(gallery('poisson3d:20'), {})
    const { code, starts, owner, span } = levelTileLayout(system, 4)
    expect(new Set(owner).size).toBe(4)
    expect(
      starts.every((start, unit) => (code[start] === CONSTANTS.CONSUME) === (owner[unit] % 2 === 1)),
    ).toBe(true)
    expect(span).toBe(system.size + 2 * RING.batches * RING.batch)
  })
})
