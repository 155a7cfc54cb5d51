import { seededRandom } from '../../base/random.ts'
import { fromEntries } from './matrices.ts'

/** A matrix with a dominant diagonal and seeded entries wherever `holds`. */
export function patterned(rows, holds, seed = 1) {
  const random = seededRandom(seed)
  const entries = []
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < rows; j++) {
      if (i === j) entries.push([i, i, 1 + random()])
      else if (holds(i, j)) entries.push([i, j, ((random() < 0.5 ? -1 : 1) * (0.5 + random())) / rows])
    }
  }
  return fromEntries(rows, entries)
}

/** The pattern of a tile that each format should take. */
export const TILE_PATTERNS = {
  TILE_DENSE: (i, j) => (i + j) % 4 > 0,
  TILE_COO: (i, j) => i === j && i < 12,
  TILE_ROWS: (i) => i % 5 === 1,
  TILE_COLUMNS: (_, j) => j % 5 === 2,
  TILE_ELL: (i, j) => (i + j) % 4 === 0 && i + j > 0,
  TILE_HYB: (i, j) => i === j || (i === 3 && j < 14),
  TILE_CSR: (i, j) => j <= i,
}

/** Level 0 is a tile column for each of those patterns, and the rows after it hold them all and a band. */
export function everyTileFormat() {
  const patterns = Object.values(TILE_PATTERNS)
  const edge = 16 * patterns.length
  return patterned(edge + 21, (i, j) =>
    i < edge ? false : j < edge ? patterns[j >> 4](i % 16, j % 16) : j === i - 1,
  )
}

/** Its inverse grows as 3^n, so a product with it is far from backward stable. */
export function illConditioned(rows) {
  const A = patterned(rows, (i, j) => j < i)
  return { ...A, values: A.values.map((value) => (Math.abs(value) >= 1 ? 1 : -2 - value)) }
}
