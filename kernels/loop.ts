import { refuseExtra } from '../base/arguments.ts'
import { type Access, isWrite, type LoopShape } from '../dag/joint.ts'
import type { Backend } from '../dag/strategies/index.ts'
import { type Triangle } from '../dag/triangle.ts'
import { asCsr, type CsrInput, type CsrMatrix, type Pattern } from '../matrix/csr.ts'
import { requireLength } from '../base/checks.ts'
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import type { FormatLayout } from '../matrix/formats/layout.ts'
import { oneOf } from '../base/options.ts'
import type { Arena, TypedArray } from './arena.ts'
import type { Kernel, RowBatches } from './batches.ts'
import type { PivotUse } from './pivots.ts'
import type { ResidentPattern } from './resident.ts'
import type { Op } from './abi.ts'
import type { Entries } from './packed-rows.ts'
import type { DeviceLoop } from './wgsl/code.ts'

/** A loop over rows: what it reads, writes and costs, and how its rows are run once they are scheduled. */
export interface CpuLoop<B extends BoundLoop = BoundLoop> {
  readonly name: string
  readonly shape: LoopShape
  /** If its rows wait for each other and gather from a matrix: the part of it that they read. */
  readonly sweeps?: PackRequest
  /** These say that it is a solve or a product that can share its sums with the other: see loops/shared-sums.ts. */
  readonly solve?: SharingSolve
  readonly product?: SharingProduct
  bind(binder: Binder, batches: RowBatches): Promise<B>
}

export interface SharingSolve {
  readonly triangle: Triangle
  readonly b: Float64Array
  readonly x: Float64Array
  /** The same solve, which also sets y to the strict triangle times x. */
  keepingSumsIn(y: Float64Array): CpuLoop
}

export interface SharingProduct {
  readonly matrix: CsrMatrix
  readonly x: Float64Array
  readonly y: Float64Array
  /** How many loops it is made of, from this one on. */
  readonly loops: number
  /** The loop that adds to y the product with all but a strict triangle. */
  without(triangle: Triangle): CpuLoop
}

/** A loop that also has a form for the GPU. */
export interface RowLoop extends CpuLoop {
  onDevice(): DeviceLoop
}

/** A loop that is packed and ready to run. */
export interface BoundLoop {
  readonly kernel: Kernel
  /** For a user's loop, the id of the loaded kernel that each node calls. */
  readonly loaded?: number
  /** The kernel of a provisional run, whose result goes to one of two scratch vectors. */
  rehearsal?(scratch: 0 | 1): Kernel
  /** After a run: throws if the arithmetic failed. */
  verify?(): void
  /** After a run that failed: clears what it left behind. */
  reset?(): void
}

/** How a loop wants a matrix packed. */
export interface PackRequest {
  readonly matrix: CsrMatrix
  readonly transpose: boolean
  readonly entries: Entries
  readonly scatters?: boolean
  /** It is for a product, whose rows may be taken in any order. */
  readonly isProduct?: boolean
  /** For a product that wants this layout in place of packed rows. */
  readonly layout?: FormatLayout
  /** For a product with a whole stencil that is to be held by diagonals: their distances from the main one. */
  readonly distances?: Int32Array
  /** Present if the rows need their pivots. */
  readonly pivots?: PivotUse
}

/** Some entries of a matrix, ready to be read batch by batch. */
export interface MatrixPass {
  /** Whether an earlier loop reads the same storage just before, and so has brought it into the cache. */
  readonly isWarm: boolean
  kernel(op: Op, args: { address(): number }): Kernel
}

/** A kernel outside the main module, as it is sent to each thread. */
export type CustomKernel =
  /** The default export of a JavaScript module: `(node, args)`, or with `takesRanges` `(first, end, args)`. */
  | { readonly url: string; readonly args: Record<string, unknown>; readonly takesRanges?: boolean }
  /** The source of such a function. */
  | { readonly source: string; readonly args: Record<string, unknown>; readonly takesRanges?: boolean }
  /** The export `name(args, node, thread)` of a WebAssembly module that imports only `env.memory`. */
  | { readonly module: WebAssembly.Module; readonly name: string; readonly args: number }

/** What a plan offers its loops. */
export interface Binder {
  readonly arena: Arena
  /** Whether the strategy wants results pushed along the columns of a matrix, and they are there to be read. */
  prefersPush(matrix: CsrMatrix): boolean
  /**
   * The array in the arena that stands for the caller's during a run: itself if it is there, else a copy. The values
   * of a matrix that no loop writes are those that the plan was made or updated with.
   */
  array<T extends TypedArray>(array: T): T
  /** The same for a user's kernel, which can also work in place on any other shared memory. */
  kernelArray<T extends TypedArray>(array: T): T
  pattern(matrix: Pattern): ResidentPattern
  /** The distances of a matrix's diagonals from the main one, if a product is best formed by diagonals. */
  diagonalsOf(matrix: CsrMatrix): Int32Array | undefined
  /** The parts of a matrix that the sweeps of the plan hold packed, with no entry in two of them. */
  sweptParts(matrix: CsrMatrix): PackRequest[]
  pack(request: PackRequest, batches: RowBatches): Promise<MatrixPass>
  /** Loads a kernel for every thread, and returns its id. */
  load(kernel: CustomKernel): Promise<number>
}

/** A matrix as a loop holds it. */
export interface LoopMatrix extends CsrMatrix {
  /** The caller's matrix, if this is a converted copy of it, as with its rows sorted. */
  readonly given?: CsrInput
}

/** The caller's matrix, or a copy of it in the form of a `CsrMatrix` that remembers where it came from. */
export function loopMatrix(given: CsrMatrix, taker: string): LoopMatrix {
  const A = asCsr(given, taker)
  return A === given ? A : { ...A, given }
}

/** A call of one of the functions of `loops`. */
export interface LoopCall {
  readonly name: string
  readonly args: readonly unknown[]
}

export type Comparison = '<' | '<=' | '>' | '>='

/** A comparison of two one-element vectors. */
export interface Condition {
  readonly left: Float64Array
  readonly comparison: Comparison
  readonly right: Float64Array
}

/** When a repetition ends: after `times` steps, or after the first that leaves `until` true. */
export interface StepLimit {
  readonly times: number
  readonly until?: Condition
}

/** What a `repeat` runs: `start` once, and then `step` again and again. */
export interface Repetition extends StepLimit {
  readonly start: readonly Loop[]
  readonly step: readonly Loop[]
}

/** A loop of a plan, as made by `loops`. */
export class Loop {
  /** @internal The row loops that carry it out, in order. A repetition lists each once. */
  readonly parts: readonly RowLoop[]
  /** @internal The matrices that it uses. */
  readonly matrices: readonly LoopMatrix[]
  /** @internal Where it runs, if not on the runtime's back end. */
  readonly backend?: Backend
  /** @internal The call that made it, by which another thread can make it again. */
  readonly call?: LoopCall
  /** @internal Present if it is a `repeat`. */
  readonly repetition?: Repetition

  /** @internal */
  constructor(
    parts: readonly RowLoop[],
    matrices: readonly LoopMatrix[] = [],
    { backend, call, repetition }: Pick<Loop, 'backend' | 'call' | 'repetition'> = {},
  ) {
    this.parts = parts
    this.matrices = matrices
    this.backend = backend
    this.call = call
    this.repetition = repetition
  }

  /** The same loop, placed on a back end. The plan moves the data that it needs. */
  on(backend: 'cpu' | 'gpu'): Loop
  on(backend: 'cpu' | 'gpu', ...extra: unknown[]): Loop {
    refuseExtra(extra, 'loop.on(backend)')
    return new Loop(this.parts, this.matrices, {
      ...this,
      backend: oneOf<Backend>(backend, ['cpu', 'gpu'], 'backend'),
    })
  }
}

/** The same function, whose loops remember how they were made. `name` is its name in `loops`. */
export function recorded<Make extends (...args: never[]) => Loop>(
  name: string,
  parameters: readonly string[],
  make: Make,
): Make {
  return ((...given) => {
    refuseExtra(given.slice(parameters.length), `loops.${name}(${parameters.join(', ')})`)
    const args = given.slice(0, parameters.length)
    const loop = make(...args)
    // A repeat keeps its body as it is now, whatever the caller then does with the list.
    if (loop.repetition) args[0] = [...(args[0] as Loop[])] as never
    return new Loop(loop.parts, loop.matrices, { ...loop, call: { name, args } })
  }) as Make
}

/** `taker` names the function that was given them. */
export function requireLoops(loops: unknown, taker = 'plan'): void {
  const index = Array.isArray(loops) ? loops.findIndex((loop) => !(loop instanceof Loop)) : 0
  if (index < 0) return
  const found = Array.isArray(loops)
    ? `element ${index} is ${describe(loops[index])}`
    : `was given ${describe(loops)}`
  throw new InputError(
    'INVALID_ARGUMENT',
    `${taker} takes an array of loops, such as [loops.spmv(A, x, y)], but ${found}.`,
  )
}

/** The arrays that some loops read or write. */
export function touchedBy(loops: readonly Pick<RowLoop, 'shape'>[]): Set<TypedArray> {
  return new Set(loops.flatMap(({ shape }) => shape.accesses.map(({ array }) => array as TypedArray)))
}

/** The arrays that some loops write. */
export function writtenBy(loops: readonly Pick<RowLoop, 'shape'>[]): Set<TypedArray> {
  return new Set(
    loops.flatMap(({ shape }) => shape.accesses.filter(isWrite).map(({ array }) => array as TypedArray)),
  )
}

/** An access to a vector. */
export function touch(
  mode: Access['mode'],
  array: TypedArray,
  elements: 'own' | 'any' | Pattern = 'own',
): Access {
  const lists = typeof elements === 'string' ? elements : { ptr: elements.rowPtr, idx: elements.colIdx }
  return { array, mode, elements: lists, length: array.length }
}

/** An access to `entries` of the values of a matrix, whose elements, as far as dependencies go, are its rows. */
export function touchRows(
  mode: Access['mode'],
  A: CsrMatrix,
  entries: number,
  rows: 'own' | Pattern = 'own',
): Access {
  return { ...touch(mode, A.values, rows), length: A.rows, rowPtr: A.rowPtr, bytes: 8 * entries }
}

export function requireVector(v: unknown, length: number, name: string): asserts v is Float64Array {
  if (!(v instanceof Float64Array)) {
    throw new InputError('INVALID_ARGUMENT', `${name} must be a Float64Array, but is ${describe(v)}.`)
  }
  requireLength(v, length, name)
}

/** A scalar of a plan is a vector of one element. */
export function requireScalar(v: unknown, name: string): asserts v is Float64Array {
  requireVector(v, 1, name)
}

export function requireDistinct(input: Float64Array, output: Float64Array, what: string): void {
  if (input !== output) return
  throw new InputError(
    'INVALID_ARGUMENT',
    `${what} cannot write to the vector that it reads. Give it another.`,
  )
}
