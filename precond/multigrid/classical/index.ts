import type { CsrMatrix } from '../../../matrix/csr.ts'
import { RowSums } from '../../../matrix/product.ts'
import { findTranspose } from '../../../matrix/structure.ts'
import { type Coarsening, hubLength } from '../level.ts'
import { cljp } from './cljp.ts'
import { COARSE, dependenceOf } from './dependence.ts'
import { interpolate, type Interpolation } from './interpolation.ts'
import { rugeStuben } from './ruge-stuben.ts'

const SPLITTINGS = { 'ruge-stuben': rugeStuben, cljp }

/** Coarsening that keeps some of the points, and interpolates the others from them. */
export function classical(name: keyof typeof SPLITTINGS, how: Interpolation, threshold: number): Coarsening {
  return function* (level) {
    const S = yield* dependenceOf(level.A, level.diagonal, threshold)
    const kind = yield* SPLITTINGS[name](S)
    keepHubs(level.A, kind)
    const P = yield* interpolate(level, S, kind, how)
    return { P, R: yield* findTranspose(P), sparsest: () => lumped(P) }
  }
}

function keepHubs(A: CsrMatrix, kind: Uint8Array): void {
  const longest = hubLength(A)
  for (let row = 0; row < A.rows; row++) if (A.rowPtr[row + 1] - A.rowPtr[row] > longest) kind[row] = COARSE
}

/** Each row's sum, in the place of its largest entry. */
function lumped({ rows, cols, rowPtr, colIdx, values }: CsrMatrix): CsrMatrix {
  const P = new RowSums(rows, cols, rows)
  for (let row = 0; row < rows; row++) {
    let best = rowPtr[row]
    for (let k = best; k < rowPtr[row + 1]; k++) if (Math.abs(values[k]) > Math.abs(values[best])) best = k
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) P.add(colIdx[best], values[k])
    P.close()
  }
  return P.matrix()
}
