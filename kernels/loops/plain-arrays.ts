/* A right-hand side may be a plain array. Its loop reads a Float64Array in its place, which each run fills anew. */
import { requireFinite, requireLength } from '../../base/checks.ts'
import { requireVector } from '../loop.ts'

const sources = new WeakMap<object, readonly number[]>()

/** The vector that a loop reads for b. */
export function rightHandSide(b: Float64Array | readonly number[], length: number): Float64Array {
  if (!Array.isArray(b)) {
    requireVector(b, length, 'b')
    return b
  }
  requireLength(b, length, 'b')
  const standIn = new Float64Array(length)
  sources.set(standIn, b)
  return standIn
}

/** Those of some arrays that stand in for a plain one, each with that plain array. */
export function standInsAmong(arrays: Iterable<object>): Map<Float64Array, readonly number[]> {
  const standIns = [...arrays].filter((array) => sources.has(array)) as Float64Array[]
  return new Map(standIns.map((standIn) => [standIn, sources.get(standIn)!]))
}

export function fillStandIns(standIns: ReadonlyMap<Float64Array, readonly number[]>): void {
  for (const [standIn, b] of standIns) {
    requireLength(b, standIn.length, 'b')
    requireFinite(b, 'b')
    standIn.set(b)
  }
}
