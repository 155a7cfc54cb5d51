import type { FactorKind } from '../../kernels/factorization.ts'
import type { Pattern } from '../../matrix/csr.ts'
import { shareOfRows } from '../../matrix/sample.ts'
import { triangleIn, type Vector } from '../../runtime/steps/operands.ts'
import { factor, fill, type Step, substitute } from '../../runtime/steps/steps.ts'
import type { Preconditioner } from './preconditioner.ts'

/** Smaller factors stay in a core's own cache, where single precision only adds conversions. */
const MIN_ROUGH_ENTRIES = 100_000

/** The share of rows that must drop fill. Within a block of unknowns, only the last does. */
const MIN_DROPPING = 0.05

/** M = L U or L L^T, equal to the matrix on its pattern. */
export function incomplete(kind: FactorKind, pattern: Pattern): Preconditioner {
  const space = { pattern, isSwept: true }
  const isRough = pattern.colIdx.length >= MIN_ROUGH_ENTRIES && dropsFill(pattern)
  const L = { ...triangleIn(pattern, space, 'lower', kind === 'ic0'), isRough }
  const U = { ...triangleIn(pattern, space, 'upper'), isRough }
  const forward = (z: Vector, r: Vector): Step[] => [substitute(z, L, r)]
  const backward = (z: Vector): Step[] => [substitute(z, U, z)]
  return {
    space,
    apply: (z, r) => [...forward(z, r), ...backward(z)],
    isReloadable: true,
    halves: kind === 'ic0' ? { forward, backward } : undefined,
    load: (values, shift) => [factor(kind, space, values, shift), fill(L, values), fill(U, values)],
  }
}

/**
 * Whether most rows, judging by a sample, fill in outside the pattern when they are eliminated. What is dropped
 * then outweighs rounding to single precision, whereas the factors of a full band are exact and must stay so.
 */
function dropsFill({ rows, rowPtr, colIdx }: Pattern): boolean {
  const columnsOf = (row: number): Int32Array => colIdx.subarray(rowPtr[row], rowPtr[row + 1])
  const drops = (row: number): boolean => {
    const later = columnsOf(row).filter((col) => col > row)
    const next = later.length > 1 && columnsOf(later[0])
    return next && later.some((col) => !next.includes(col))
  }
  return shareOfRows(rows, drops) >= MIN_DROPPING
}
