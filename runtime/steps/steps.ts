/* The operations in which solvers are written. A list of steps means what running them one by one would. */
import type { BlockFactors, BlockProblem } from '../../kernels/blocks.ts'
import type { FactorKind } from '../../kernels/factorization.ts'
import type { Formula } from './formula.ts'
import type { Basis, Operator, Scalar, Space, Vector } from './operands.ts'

/** Steps in which row i touches only element i. */
export type LocalStep =
  | { readonly op: 'combine'; z: Vector; a: Formula; x: Vector; b: Formula; y: Vector }
  | { readonly op: 'scale'; z: Vector; a: Formula; x: Vector }
  | { readonly op: 'product'; z: Vector; x: Vector; y: Vector }
  | { readonly op: 'dot'; result: Scalar; x: Vector; y: Vector }
  | { readonly op: 'append'; basis: Basis; size: Formula; a: Formula; x: Vector }
  | { readonly op: 'project'; result: Scalar; basis: Basis; size: Formula; x: Vector }
  | { readonly op: 'expand'; basis: Basis; size: Formula; weights: Scalar; x: Vector }

/** Steps that pass over a matrix. */
export type MatrixStep =
  | { readonly op: 'multiply'; A: Operator; x: Vector; y: Vector }
  | { readonly op: 'substitute'; A: Operator; b: Vector; x: Vector }
  | { readonly op: 'relax'; A: Operator; b: Vector; x: Vector; omega: number }
  | { readonly op: 'fill'; A: Operator; values: Float64Array }
  | { readonly op: 'factor'; kind: FactorKind; space: Space; values: Float64Array; shift: number }

/** Steps that touch no vector. */
export type ScalarStep =
  | { readonly op: 'assign'; result: Scalar; value: Formula }
  | { readonly op: 'report'; scalars: readonly Scalar[] }

/** A factorisation with a schedule of its own, which a back end carries out before it compiles the other steps. */
export interface BlockFactorStep {
  readonly op: 'factorBlocks'
  readonly problem: BlockProblem
  readonly values: Float64Array
  readonly shift: number
  use(factors: BlockFactors): Step[]
}

export type Step = PlainStep | BlockFactorStep

export type PlainStep =
  | LocalStep
  | MatrixStep
  | ScalarStep
  | { readonly op: 'write'; target: Vector | Scalar; data: Float64Array }
  | { readonly op: 'call'; output: Vector; host: HostFunction; input: Vector }
  | { readonly op: 'barrier' }

/** A function of the host: the back end fills `input`, and takes the result of `call`. */
export interface HostFunction {
  readonly input: Float64Array
  call(): Promise<Float64Array>
}

/** z = a x + b y */
export const combine = (z: Vector, a: Formula, x: Vector, b: Formula, y: Vector): Step => ({
  op: 'combine',
  z,
  a,
  x,
  b,
  y,
})

/** y += a x */
export const add = (y: Vector, a: Formula, x: Vector): Step => combine(y, a, x, 1, y)

/** z = a x */
export const scale = (z: Vector, a: Formula, x: Vector): Step => ({ op: 'scale', z, a, x })

export const copy = (z: Vector, x: Vector): Step => scale(z, 1, x)

/** z = x y, element by element. */
export const product = (z: Vector, x: Vector, y: Vector): Step => ({ op: 'product', z, x, y })

export const dot = (result: Scalar, x: Vector, y: Vector): Step => ({ op: 'dot', result, x, y })

/** Makes a x the last of the first `size` vectors of a basis. */
export const append = (basis: Basis, size: Formula, x: Vector, a: Formula = 1): Step => ({
  op: 'append',
  basis,
  size,
  a,
  x,
})

/** result = V^T x, for the first `size` vectors V of a basis. */
export const project = (result: Scalar, basis: Basis, size: Formula, x: Vector): Step => ({
  op: 'project',
  result,
  basis,
  size,
  x,
})

/** x -= V weights */
export const expand = (x: Vector, basis: Basis, size: Formula, weights: Scalar): Step => ({
  op: 'expand',
  basis,
  size,
  weights,
  x,
})

/** y = A x, for distinct vectors. */
export const multiply = (y: Vector, A: Operator, x: Vector): Step => ({ op: 'multiply', A, x, y })

/** x = T^-1 b, where x may be b. */
export const substitute = (x: Vector, T: Operator, b: Vector): Step => ({ op: 'substitute', A: T, b, x })

/** One sweep of SOR on A x = b. */
export const relax = (x: Vector, A: Operator, b: Vector, omega = 1): Step => ({ op: 'relax', A, b, x, omega })

/** Gives an operator the values of its pattern's entries. */
export const fill = (A: Operator, values: Float64Array): Step => ({ op: 'fill', A, values })

/**
 * Replaces the values of a space's pattern with their incomplete factors, L and U or L and L^T, for the later
 * steps of the same run. The array itself is not changed. A bad pivot ends the run at the next reduction.
 */
export const factor = (kind: FactorKind, space: Space, values: Float64Array, shift = 0): Step => ({
  op: 'factor',
  kind,
  space,
  values,
  shift,
})

/** Factors a matrix of blocks, and then stands for the steps that `use` makes of the factors. */
export const factorBlocks = (
  problem: BlockProblem,
  values: Float64Array,
  shift: number,
  use: BlockFactorStep['use'],
): Step => ({ op: 'factorBlocks', problem, values, shift, use })

export const assign = (result: Scalar, value: Formula): Step => ({ op: 'assign', result, value })

/** Makes the run's result the numbers that these scalars hold now, one after another. */
export const report = (...scalars: Scalar[]): Step => ({ op: 'report', scalars })

/** Copies numbers from the host, as they are when the step runs. */
export const write = (target: Vector | Scalar, data: Float64Array): Step => ({ op: 'write', target, data })

export const call = (output: Vector, host: HostFunction, input: Vector): Step => ({
  op: 'call',
  output,
  host,
  input,
})

/** Nothing after this starts unless everything before it has succeeded. */
export const barrier: Step = { op: 'barrier' }

export function isLocal(step: Step): step is LocalStep {
  return 'x' in step && !('A' in step)
}

/** The formulas that a step evaluates. */
export function formulasOf(step: Step): readonly Formula[] {
  if (step.op === 'combine') return [step.a, step.b]
  if (step.op === 'scale') return [step.a]
  if (step.op === 'expand') return [step.size, step.weights]
  if (step.op === 'append') return [step.size, step.a]
  if (step.op === 'project') return [step.size]
  if (step.op === 'assign') return [step.value]
  return step.op === 'report' ? step.scalars : []
}

/** The vectors, bases and operators of a pass. */
export function arraysOf(step: Step): (Vector | Basis | Operator)[] {
  if (isLocal(step)) return Object.values(operandsOf(step)).flat()
  if (step.op === 'multiply') return [step.A, step.x, step.y]
  return step.op === 'substitute' || step.op === 'relax' ? [step.A, step.x, step.b] : []
}

/** The vectors that a local step reads, and those that it writes. */
export function operandsOf(step: LocalStep): { reads: (Vector | Basis)[]; writes: (Vector | Basis)[] } {
  if (step.op === 'append') return { reads: [step.x], writes: [step.basis] }
  if ('basis' in step) return { reads: [step.x, step.basis], writes: step.op === 'expand' ? [step.x] : [] }
  return { reads: 'y' in step ? [step.x, step.y] : [step.x], writes: 'z' in step ? [step.z] : [] }
}
