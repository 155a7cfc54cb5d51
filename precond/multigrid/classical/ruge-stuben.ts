import { eachIndex, eachRange, type Resumable } from '../../../base/resumable.ts'
import type { Pattern } from '../../../matrix/csr.ts'
import { findTransposePattern } from '../../../matrix/structure.ts'
import { COARSE, FINE, UNDECIDED } from './dependence.ts'

/** The two-pass splitting of Ruge and Stüben (1987), for the strong dependences S. */
export function* rugeStuben(S: Pattern): Resumable<Uint8Array> {
  const kind = yield* firstPass(S)
  yield* secondPass(S, kind)
  return kind
}

/** Makes coarse the point on which most others depend, counting fine ones twice, and makes those others fine. */
function* firstPass(S: Pattern): Resumable<Uint8Array> {
  const { rows, rowPtr, colIdx } = S
  const { rowPtr: dependantPtr, colIdx: dependants } = yield* findTransposePattern(S)
  const kind = new Uint8Array(rows)
  const measure = new Int32Array(rows)
  for (let i = 0; i < rows; i++) measure[i] = dependantPtr[i + 1] - dependantPtr[i]
  const queue = new MeasureQueue(measure)
  yield* eachIndex(rows, () => {
    const c = queue.top()
    if (c < 0) return -1
    let visited = 0
    queue.remove(c)
    if (measure[c] === 0) {
      kind[c] = FINE
      return 0
    }
    kind[c] = COARSE
    for (let edge = dependantPtr[c]; edge < dependantPtr[c + 1]; edge++) {
      const f = dependants[edge]
      if (kind[f] !== UNDECIDED) continue
      kind[f] = FINE
      queue.remove(f)
      visited += rowPtr[f + 1] - rowPtr[f]
      for (let k = rowPtr[f]; k < rowPtr[f + 1]; k++)
        if (kind[colIdx[k]] === UNDECIDED) queue.move(colIdx[k], 1)
    }
    for (let k = rowPtr[c]; k < rowPtr[c + 1]; k++)
      if (kind[colIdx[k]] === UNDECIDED) queue.move(colIdx[k], -1)
    return visited
  })
  return kind
}

/** Adds coarse points until a fine point shares one with each fine point on which it depends. */
function* secondPass({ rows, rowPtr, colIdx }: Pattern, kind: Uint8Array): Resumable<void> {
  const serves = new Int32Array(rows).fill(-1)
  yield* eachRange(rowPtr, (from, to) => {
    for (let i = from; i < to; i++) {
      if (kind[i] !== FINE) continue
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) if (kind[colIdx[k]] === COARSE) serves[colIdx[k]] = i
      let candidate = -1
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) {
        const j = colIdx[k]
        if (kind[j] !== FINE) continue
        let edge = rowPtr[j]
        while (edge < rowPtr[j + 1] && serves[colIdx[edge]] !== i) edge++
        if (edge < rowPtr[j + 1]) continue
        if (candidate >= 0) {
          candidate = i
          break
        }
        candidate = j
        serves[j] = i
      }
      if (candidate >= 0) kind[candidate] = COARSE
    }
  })
}

/** Points by measure, first in and first out among equals. Each measure has a ring, whose head follows the points. */
class MeasureQueue {
  private readonly measure: Int32Array
  private readonly next: Int32Array
  private readonly previous: Int32Array
  private highest = 0

  constructor(measure: Int32Array) {
    const size = measure.length + 2 * measure.reduce((max, value) => Math.max(max, value), 0) + 1
    this.measure = measure
    this.next = new Int32Array(size)
    this.previous = new Int32Array(size)
    for (let head = measure.length; head < size; head++) this.next[head] = this.previous[head] = head
    for (let point = 0; point < measure.length; point++) this.insert(point)
  }

  /** A point of the largest measure, or -1 if none is left. */
  top(): number {
    for (; this.highest >= 0; this.highest--) {
      const head = this.measure.length + this.highest
      if (this.next[head] !== head) return this.next[head]
    }
    return -1
  }

  remove(point: number): void {
    const { next, previous } = this
    next[previous[point]] = next[point]
    previous[next[point]] = previous[point]
  }

  move(point: number, change: number): void {
    this.remove(point)
    this.measure[point] += change
    this.insert(point)
  }

  private insert(point: number): void {
    const { next, previous, measure } = this
    const head = measure.length + measure[point]
    previous[point] = previous[head]
    next[point] = head
    next[previous[head]] = point
    previous[head] = point
    this.highest = Math.max(this.highest, measure[point])
  }
}
