/* The multifrontal QR factorisation (Matstoms 1994; Davis 2011) of a real matrix. */
import type { CsrMatrix } from '../../matrix/csr.ts'
import { orderByLabel } from '../../reorder/permutation.ts'
import type { Scope } from '../../runtime/memory.ts'
import type { Job, Machine } from '../machine.ts'
import type { QrAnalysis } from './analysis.ts'
import { type FrontFactors, QrFactors } from './factors.ts'
import { Front, type RankRule } from './front.ts'

/** What a front leaves for its parent: an upper trapezoid. */
interface Contribution {
  /** The row of A that each of its rows has come to stand for, and the place of its first entry. */
  readonly slots: Int32Array
  readonly firstPlaces: Int32Array
  /** The places of its columns: the border, and from `border` on those that were put off. */
  readonly places: Int32Array
  readonly border: number
  /** Column j is its first heights[j] rows, and the columns follow each other in `values`. */
  readonly heights: Int32Array
  readonly values: Float64Array
}

/** The factors of A with its columns times `scale`, or nothing once they have taken more than `maxFlops`. */
export function* factoriseQr(
  machine: Machine,
  A: CsrMatrix,
  scale: Float64Array,
  analysis: QrAnalysis,
  rule: RankRule,
  maxFlops: number,
): Job<QrFactors | undefined> {
  const { fronts, pivotPtr, borderPtr, firstDescendant } = analysis
  const factors = new QrFactors(A.rows, A.cols, firstDescendant)
  const contributions = new Map<number, Contribution>()
  const local = new Int32Array(A.cols)
  for (let s = 0; s < fronts; s++) {
    const children: Contribution[] = []
    for (let child = s - 1; child >= firstDescendant[s]; child = firstDescendant[child] - 1) {
      children.push(contributions.get(child)!)
      contributions.delete(child)
    }
    const places = placesOf(analysis, s, children)
    places.forEach((place, j) => (local[place] = j))
    yield* machine.borrow(function* (scope) {
      const border = borderPtr[s + 1] - borderPtr[s]
      const front = assemble({ machine, scope, A, scale, analysis, rule, local }, s, places.length, children)
      yield* front.triangularise(pivotPtr[s + 1] - pivotPtr[s], border)
      const columnOf = (j: number): number => analysis.order[places[j]]
      factors.add(factorsOf(front, columnOf), front.dependent.map(columnOf), front.flops)
      contributions.set(s, contributionOf(front, places, border))
    })
    if (factors.flops > maxFlops) return undefined
    machine.progress = { phase: 'factor', fraction: s / fronts }
    yield
  }
  return factors
}

function placesOf(
  { pivotPtr, borderPtr, border }: QrAnalysis,
  s: number,
  children: readonly Contribution[],
): number[] {
  const places: number[] = []
  for (let place = pivotPtr[s]; place < pivotPtr[s + 1]; place++) places.push(place)
  for (let k = borderPtr[s]; k < borderPtr[s + 1]; k++) places.push(border[k])
  for (const child of children)
    for (let j = child.border; j < child.places.length; j++) places.push(child.places[j])
  return places
}

interface Assembly {
  readonly machine: Machine
  readonly scope: Scope
  readonly A: CsrMatrix
  readonly scale: Float64Array
  readonly analysis: QrAnalysis
  readonly rule: RankRule
  /** The front's column for each of its places. */
  readonly local: Int32Array
}

/** Stacks the rows of A that start in front s and its children's rows, in the order of their first entries. */
function assemble(
  { machine, scope, A, scale, analysis, rule, local }: Assembly,
  s: number,
  cols: number,
  children: readonly Contribution[],
): Front {
  const { pivotPtr, rowPtr, rowList, position } = analysis
  const firsts: number[] = []
  for (let place = pivotPtr[s]; place < pivotPtr[s + 1]; place++)
    for (let k = rowPtr[place]; k < rowPtr[place + 1]; k++) firsts.push(local[place])
  const own = firsts.length
  for (const child of children) for (const place of child.firstPlaces) firsts.push(local[place])
  const rows = firsts.length
  const { order, ptr } = orderByLabel(new Int32Array(firsts), cols)
  const rowOf = new Int32Array(rows)
  for (let i = 0; i < rows; i++) rowOf[order[i]] = i
  const front = new Front(machine, scope, rows, ptr.subarray(1), rule)
  const { values, slots } = front

  for (let i = 0; i < own; i++) {
    const row = (slots[rowOf[i]] = rowList[rowPtr[pivotPtr[s]] + i])
    for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1]; k++)
      values[local[position[A.colIdx[k]]] * rows + rowOf[i]] = scale[A.colIdx[k]] * A.values[k]
  }
  let first = own
  for (const child of children) {
    for (let i = 0; i < child.slots.length; i++) slots[rowOf[first + i]] = child.slots[i]
    for (let j = 0, at = 0; j < child.places.length; j++) {
      const column = local[child.places[j]] * rows
      for (let i = 0; i < child.heights[j]; i++) values[column + rowOf[first + i]] = child.values[at++]
    }
    first += child.slots.length
  }
  return front
}

/** Copies out the reflections, puts the diagonal in their place, and copies out the rows of R. */
function factorsOf(front: Front, columnOf: (j: number) => number): FrontFactors {
  const { rows, values, slots, reflections, sequence, rank } = front
  const ends = new Int32Array(reflections.map(({ end }) => end))
  const vectors = new Float64Array(ends.reduce((count, end, k) => count + end - k, 0))
  for (let k = 0, at = 0; k < reflections.length; k++) {
    const start = reflections[k].column * rows
    for (let i = k; i < ends[k]; i++) vectors[at++] = values[start + i]
    values[start + k] = reflections[k].diagonal
  }
  const heights = new Int32Array(sequence.map((j) => Math.min(front.heights[j], rank)))
  const upper = packed(front, sequence, 0, heights)
  return { slots, ends, vectors, rank, columns: new Int32Array(sequence.map(columnOf)), heights, upper }
}

function contributionOf(front: Front, places: readonly number[], border: number): Contribution {
  const { rank, slots, reflections } = front
  const columns = front.sequence.slice(front.finished)
  const heights = new Int32Array(columns.map((j) => front.heights[j] - rank))
  return {
    slots: slots.subarray(rank, reflections.length),
    firstPlaces: new Int32Array(reflections.slice(rank).map(({ column }) => places[column])),
    places: new Int32Array(columns.map((j) => places[j])),
    border,
    heights,
    values: packed(front, columns, rank, heights),
  }
}

/** Some columns one after another, each with so many rows from `first` on. */
function packed(
  { rows, values }: Front,
  columns: readonly number[],
  first: number,
  heights: Int32Array,
): Float64Array {
  const result = new Float64Array(heights.reduce((count, height) => count + height, 0))
  for (let j = 0, at = 0; j < columns.length; j++)
    for (let i = columns[j] * rows + first, end = i + heights[j]; i < end; i++) result[at++] = values[i]
  return result
}
