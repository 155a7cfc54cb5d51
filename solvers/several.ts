/* The forms in which a solver is given right-hand sides, and arrays for the solutions. */
import { requireLength } from '../base/checks.ts'
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { requireVector } from '../kernels/loop.ts'
import { asVector, columnsOf, finiteValues, setColumns } from '../runtime/values.ts'

/** An array of vectors, or a row-major array whose columns they are: element i of the kth of `count` is at i * count + k. */
export type Several = readonly ArrayLike<number>[] | Float64Array

/** The output and the options of a call in which the output may be left out. */
export function outputAndOptions<Options extends object>(
  second: Float64Array | Options | undefined,
  third: Options | undefined,
  rows: number,
): [Float64Array | undefined, Options] {
  if (!Array.isArray(second) && !ArrayBuffer.isView(second))
    return [undefined, (second === undefined ? (third ?? {}) : second) as Options]
  requireVector(second, rows, 'x')
  return [second, third ?? ({} as Options)]
}

/** The same result, with its solution moved to x if there is one. */
export function writtenTo<Result extends { x: Float64Array }>(
  x: Float64Array | undefined,
  result: Result,
): Result {
  if (!x) return result
  x.set(result.x)
  return { ...result, x }
}

/** Checks all of B and X, solves for each right-hand side, and only then writes X. An element is `parts` doubles. */
export async function solveEach<Result extends { x: Float64Array }>(
  rows: number,
  B: Several,
  X: Float64Array[] | Float64Array | undefined,
  solve: (b: Float64Array) => Promise<Result>,
  parts = 1,
): Promise<Result[]> {
  if (typeof B?.[0] === 'number') B = asVector(B as Float64Array, 'B')
  const columns = vectorsIn(B, rows, parts)
  if (X !== undefined && B instanceof Float64Array) requireVector(X, B.length, 'X')
  else if (X !== undefined) {
    requireLength(X, columns.length, 'X')
    columns.forEach((_, k) => requireVector(X[k], rows, `X[${k}]`))
  }
  const results: Result[] = []
  for (const b of columns) results.push(await solve(b))
  if (!(X instanceof Float64Array)) return results.map((result, k) => writtenTo(X?.[k], result))
  setColumns(
    X,
    results.map(({ x }) => x),
    parts,
  )
  return results
}

function vectorsIn(B: Several, rows: number, parts: number): Float64Array[] {
  if (Array.isArray(B)) return B.map((b, k) => finiteValues(b, rows, `B[${k}]`))
  if (!(B instanceof Float64Array))
    throw new InputError(
      'INVALID_ARGUMENT',
      `B must be an array of vectors or a Float64Array, but is ${describe(B)}.`,
    )
  const count = B.length && B.length / rows
  if (!Number.isInteger(count))
    throw new InputError(
      'WRONG_LENGTH',
      `B has length ${B.length}, which is no multiple of the ${rows} rows.`,
    )
  finiteValues(B, B.length, 'B')
  return columnsOf(B, count, parts)
}
