import { eachIndex, type Resumable } from '../../../base/resumable.ts'
import type { Pattern } from '../../../matrix/csr.ts'
import { seededField } from '../../../base/random.ts'
import { findTransposePattern } from '../../../matrix/structure.ts'
import { identity } from '../../../reorder/permutation.ts'
import { COARSE, FINE, UNDECIDED } from './dependence.ts'

/**
 * The splitting of Cleary, Luby, Jones and Plassmann. A point weighs as many as still depend on it, plus a random
 * fraction. In each round those heavier than their undecided neighbours become coarse, and those under 1 fine.
 */
export function* cljp(S: Pattern): Resumable<Uint8Array> {
  const { rows, rowPtr, colIdx } = S
  const dependants = yield* findTransposePattern(S)
  const random = seededField(1)
  const kind = new Uint8Array(rows)
  const weight = new Float64Array(rows)
  for (let i = 0; i < rows; i++) weight[i] = dependants.rowPtr[i + 1] - dependants.rowPtr[i] + random(i)
  const isSettled = new Uint8Array(colIdx.length)
  const dependsOn = new Int32Array(rows).fill(-1)

  function isHeaviest(i: number, { rowPtr: ptr, colIdx: neighbours }: Pattern): boolean {
    for (let k = ptr[i]; k < ptr[i + 1]; k++) {
      const j = neighbours[k]
      if (kind[j] === UNDECIDED && (weight[j] > weight[i] || (weight[j] === weight[i] && j < i))) return false
    }
    return true
  }

  function settle(edge: number): void {
    if (!isSettled[edge]) weight[colIdx[edge]]--
    isSettled[edge] = 1
  }

  /** c needs no interpolation, and of two points that depend on c, neither needs the other to be coarse. Returns the edges visited. */
  function makeCoarse(c: number): number {
    let visited = 0
    kind[c] = COARSE
    for (let edge = rowPtr[c]; edge < rowPtr[c + 1]; edge++) settle(edge)
    const end = dependants.rowPtr[c + 1]
    for (let k = dependants.rowPtr[c]; k < end; k++) dependsOn[dependants.colIdx[k]] = c
    for (let k = dependants.rowPtr[c]; k < end; k++) {
      const i = dependants.colIdx[k]
      for (let edge = rowPtr[i]; edge < rowPtr[i + 1]; edge++) if (dependsOn[colIdx[edge]] === c) settle(edge)
      visited += rowPtr[i + 1] - rowPtr[i]
    }
    return visited
  }

  const [open, chosen] = [identity(rows), new Int32Array(rows)]
  for (let count = rows; count > 0;) {
    let [kept, picks] = [0, 0]
    yield* eachIndex(count, (k) => {
      const i = open[k]
      if (weight[i] < 1) kind[i] = FINE
      else if (isHeaviest(i, S) && isHeaviest(i, dependants)) chosen[picks++] = i
      else open[kept++] = i
      return rowPtr[i + 1] - rowPtr[i]
    })
    yield* eachIndex(picks, (k) => makeCoarse(chosen[k]))
    count = kept
  }
  return kind
}
