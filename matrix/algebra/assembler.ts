import { refuseExtra } from '../../base/arguments.ts'
import {
  requireArray,
  requireDimension,
  requireFinite,
  requireIndices,
  requireLength,
} from '../../base/checks.ts'
import { asNumbers, type Indices } from '../../base/indices.ts'
import { InputError } from '../../base/errors.ts'
import { MAX_COUNT, requireFits } from '../../base/limits.ts'
import type { CsrMatrix, Pattern } from '../csr.ts'
import { withoutOverflow } from './arithmetic.ts'
import { widen } from './element-pattern.ts'

/** The values of elements that have no places yet wait in chunks, which double in length up to this. */
const MAX_CHUNK = 1 << 20

/** A square matrix of an element: flat and row by row, or as an array of rows. */
export type ElementMatrix = ArrayLike<number> | readonly ArrayLike<number>[]

/** Starts the assembly of an n x n matrix from the matrices of finite elements. */
export function assembler(n: number): Assembler
export function assembler(n: number, ...extra: unknown[]): Assembler {
  refuseExtra(extra, 'assembler(n)')
  requireDimension(n, 'n')
  requireFits(n, n, 0, 'The assembled matrix')
  return new Assembler(n)
}

/**
 * Adds up element matrices. It remembers the elements of the last assembly, and where their entries went. While the
 * next one adds the same elements in the same order, each entry goes straight to its place.
 */
export class Assembler {
  #pattern: Pattern
  #values: Float64Array = new Float64Array(0)
  /** For each element in turn, its size and then its unknowns. */
  #elements: Int32Array = new Int32Array(64)
  /** The place of each entry of the elements before `#placedEnd`. */
  #places: Int32Array = new Int32Array(0)
  #placedEnd = 0
  /** Where the next element goes in `#elements`, and how many entries have places before it. */
  #next = 0
  #placedEntries = 0
  /** The values of the elements from `#placedEnd` on. */
  #fullChunks: Float64Array[] = []
  #chunk: Float64Array = new Float64Array(0)
  #chunkEnd = 0

  /** @internal */
  constructor(n: number) {
    this.#pattern = { rows: n, cols: n, rowPtr: new Int32Array(n + 1), colIdx: new Int32Array(0) }
  }

  /** Adds entry (i, j) of `element` to entry (dofs[i], dofs[j]) of the matrix. If it throws, nothing was added. */
  add(dofs: Indices, element: ElementMatrix): void
  add(dofs: Indices, element: ElementMatrix, ...extra: unknown[]): void {
    // Assembly calls this for every element, so the usual case takes only one look.
    if (extra.length > 0) refuseExtra(extra, 'add(dofs, element)')
    dofs = typeof dofs?.[0] === 'bigint' ? asNumbers(dofs) : (dofs as ArrayLike<number>)
    if (typeof dofs !== 'object' || dofs === null || !(dofs.length >= 0)) requireArray(dofs, 'dofs')
    const entries = entriesOf(element, dofs.length)
    if (this.#isRemembered(dofs)) this.#addInPlace(dofs.length, entries)
    else this.#addPending(dofs, entries)
  }

  /** The sum of what has been added. Matrices with the same pattern share its arrays, and each has its own values. */
  finish(): CsrMatrix
  finish(...extra: unknown[]): CsrMatrix {
    refuseExtra(extra, 'finish()')
    if (this.#next > this.#placedEnd) this.#placePending()
    return withoutOverflow({ ...this.#pattern, values: this.#values.slice() }, 'assembled matrix')
  }

  /** Starts again from zeros. The pattern is kept, and grows only if an element reaches outside it. */
  reset(): void
  reset(...extra: unknown[]): void {
    refuseExtra(extra, 'reset()')
    this.#values.fill(0)
    this.#next = this.#placedEntries = 0
    this.#dropPending()
  }

  #isRemembered(dofs: ArrayLike<number>): boolean {
    const elements = this.#elements
    const start = this.#next
    if (start >= this.#placedEnd || elements[start] !== dofs.length) return false
    for (let k = 0; k < dofs.length; k++) if (elements[start + 1 + k] !== dofs[k]) return false
    return true
  }

  #addInPlace(size: number, entries: ArrayLike<number>): void {
    const values = this.#values
    const places = this.#places
    const first = this.#placedEntries
    for (let k = 0; k < size * size; k++) values[places[first + k]] += entries[k]
    this.#placedEntries += size * size
    this.#next += 1 + size
  }

  #addPending(dofs: ArrayLike<number>, entries: ArrayLike<number>): void {
    const size = dofs.length
    const start = this.#next
    requireIndices(dofs, this.#pattern.rows, 'dofs')
    if (start + 1 + size > this.#elements.length)
      this.#elements = resized(this.#elements, start, 4 * (start + 1 + size))
    if (this.#chunkEnd + size * size > this.#chunk.length) this.#startChunk(size * size)
    const elements = this.#elements
    const chunk = this.#chunk
    const first = this.#chunkEnd
    elements[start] = size
    for (let k = 0; k < size; k++) elements[start + 1 + k] = dofs[k]
    for (let k = 0; k < size * size; k++) chunk[first + k] = entries[k]
    this.#chunkEnd += size * size
    this.#next += 1 + size
    if (start < this.#placedEnd) this.#placedEnd = start
  }

  #startChunk(least: number): void {
    this.#fullChunks.push(this.#chunk.subarray(0, this.#chunkEnd))
    this.#chunk = new Float64Array(Math.max(least, Math.min(MAX_CHUNK, 2 * this.#chunk.length)))
    this.#chunkEnd = 0
  }

  #placePending(): void {
    const chunks = [...this.#fullChunks, this.#chunk.subarray(0, this.#chunkEnd)]
    const placed = this.#placedEntries
    const total = chunks.reduce((count, chunk) => count + chunk.length, placed)
    if (total > MAX_COUNT) {
      const message = `The elements have ${total} entries, and an assembler takes ${MAX_COUNT}. Assemble in parts, and add them.`
      throw new InputError('TOO_LARGE', message)
    }
    const places = resized(this.#places, placed, total)
    const pending = this.#elements.subarray(this.#placedEnd, this.#next)
    const { placeOfOld, ...pattern } = widen(this.#pattern, pending, places.subarray(placed))
    const values = new Float64Array(pattern.colIdx.length)
    for (let k = 0; k < placeOfOld.length; k++) values[placeOfOld[k]] = this.#values[k]
    for (let k = 0; k < placed; k++) places[k] = placeOfOld[places[k]]
    let first = placed
    for (const chunk of chunks) {
      scatter(chunk, places.subarray(first), values)
      first += chunk.length
    }

    if (values.length > placeOfOld.length) this.#pattern = pattern
    this.#values = values
    this.#places = places
    this.#placedEntries = total
    this.#placedEnd = this.#next
    this.#dropPending()
  }

  #dropPending(): void {
    this.#fullChunks = []
    this.#chunk = new Float64Array(0)
    this.#chunkEnd = 0
  }
}

/** The checked entries of an element with `size` unknowns, row by row. */
function entriesOf(element: ElementMatrix, size: number): ArrayLike<number> {
  const entries =
    typeof element?.[0] === 'object'
      ? flattened(element as ArrayLike<number>[], size)
      : (element as ArrayLike<number>)
  if (entries?.length !== size * size) requireLength(entries, size * size, 'The element matrix')
  for (let k = 0; k < size * size; k++) if (!Number.isFinite(entries[k])) requireFinite(entries, 'element')
  return entries
}

function flattened(rows: readonly ArrayLike<number>[], size: number): number[] {
  requireLength(rows, size, 'The element matrix')
  const entries: number[] = []
  for (let i = 0; i < size; i++) {
    if (rows[i]?.length !== size) requireLength(rows[i], size, `Row ${i} of the element matrix`)
    for (let j = 0; j < size; j++) entries.push(rows[i][j])
  }
  return entries
}

function scatter(from: Float64Array, places: Int32Array, into: Float64Array): void {
  for (let k = 0; k < from.length; k++) into[places[k]] += from[k]
}

/** A new array of some length, which starts with the first `kept` elements of another. */
function resized(array: Int32Array, kept: number, length: number): Int32Array {
  const copy = new Int32Array(length)
  copy.set(array.subarray(0, kept))
  return copy
}
