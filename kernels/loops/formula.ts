/* Arithmetic as a user writes it, such as '-(rho / pq)', in the postfix order of a stack machine. */
import { InputError } from '../../base/errors.ts'
import type { FORMULA_OPS } from '../abi.ts'

export type FormulaOp = Exclude<(typeof FORMULA_OPS)[number], 'end' | 'load'>

/** An operation, a constant, or the name of a variable. */
export type Term = FormulaOp | number | { readonly name: string }

const TOKEN = /\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[\p{L}_$][\p{L}\p{N}_$]*|\S)/giu

const BY_PRECEDENCE: readonly Readonly<Record<string, FormulaOp>>[] = [
  { '+': 'add', '-': 'subtract' },
  { '*': 'multiply', '/': 'divide' },
]

export function parseFormula(text: string): Term[] {
  const tokens = Array.from(text.matchAll(TOKEN), ([, token]) => token)
  const terms: Term[] = []
  let next = 0

  const refuse = (expected: string): never => {
    const found = next < tokens.length ? `'${tokens[next]}'` : 'its end'
    const message = `The formula '${text}' needs ${expected} before ${found}. It may use + - * /, brackets, sqrt and abs.`
    throw new InputError('INVALID_ARGUMENT', message)
  }
  const takes = (token: string): boolean => tokens[next] === token && ++next > 0
  const operand = (): void => {
    const token = tokens[next] ?? ''
    if (takes('-')) {
      operand()
      terms.push('negate')
    } else if (takes('(')) {
      operations(0)
      if (!takes(')')) refuse("')'")
    } else if (!/^([\p{L}\p{N}_$]|\.\d)/u.test(token)) refuse('a number or a name')
    else {
      next++
      const isCall = (token === 'sqrt' || token === 'abs') && tokens[next] === '('
      if (isCall) operand()
      terms.push(isCall ? token : /^[\d.]/.test(token) ? Number(token) : { name: token })
    }
  }
  const operations = (level: number): void => {
    if (level === BY_PRECEDENCE.length) return operand()
    operations(level + 1)
    while (Object.hasOwn(BY_PRECEDENCE[level], tokens[next])) {
      const op = BY_PRECEDENCE[level][tokens[next++]]
      operations(level + 1)
      terms.push(op)
    }
  }

  operations(0)
  if (next < tokens.length) refuse('an operator')
  return terms
}
