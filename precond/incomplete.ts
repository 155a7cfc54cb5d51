import type { FactorKind } from '../kernels/factorization.ts'
import type { Pattern } from '../matrix/csr.ts'
import { shareOfRows } from '../matrix/sample.ts'
import { factor } from '../runtime/steps/steps.ts'
import { substitutionOn } from './applying/substitution.ts'
import { findIndex } from './factored/indices.ts'
import type { Preconditioner, SetupContext } from './preconditioner.ts'

/** Smaller factors stay in a core's own cache, where single precision only adds conversions. */
const MIN_FLOAT32_ENTRIES = 100_000

/** The share of rows that must drop fill. Within a block of unknowns, only the last does. */
const MIN_DROPPING = 0.05

/** M = L U or L L^T, equal to the matrix on its pattern. */
export function incomplete(
  kind: FactorKind,
  pattern: Pattern,
  precision: SetupContext['precision'],
): Preconditioner {
  const usesFloat32 =
    precision === 'mixed' && pattern.colIdx.length >= MIN_FLOAT32_ENTRIES && dropsFill(pattern)
  const { loadFactors, ...M } = substitutionOn(pattern, kind === 'ic0', usesFloat32)
  return {
    ...M,
    isReloadable: true,
    load: (values, shift) => [factor(kind, M.space, values, shift), ...loadFactors(values)],
  }
}

/**
 * Whether many rows, judging by a sample, fill in outside the pattern when they are eliminated. What is dropped
 * then outweighs rounding to single precision, whereas the factors of a full band are exact and must stay so.
 */
function dropsFill({ rows, rowPtr, colIdx }: Pattern): boolean {
  const columnsOf = (row: number): Int32Array => colIdx.subarray(rowPtr[row], rowPtr[row + 1])
  const drops = (row: number): boolean => {
    const later = columnsOf(row).filter((col) => col > row)
    const next = later.length > 1 && columnsOf(later[0])
    return next && later.some((col) => findIndex(next, 0, next.length, col) < 0)
  }
  return shareOfRows(rows, drops) >= MIN_DROPPING
}
