import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { independentGraph } from '../../dag/graph.ts'
import { FORMULA_OPS } from '../abi.ts'
import { reals, record, upload } from '../arena.ts'
import { Loop, requireScalar, type RowLoop, touch } from '../loop.ts'
import { verifyScalar } from '../suspect.ts'
import { literal } from '../wgsl/code.ts'
import { verifySingle } from '../wgsl/single.ts'
import { type FormulaOp, parseFormula } from './formula.ts'

const WGSL: Record<FormulaOp, (...operands: string[]) => string> = {
  add: (a, b) => `${a} + ${b}`,
  subtract: (a, b) => `${a} - ${b}`,
  multiply: (a, b) => `${a} * ${b}`,
  divide: (a, b) => `select(${a} / ${b}, 0.0, ${a} == 0.0 && ${b} == 0.0)`,
  negate: (a) => `-${a}`,
  sqrt: (a) => `sqrt(${a})`,
  abs: (a) => `abs(${a})`,
}

/**
 * result[0] = a formula of some one-element vectors, such as `scalar(alpha, 'rho / pq', { rho, pq })`. It may use
 * + - * /, brackets, numbers, sqrt and abs. 0 / 0 is 0, so that an iteration that has converged exactly stands still.
 */
export function scalar(
  result: Float64Array,
  formula: string,
  variables: Readonly<Record<string, Float64Array>> = {},
): Loop {
  requireScalar(result, 'result')
  if (typeof formula !== 'string')
    throw new InputError(
      'INVALID_ARGUMENT',
      `formula must be a string such as 'rho / pq', but is ${describe(formula)}.`,
    )
  const terms = parseFormula(formula).map((term) => {
    if (typeof term !== 'object') return term
    if (!Object.hasOwn(variables ?? {}, term.name))
      throw new InputError(
        'INVALID_ARGUMENT',
        `The formula '${formula}' uses ${term.name}, which is not among its variables.`,
      )
    requireScalar(variables[term.name], term.name)
    return variables[term.name]
  })
  const inputs = new Set(terms.filter((term) => typeof term === 'object'))
  const what = `The formula '${formula}'`

  const loop: RowLoop = {
    name: 'scalar',
    shape: {
      graph: independentGraph(Float32Array.of(terms.length)),
      accesses: [...Array.from(inputs, (input) => touch('read', input)), touch('write', result)],
    },
    async bind({ arena, array }) {
      const words = terms.flatMap((term) => {
        if (typeof term === 'string') return FORMULA_OPS.indexOf(term)
        const held = typeof term === 'number' ? upload(arena, Float64Array.of(term)) : array(term)
        return [FORMULA_OPS.indexOf('load'), held.byteOffset]
      })
      const code = upload(arena, Int32Array.of(...words, FORMULA_OPS.indexOf('end')))
      const args = record(arena, 'Formula', {
        result: array(result),
        code,
        stack: reals(arena, terms.length),
      })
      return {
        kernel: (_, emit) => emit('evaluate', args.address(), 0),
        verify: () => verifyScalar(what, array(result)),
      }
    },
    onDevice: () => ({
      code(names) {
        const stack: string[] = []
        const lines = terms.map((term, k) => {
          const value =
            typeof term === 'string'
              ? WGSL[term](...stack.splice(-WGSL[term].length))
              : typeof term === 'number'
                ? literal(term)
                : `${names.array(term)}[0]`
          stack.push(`term${k}`)
          return `let term${k} = ${value};`
        })
        return { finish: `${lines.join(' ')} ${names.array(result)}[0] = ${stack[0]};` }
      },
      verify: () => verifySingle(what, result),
    }),
  }
  return new Loop([loop])
}
