/* How the loops of a plan cross to the host: as the calls that made them, which the host makes again. */
import { InputError } from '../../base/errors.ts'
import { Dag } from '../../dag/dag.ts'
import type { TypedArray } from '../../kernels/arena.ts'
import { type Loop, type LoopCall, writtenBy } from '../../kernels/loop.ts'
import type { CustomOptions } from '../../kernels/loops/custom.ts'
import * as makers from '../../kernels/loops/index.ts'
import { compileKernel, sourceOf } from '../../kernels/loops/inline-kernel.ts'

export interface SentLoop extends LoopCall {
  readonly backend?: 'cpu' | 'gpu'
}

type SentCustom = Omit<CustomOptions, 'kernel'> & { readonly kernel?: string }

export function sendable({ call, backend }: Loop): SentLoop {
  if (!call) throw new InputError('INVALID_ARGUMENT', 'A hosted plan takes only loops that `loops` has made.')
  if (call.name !== 'custom') return { ...call, backend }
  const { kernel, module, ...rest } = call.args[0] as CustomOptions
  const options: SentCustom = { ...rest, kernel: kernel && sourceOf(kernel), module: module?.toString() }
  return { name: call.name, args: [options], backend }
}

export function revived({ name, args, backend }: SentLoop): Loop {
  const make = makers[name as keyof typeof makers] as (...args: unknown[]) => Loop
  const loop = name === 'custom' ? make(revivedCustom(args[0] as SentCustom)) : make(...args)
  return backend ? loop.on(backend) : loop
}

function revivedCustom({ dag, kernel, ...rest }: SentCustom): CustomOptions {
  // A copy between threads keeps an object's fields, and drops its class.
  return {
    ...rest,
    dag: Object.setPrototypeOf(dag, Dag.prototype),
    kernel: kernel ? compileKernel(kernel) : undefined,
  }
}

/** The arrays that cross in a run, in an order that both sides agree on. A matrix that is only read stays on the host. */
export function arraysOf(loops: readonly Loop[]): { used: TypedArray[]; written: TypedArray[] } {
  const parts = loops.flatMap((loop) => loop.parts)
  const written = writtenBy(parts)
  const matrices = new Set<object>(valuesOf(loops))
  const all = new Set(parts.flatMap(({ shape }) => shape.accesses.map(({ array }) => array)))
  const used = [...all].filter((array) => written.has(array) || !matrices.has(array))
  return { used: used as TypedArray[], written: [...written] as TypedArray[] }
}

/** The values of each matrix of some loops, likewise. */
export function valuesOf(loops: readonly Loop[]): Float64Array[] {
  return loops.flatMap(({ matrices }) => matrices.map(({ values }) => values))
}
