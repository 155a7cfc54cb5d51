import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { checkOptions, oneOf } from '../base/options.ts'
import { DIAGONAL_FAMILIES } from './diagonal.ts'
import { FACTORED_FAMILIES } from './factored/index.ts'
import { INVERSE_FAMILIES } from './inverse/index.ts'
import { MULTIGRID_FAMILIES } from './multigrid/index.ts'
import { POLYNOMIAL_FAMILIES } from './polynomial/index.ts'
import type { Family, Recipe } from './preconditioner.ts'
import type { PreconditionerSpec } from './spec.ts'

export type { PreconditionerSpec }

export const FAMILIES: Readonly<Record<string, Family>> = {
  ...DIAGONAL_FAMILIES,
  ...FACTORED_FAMILIES,
  ...INVERSE_FAMILIES,
  ...POLYNOMIAL_FAMILIES,
  ...MULTIGRID_FAMILIES,
}

/** A recipe, and what a result calls it. */
export interface NamedRecipe extends Recipe {
  readonly name: string
}

export function recipeOf(spec: PreconditionerSpec): NamedRecipe {
  if (typeof spec !== 'string' && typeof spec?.name !== 'string') {
    const message = `precond must be a name, an object with a name, or a function, but is ${describe(spec)}.`
    throw new InputError('INVALID_OPTION', message, { option: 'precond' })
  }
  const { name, ...options } = typeof spec === 'string' ? parse(spec) : spec
  const family = familyNamed(name)
  checkOptions(options, family.options, `precond '${name}'`)
  const shown = Object.entries(options).filter(
    ([, value]) => value !== undefined && typeof value !== 'object',
  )
  const label = typeof spec === 'string' ? spec : [name, ...shown.map((option) => option.join('='))].join(',')
  return { ...family.configure(options), name: label }
}

function familyNamed(name: string): Family {
  return FAMILIES[oneOf(name, Object.keys(FAMILIES), 'precond')]
}

function parse(text: string): { readonly name: string } {
  const [head, ...rest] = text.split(',').map((part) => part.trim())
  const [name, first] = head.split(/:(.*)/s)
  const pairs = rest.map((part) => part.split(/=(.*)/s))
  if (first !== undefined) pairs.unshift([familyNamed(name).options[0] ?? first, first])
  return { ...Object.fromEntries(pairs.map(([key, value = 'true']) => [key, valueOf(value)])), name }
}

function valueOf(text: string): unknown {
  if (text === 'true' || text === 'false') return text === 'true'
  return text === '' || Number.isNaN(Number(text)) ? text : Number(text)
}
