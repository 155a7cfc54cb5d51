/* What a loop gives the GPU: WGSL for one row, which the skeletons of skeleton.ts run under any schedule. */
import type { Traversal } from '../../dag/schedule.ts'
import type { CsrMatrix, Pattern } from '../../matrix/csr.ts'
import type { Division } from './constants.ts'
import type { PatternCode } from './pattern.ts'

/** Binds buffers to a shader, and gives their names in it. */
export interface Names {
  /** A typed array of the host, or anything else that has been given a buffer. */
  array(key: object): string
  pattern(P: Pattern, transpose?: boolean): PatternCode
  /** Words that never change, as an array of u32. */
  table(words: Int32Array): string
}

/** A whole shader, and the workgroups that it can use. */
export interface Launch {
  readonly code: string
  readonly groups: number
}

/**
 * Both parts see `row`. Each of the row's `lanes` runs `gather`, which takes its terms from `cursor` on and adds
 * them to `sum`; if one is not ready it returns false, and is called again. One lane then runs `finish` on the total.
 */
export interface RowCode {
  readonly gather?: string
  readonly finish: string
}

/** The caller's own WGSL. `before` opens the function that it is the body of. */
export interface KernelSource {
  readonly before: string
  readonly body: string
  readonly divisions: readonly Division[]
}

export interface DeviceLoop {
  /** With `fine`, the loop's own results pass through the ready flags, and `finish` publishes the row's. */
  code(names: Names, fine?: Traversal): RowCode
  /** How many terms of a row its lanes can share. Default: none. */
  terms?(row: number, polls: boolean): number
  /** About how many loop iterations a row takes on one lane. Default: its terms, or else its cost. */
  iterations?(row: number): number
  /** Present if the loop can poll: the flags that it needs besides one for each row. */
  extraFlags?(fine: Traversal): number
  /** A shader that runs the whole loop better than its row code does. Its `packing` is due whenever `values` change. */
  alone?(names: Names): Launch & { packing?: { values: object; launch(names: Names): Launch } }
  /** Whether it must run `alone`, and so cannot share a shader. */
  readonly staysAlone?: boolean
  /** The caller's own WGSL, to be compiled by itself so that errors have the caller's lines. */
  readonly source?: KernelSource
  /** The same loop with other types for its numbers, to be tried in turn if that does not compile. */
  otherForms?(): DeviceLoop[]
  /** Throws unless the device can work with the loop's matrices. `valuesOf` gives any values that are new. */
  admit?(valuesOf: (A: CsrMatrix) => Float64Array | undefined): void
  /** After a run, with the results on the host: throws if the arithmetic failed. */
  verify?(): void
}

export function elementOf(array: object): 'i32' | 'u32' | 'f32' {
  return array instanceof Int32Array ? 'i32' : array instanceof Uint32Array ? 'u32' : 'f32'
}

/** A number as WGSL writes it. */
export const literal = (value: number): string => `f32(${value.toExponential()})`

/** Declares `name` as flag number `at`, or leaves `gather` until that flag is ready. */
export function awaited(name: string, at: string): string {
  return `let ${name}Word = peek(${at});
    if (${name}Word == 0u) { return false; }
    let ${name} = bitcast<f32>(~${name}Word);`
}
