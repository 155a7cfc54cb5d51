/* Arithmetic as a user writes it, such as '-(rho / pq)', parsed into a tree. */
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { numberOption } from '../../base/options.ts'
import { requireVector } from '../loop.ts'

export type UnaryOp = 'negate' | 'sqrt' | 'abs'
export type BinaryOp = 'add' | 'subtract' | 'multiply' | 'divide' | 'min' | 'max'

/** A number, or a vector that is read when the plan runs. */
export type Operand = number | Float64Array

/** The operands of a formula, by the names that it has for them. */
export type Variables = Readonly<Record<string, number | Float64Array>>

export type Formula =
  | Operand
  | { readonly op: UnaryOp; readonly left: Formula; readonly right?: undefined }
  | { readonly op: BinaryOp; readonly left: Formula; readonly right: Formula }

const TOKEN = /\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[\p{L}_$][\p{L}\p{N}_$]*|\S)/giu

const BY_PRECEDENCE: readonly Readonly<Record<string, BinaryOp>>[] = [
  { '+': 'add', '-': 'subtract' },
  { '*': 'multiply', '/': 'divide' },
]

/** The tree of a formula over `length` elements. Each vector in it has that many, or one. */
export function parseFormula(text: string, variables: Variables, length: number): Formula {
  if (typeof text !== 'string') {
    const message = `formula must be a string such as 'rho / pq', but is ${describe(text)}.`
    throw new InputError('INVALID_ARGUMENT', message)
  }
  const tokens = Array.from(text.matchAll(TOKEN), ([, token]) => token)
  let next = 0

  const refuse = (expected: string): never => {
    const found = next < tokens.length ? `'${tokens[next]}'` : 'its end'
    const message = `The formula '${text}' needs ${expected} before ${found}. It may use + - * /, brackets, sqrt, abs, min and max.`
    throw new InputError('INVALID_ARGUMENT', message)
  }
  const takes = (token: string): boolean => tokens[next] === token && ++next > 0
  const upTo = (token: string): Formula => {
    const formula = operations(0)
    return takes(token) ? formula : refuse(`'${token}'`)
  }
  const variable = (name: string): Operand => {
    if (!Object.hasOwn(variables ?? {}, name)) {
      const message = `The formula '${text}' uses ${name}, which is not among its variables.`
      throw new InputError('INVALID_ARGUMENT', message)
    }
    const value = variables[name]
    if (typeof value === 'number') return numberOption(value, name, -Infinity)
    requireVector(value, value?.length === 1 ? 1 : length, name)
    return value
  }
  const factor = (): Formula => {
    if (takes('-')) return { op: 'negate', left: factor() }
    if (takes('(')) return upTo(')')
    const token = tokens[next] ?? ''
    if (!/^([\p{L}\p{N}_$]|\.\d)/u.test(token)) refuse('a number or a name')
    next++
    if ((token === 'sqrt' || token === 'abs') && takes('(')) return { op: token, left: upTo(')') }
    if ((token === 'min' || token === 'max') && takes('('))
      return { op: token, left: upTo(','), right: upTo(')') }
    return /^[\d.]/.test(token) ? Number(token) : variable(token)
  }
  const operations = (level: number): Formula => {
    if (level === BY_PRECEDENCE.length) return factor()
    let left = operations(level + 1)
    while (Object.hasOwn(BY_PRECEDENCE[level], tokens[next]))
      left = { op: BY_PRECEDENCE[level][tokens[next++]], left, right: operations(level + 1) }
    return left
  }

  const formula = operations(0)
  return next < tokens.length ? refuse('an operator') : formula
}

export function isOperand(formula: Formula): formula is Operand {
  return typeof formula === 'number' || formula instanceof Float64Array
}

/** The operands of a formula, from left to right. */
export function operandsOf(formula: Formula): Operand[] {
  if (isOperand(formula)) return [formula]
  return [...operandsOf(formula.left), ...(formula.right === undefined ? [] : operandsOf(formula.right))]
}
