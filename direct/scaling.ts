/* The scales and the first pivots that suit the values of a system. The analysis and an update find them alike. */
import type { Scope } from '../runtime/memory.ts'
import { notDefinite, structurallySingular } from './failures.ts'
import type { Labels } from './graph.ts'
import { type Job, type Machine, rawInts } from './machine.ts'
import type { DirectSettings, FactorKind } from './options.ts'
import type { Matching, System } from './system.ts'

/** In a row whose largest entry is near 1, a pivot of this size is likely to pass, and its column is in scale too. */
export const STRONG_PIVOT = 0.125

/** Scales a symmetric matrix. Where diagonal entries are too small to pivot on, it finds them partners. */
export function* scaleSymmetric(
  machine: Machine,
  work: Scope,
  system: System,
  wanted: DirectSettings['kind'],
): Job<{ kind: FactorKind; pairs?: Labels }> {
  const { kernels } = machine
  const { rows } = system.given
  const diagonal = system.diagonalIn(work)
  yield
  const notPositive = kernels.scaleByDiagonal(rows, diagonal, system.rowScale)
  if (wanted === 'cholesky' && notPositive >= 0) throw notDefinite(notPositive)
  if (wanted !== 'ldlt' && notPositive < 0 && system.isHermitian) return { kind: 'cholesky' }
  yield* system.equilibrate()
  if (!kernels.hasWeakDiagonal(rows, diagonal, system.rowScale)) return { kind: 'ldlt' }
  const { assignment } = yield* system.match(work)
  const label = rawInts(work, rows)
  const count = machine.withWorkspace(8 * rows, () =>
    kernels.labelPairs(assignment, rows, diagonal, system.rowScale, label),
  )
  return { kind: 'ldlt', pairs: count < rows ? { label, count } : undefined }
}

/** Scales an unsymmetric matrix, from a first guess at its column scale. Without a strong diagonal, it is matched. */
export function* scaleUnsymmetric(
  machine: Machine,
  work: Scope,
  system: System,
  { zeroPivots, colScale }: DirectSettings,
): Job<Matching | undefined> {
  if (colScale) system.colScale.set(colScale)
  else system.colScale.fill(1)
  system.scaleRows()
  yield
  if (
    machine.kernels.countWeakPivots(
      system.given.handle,
      undefined,
      undefined,
      system.rowScale,
      system.colScale,
      STRONG_PIVOT,
    ) === 0
  )
    return undefined
  const matching = yield* system.match(work)
  if (matching.unmatched >= 0 && zeroPivots === 'refuse') throw structurallySingular(matching.unmatched)
  return matching
}

/** For each row, whether it has a partner. */
export function pairedRows(rows: number, pairs: Labels | undefined): Uint8Array | undefined {
  if (!pairs) return undefined
  const members = new Uint8Array(pairs.count)
  for (let row = 0; row < rows; row++) members[pairs.label[row]]++
  return new Uint8Array(rows).map((_, row) => members[pairs.label[row]] - 1)
}
