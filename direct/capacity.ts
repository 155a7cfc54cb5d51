/* Whether a factorisation fits in a runtime. */
import { ExecutionError } from '../base/errors.ts'
import type { Machine } from './machine.ts'

/** What a runtime addresses, less a margin for the gaps between blocks and for the vectors of a solve. */
export const CAPACITY_BYTES = 3.85 * 2 ** 30

const ADVICE = 'Use an iterative method, as solve(A, b) does for such a matrix.'

const gib = (bytes: number): string => `${(bytes / 2 ** 30).toFixed(2)} GiB`

export const freeBytes = ({ heap }: Machine): number => CAPACITY_BYTES - heap.used

export function tooLarge({ heap }: Machine, bytes: number): ExecutionError {
  const message = `Factorising this matrix would need ${gib(bytes)} beside the ${gib(heap.used)} in use, but a runtime addresses 4 GiB. ${ADVICE}`
  return new ExecutionError('OUT_OF_MEMORY', message)
}

export function outgrown(bytes: number): ExecutionError {
  const message = `This factorisation has outgrown its prediction, and the ${gib(bytes)} that its runtime had left. ${ADVICE}`
  return new ExecutionError('OUT_OF_MEMORY', message)
}
