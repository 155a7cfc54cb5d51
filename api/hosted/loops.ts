/* How the loops of a plan cross to the host: as the calls that made them, which the host makes again. */
import { InputError } from '../../base/errors.ts'
import { Dag } from '../../dag/dag.ts'
import { isShared, type TypedArray } from '../../kernels/arena.ts'
import { type Loop, type LoopCall, touchedBy } from '../../kernels/loop.ts'
import type { CustomOptions, RangeOptions } from '../../kernels/loops/custom.ts'
import * as makers from '../../kernels/loops/index.ts'
import { compileKernel, sourceOf } from '../../kernels/loops/inline-kernel.ts'
import { standInsAmong } from '../../kernels/loops/plain-arrays.ts'
import type { PlanArrays } from '../../runtime/plan-arrays.ts'

export interface SentLoop extends LoopCall {
  readonly backend?: 'cpu' | 'gpu'
}

type AnyCustom = Partial<CustomOptions & RangeOptions>
type SentCustom = Omit<AnyCustom, 'kernel' | 'range'> & { readonly kernel?: string; readonly range?: string }

export function sendable({ call, backend, parts }: Loop): SentLoop {
  if (!call) throw new InputError('INVALID_ARGUMENT', 'A hosted plan takes only loops that `loops` has made.')
  if (call.name === 'repeat') {
    const [body, options] = call.args
    return { name: call.name, args: [(body as Loop[]).map(sendable), options], backend }
  }
  if (call.name !== 'custom') {
    // The caller fills the vector that stands in for a plain array, and it then crosses as any other.
    const standIns = [...standInsAmong(touchedBy(parts))]
    const args = call.args.map((arg) => standIns.find(([, plain]) => plain === arg)?.[0] ?? arg)
    return { name: call.name, args, backend }
  }
  const { kernel, range, module, ...rest } = call.args[0] as AnyCustom
  const options: SentCustom = {
    ...rest,
    kernel: kernel && sourceOf(kernel),
    range: range && sourceOf(range),
    module: module?.toString(),
  }
  return { name: call.name, args: [options], backend }
}

export function revived({ name, args, backend }: SentLoop): Loop {
  const make = makers[name as keyof typeof makers] as (...args: unknown[]) => Loop
  const loop =
    name === 'custom'
      ? make(revivedCustom(args[0] as SentCustom))
      : name === 'repeat'
        ? make((args[0] as SentLoop[]).map(revived), args[1])
        : make(...args)
  return backend ? loop.on(backend) : loop
}

function revivedCustom({ dag, kernel, range, ...rest }: SentCustom): AnyCustom {
  // A copy between threads keeps an object's fields, and drops its class.
  return {
    ...rest,
    dag: dag && Object.setPrototypeOf(dag, Dag.prototype),
    kernel: kernel ? compileKernel(kernel) : undefined,
    range: range ? compileKernel(range) : undefined,
  }
}

/** The arrays that a run copies to the host, and those that it copies back. Shared memory is used in place. */
export function copiedArrays({ live, written }: PlanArrays): { sent: TypedArray[]; returned: TypedArray[] } {
  const [sent, returned] = [live, written].map((arrays) => arrays.filter((array) => !isShared(array)))
  return { sent, returned }
}
