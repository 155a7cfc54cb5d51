import { afterAll } from 'vitest'
import { seededRandom } from '../../base/random.ts'
import { analyse } from '../../direct/index.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { fromTriplets } from '../../matrix/triplets.ts'
import { Engine } from '../../runtime/engine.ts'
import { Scope } from '../../runtime/memory.ts'
import { Pacer } from '../../runtime/pacer.ts'

export const watch = { pacer: new Pacer() }

/** Makes solvers on an engine that lasts for the tests of a file. */
export function solvers(threads = 1) {
  const pending = Engine.create({ threads })
  afterAll(async () => (await pending).close())
  return async (A: CsrMatrix, options = {}) => {
    const engine = await pending
    const solver = await analyse(A, options, { engine, scope: new Scope(engine.heap), ...watch })
    await solver.factorise(watch)
    return solver
  }
}

export type Entry = [row: number, col: number, value: number]

export function matrixOf(rows: number, entries: Entry[]): CsrMatrix {
  const [rowIdx, colIdx, values] = [0, 1, 2].map((field) => entries.map((entry) => entry[field]))
  return fromTriplets({ rows, rowIdx, colIdx, values })
}

export function entriesOf({ rows, rowPtr, colIdx, values }: CsrMatrix): Entry[] {
  const entries: Entry[] = []
  for (let row = 0; row < rows; row++)
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) entries.push([row, colIdx[k], values[k]])
  return entries
}

export const mapped = (A: CsrMatrix, value: (...entry: Entry) => number): CsrMatrix => ({
  ...A,
  values: Float64Array.from(entriesOf(A), (entry) => value(...entry)),
})

/** A regular matrix of this kind. The indefinite and unsymmetric ones have little or nothing on the diagonal. */
export function randomMatrix(kind: string, rows: number, perRow: number, seed: number): CsrMatrix {
  const random = seededRandom(seed)
  const pick = () => Math.floor(random() * rows)
  const entries: Entry[] = []
  const add = (row, col, value) => {
    entries.push([row, col, value])
    if (kind !== 'lu' && row !== col) entries.push([col, row, value])
  }
  for (let k = 0; k < perRow * rows; k++) {
    const [row, col, value] = [pick(), pick(), 2 * random() - 1]
    if (row !== col) add(row, col, value)
    if (kind === 'cholesky') for (const end of [row, col]) add(end, end, Math.abs(value))
  }
  for (let row = 0; row < rows; row++) {
    if (kind === 'lu') add(row, (row + 1) % rows, 0.5 + random())
    else if (kind === 'cholesky' || 2 * row + 1 === rows) add(row, row, 0.5 + random())
    else if (2 * row < rows) add(row, rows - 1 - row, 0.5 + random())
    if (kind !== 'cholesky' && random() < 0.3) add(row, row, (random() - 0.5) * 0.02)
  }
  return matrixOf(rows, entries)
}

export const knownSolution = (rows: number, k = 0) =>
  Float64Array.from({ length: rows }, (_, i) => 1 + Math.sin(i + k) / 2)

export const distance = (x, y) => x.reduce((most, value, i) => Math.max(most, Math.abs(value - y[i])), 0)
