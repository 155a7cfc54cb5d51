/* Matrices and preconditioners that the caller gives as functions. */
import { requireDimension } from '../base/checks.ts'
import type { Pattern } from '../matrix/csr.ts'
import type { Vector } from '../runtime/steps/operands.ts'
import { call, type Step } from '../runtime/steps/steps.ts'
import { finiteValues } from '../runtime/values.ts'
import type { NamedRecipe } from '../precond/index.ts'

/** Writes its result into `output`, or returns it. It may use other plans and solvers of the same runtime. */
export type LinearFunction = (input: Float64Array, output: Float64Array) => unknown

/** A square matrix that is known only by its products. */
export interface LinearOperator {
  readonly rows: number
  /** y = A x */
  readonly multiply: LinearFunction
  /** Lets the solver choose a method for symmetric matrices. */
  readonly symmetric?: boolean
}

/** Runs the caller's code while the runtime is in the middle of a call. */
export type CallBack = <T>(action: () => T) => Promise<Awaited<T>>

export function isOperator(A: unknown): A is LinearOperator {
  return typeof (A as LinearOperator | undefined)?.multiply === 'function' && !('rowPtr' in (A as object))
}

/** The pattern without entries. */
export function emptyPattern(rows: number): Pattern {
  requireDimension(rows, 'rows')
  return { rows, cols: rows, rowPtr: new Int32Array(rows + 1), colIdx: new Int32Array(0) }
}

/** The function, with its result checked. `name` is what messages call that. */
export function checkedFunction(
  apply: LinearFunction,
  name: string,
  callBack: CallBack,
): (input: Float64Array) => Promise<Float64Array> {
  let output = new Float64Array(0)
  return async (input) => {
    output = output.length === input.length ? output.fill(0) : new Float64Array(input.length)
    const returned = await callBack(() => apply(input, output))
    const isResult = Array.isArray(returned) || ArrayBuffer.isView(returned)
    return finiteValues(isResult ? (returned as ArrayLike<number>) : output, input.length, name)
  }
}

/** The steps of y = f(x). */
export function stepsOf(
  f: (input: Float64Array) => Promise<Float64Array>,
  rows: number,
): (y: Vector, x: Vector) => Step[] {
  const input = new Float64Array(rows)
  return (y, x) => [call(y, { input, call: () => f(input) }, x)]
}

export function functionRecipe(apply: LinearFunction, callBack: CallBack): NamedRecipe {
  return {
    name: 'function',
    create: (pattern) => ({
      space: { pattern, isSwept: false },
      apply: stepsOf(checkedFunction(apply, 'The result of precond', callBack), pattern.rows),
      load: () => [],
      isReloadable: true,
    }),
  }
}
