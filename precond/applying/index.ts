import type { Resumable } from '../../base/resumable.ts'
import { InputError } from '../../base/errors.ts'
import { integerOption, oneOf } from '../../base/options.ts'
import type { Applied, Factors } from '../factors.ts'
import { byInverses } from './inverses.ts'
import { bySubstitution } from './substitution.ts'
import { bySweeps } from './sweeps.ts'

export const APPLY_OPTIONS = ['apply', 'applySweeps', 'isaiPower', 'blockSize']

/** A way of applying factors, with its options checked. */
export interface Application {
  readonly isExact: boolean
  /** As in a recipe, for L U factors only: Cholesky factors are always applied symmetrically. */
  readonly asymmetry?: string
  /** `budget` is the most entries that an approximate inverse may have. */
  create(factors: Factors, budget: number): Resumable<Applied>
}

const DEFAULT_SWEEPS = 3
const MAX_SWEEPS = 1000
const MAX_POWER = 3

/** The options that only one way takes. `blockSize` is not among them, as factorisations take it too. */
const OWNERS = { applySweeps: 'jacobi', isaiPower: 'isai' }

export function configureApplication(options: Readonly<Record<string, unknown>>): Application {
  const apply = oneOf(options.apply ?? 'exact', ['exact', 'jacobi', 'isai'], 'apply')
  for (const [option, owner] of Object.entries(OWNERS)) {
    if (options[option] === undefined || apply === owner) continue
    const message = `${option} needs apply: '${owner}', but apply is '${apply}'.`
    throw new InputError('INVALID_OPTION', message, { option })
  }
  if (apply === 'exact') {
    return {
      isExact: true,
      *create(factors) {
        yield
        return bySubstitution(factors)
      },
    }
  }
  if (apply === 'jacobi') {
    const sweeps = integerOption(options.applySweeps ?? DEFAULT_SWEEPS, 'applySweeps', 1, MAX_SWEEPS)
    return { isExact: false, create: (factors) => bySweeps(factors, sweeps) }
  }
  const power = integerOption(options.isaiPower ?? 1, 'isaiPower', 1, MAX_POWER)
  const blockSize = integerOption(options.blockSize ?? 1, 'blockSize', 1)
  return {
    isExact: false,
    asymmetry: 'the approximate inverses of L and U are not transposes of each other',
    create: (factors, budget) => byInverses(factors, { power, blockSize, budget }),
  }
}
