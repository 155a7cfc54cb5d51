/* The loops that evaluate a formula: for each element of a vector, or for one scalar. */
import { independentGraph } from '../../dag/graph.ts'
import { CONSTANTS } from '../abi.ts'
import { reals, record, upload } from '../arena.ts'
import { kernelOf } from '../batches.ts'
import { Loop, requireScalar, requireVector, type RowLoop, touch } from '../loop.ts'
import { independentRanges } from '../ranges.ts'
import { verifyScalar } from '../suspect.ts'
import { toSingle, verifySingle } from '../wgsl/single.ts'
import { operandsOf, parseFormula, type Variables } from './formula.ts'
import { machineCodeOf, wgslOf } from './formula-code.ts'

/**
 * z[i] = a formula of element i of some vectors, such as `map(z, 'x + 0.7 * (b - q) / d', { x, b, q, d })`. A number or
 * a one-element vector stands for every element. It may use + - * /, brackets, numbers, sqrt, abs, min and max.
 * 0 / 0 is 0, so that an iteration that has converged exactly stands still.
 */
export function map(z: Float64Array, formula: string, variables: Variables = {}): Loop {
  requireVector(z, z?.length, 'z')
  return new Loop([formulaLoop('map', z, formula, variables)])
}

/** As `map`, for one element, such as `scalar(alpha, 'rho / pq', { rho, pq })`. A result that is not finite is an error. */
export function scalar(result: Float64Array, formula: string, variables: Variables = {}): Loop {
  requireScalar(result, 'result')
  return new Loop([formulaLoop('scalar', result, formula, variables)])
}

function formulaLoop(name: 'map' | 'scalar', z: Float64Array, text: string, variables: Variables): RowLoop {
  const formula = parseFormula(text, variables, z.length)
  const operands = operandsOf(formula)
  const inputs = new Set(operands.filter((operand) => typeof operand !== 'number'))
  const constants = Float64Array.from(operands.filter((operand) => typeof operand === 'number'))
  const what = `The formula '${text}'`
  return {
    name,
    shape: {
      graph: independentGraph(new Float32Array(z.length).fill((operands.length + 1) / 2)),
      accesses: [
        ...Array.from(inputs, (input) => touch('read', input, input.length === z.length ? 'own' : 'any')),
        touch('write', z),
      ],
    },
    async bind({ arena, array }, batches) {
      const { code, temporaries } = machineCodeOf(
        formula,
        (operand) =>
          (typeof operand === 'number' ? upload(arena, Float64Array.of(operand)) : array(operand)).byteOffset,
      )
      const ranges = independentRanges(arena, batches)
      // A batch has its own temporaries, since work stealing may give it to any thread.
      const temporariesStride = temporaries * CONSTANTS.FORMULA_LANES
      const args = record(arena, 'Formula', {
        result: array(z),
        code: upload(arena, code),
        temporaries: reals(arena, temporariesStride * ranges.count),
        temporariesStride,
      })
      return {
        kernel: kernelOf('evaluate', args, ranges),
        verify: () => name === 'scalar' && verifyScalar(what, array(z)),
      }
    },
    onDevice: () => ({
      code(names) {
        const elementOf = (v: Float64Array): string => `${names.array(v)}[${v.length === 1 ? '0' : 'row'}]`
        return { finish: wgslOf(formula, elementOf(z), elementOf) }
      },
      admit: () => void toSingle(Float64Array.of(...constants, 1), `the numbers in '${text}'`),
      verify: () => name === 'scalar' && verifySingle(what, z),
    }),
  }
}
