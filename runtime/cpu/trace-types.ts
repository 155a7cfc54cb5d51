import type { Program } from './program.ts'

export type Activity = 'work' | 'wait'

/** Milliseconds from the start of the run. */
export interface Span {
  readonly activity: Activity
  readonly start: number
  readonly end: number
  /** Under work stealing, the user's node that ran, or the first of an aggregate. */
  readonly node?: number
}

/** The chain of dependent tasks whose measured times have the largest sum. No schedule of them is shorter. */
export interface CriticalPath {
  readonly ms: number
  /** Each step is `count` nodes of a user's loop, starting with `node`, or without that a task of built-in loops. */
  readonly steps: readonly { readonly node?: number; readonly count: number; readonly ms: number }[]
}

/** What the kernel of a clock is given. At its node it does `times[cursors[node]++] = now()`. */
export type Stamps = { readonly times: Float64Array; readonly cursors: Int32Array }

/** Milliseconds that every thread counts from the same moment, and the module of the kernel that records them. */
export interface Clock {
  now(): number
  readonly kernel: string
}

/** The stamps of one run, which are turned into spans only if that run is the one shown. */
export type Recording = (origin: number) => { lanes: Span[][]; criticalPath?: CriticalPath }

/** Takes the time stamps of a program's runs. */
export interface Recorder {
  /** What to run in the program's place. */
  readonly program: Program
  /** Before each run. */
  rewind(): void
  /** After a run that lasted from `start` to `end` by the clock. */
  save(start: number, end: number): Recording
  close(): void
}
