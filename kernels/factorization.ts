import { NumericalError } from '../base/errors.ts'
import { CONSTANTS } from './abi.ts'
import { type Arena, reals, record, type Records } from './arena.ts'
import { type Kernel, kernelOf, batchRecords, type RowBatches } from './batches.ts'
import type { PivotUse } from './pivots.ts'
import { requireDiagonal, type ResidentPattern } from './resident.ts'

export type FactorKind = 'ilu0' | 'ic0'

const { FACTOR_WINDOW } = CONSTANTS
const NO_ROW = 2 ** 31 - 1
const NAMES: Record<FactorKind, string> = { ilu0: 'ILU(0)', ic0: 'IC(0)' }
const REMEDY = "Try precond: 'ilut', which pivots."

/** The kernel of ILU(0) or IC(0) over some batches, and the account of a pivot that fails. */
export class Factorization {
  readonly kernel: Kernel
  private readonly kind: FactorKind
  private readonly pattern: ResidentPattern
  private readonly args: Records<'Rewrite'>
  private readonly shift: Float64Array
  private output: Float64Array = new Float64Array(0)

  /** With `mirrors`, IC(0) puts L^T above the diagonal in place of zeros. */
  constructor(
    arena: Arena,
    kind: FactorKind,
    pattern: ResidentPattern,
    batches: RowBatches,
    mirrors = false,
  ) {
    requireDiagonal(pattern, pivotUseOf(kind))
    const { rowPtr, colIdx, split } = pattern
    this.kind = kind
    this.pattern = pattern
    this.shift = reals(arena, 1)
    const threads = 1 + batches.thread.reduce((last, thread) => Math.max(last, thread), 0)
    const window = Math.min(FACTOR_WINDOW, pattern.rows)
    const windows = reals(arena, threads * (2 * window + 1))
    this.args = record(arena, 'Rewrite', {
      rowPtr,
      colIdx,
      split,
      factors: this.shift,
      windows,
      window,
      mirrors: Number(mirrors),
    })
    this.kernel = kernelOf(kind, this.args, batchRecords(arena, batches))
  }

  /** Sets the values to factor and where the factors go. IC(0) adds `shift` times the diagonal. */
  aim(input: Float64Array, output: Float64Array, shift = 0): void {
    this.args.set({ input, output, failedRow: NO_ROW })
    this.shift[0] = shift
    this.output = output
  }

  /** After a run: throws at the first bad pivot, if there was one. */
  verify(): void {
    const row = this.args.get('failedRow')
    if (row === NO_ROW) return
    this.args.set({ failedRow: NO_ROW })
    throw pivotError(this.kind, row, this.output[this.pattern.split[row]])
  }
}

export function pivotUseOf(kind: FactorKind): PivotUse {
  return { what: NAMES[kind], remedy: REMEDY }
}

export function pivotError(kind: FactorKind, row: number, pivot: number): NumericalError {
  if (kind === 'ic0') {
    const message = `The pivot in row ${row} of IC(0) is not positive. The matrix is indefinite, or needs a larger diagonal.`
    return new NumericalError('NOT_POSITIVE_DEFINITE', message, { row })
  }
  const [code, problem] = Number.isFinite(pivot)
    ? (['ZERO_PIVOT', 'Zero'] as const)
    : (['NOT_FINITE', 'Infinite'] as const)
  return new NumericalError(code, `${problem} pivot in row ${row} of ILU(0) (value ${pivot}). ${REMEDY}`, {
    row,
  })
}
