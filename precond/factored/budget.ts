import { InputError } from '../../base/errors.ts'
import { MAX_COUNT } from '../../base/limits.ts'

/** Throws unless factors of this many entries are allowed. */
export function requireBudget(entries: number, budget: number): void {
  const limit = Math.min(budget, MAX_COUNT)
  if (entries <= limit) return
  const message =
    `The factorisation needs at least ${entries} entries, but the budget is ${Math.floor(limit)}. ` +
    'Choose a preconditioner with less fill.'
  throw new InputError('TOO_LARGE', message, { option: 'precond' })
}
