/* Tracing runs stamped copies of programs, so neither the interpreter nor an ordinary program knows of it. */
import { CONSTANTS, type Op, OPS } from '../../kernels/abi.ts'
import { type Arena, ints, reals, record, upload } from '../../kernels/arena.ts'
import type { Engine } from '../engine.ts'
import type { Program } from './program.ts'

/** One cursor to a pair of cache lines, or the threads slow each other. */
const CURSOR_WORDS = 32

/** Traced runs to throw away, while the workers load and compile the clock. */
const WARM_UPS = 3

/** Traced runs of which the one of median length is kept. */
const RUNS = 5

export type Activity = 'work' | 'wait'

/** Milliseconds from the start of the run. */
export interface Span {
  readonly activity: Activity
  readonly start: number
  readonly end: number
}

export interface Trace {
  readonly ms: number
  /** The spans of each thread, in order. */
  readonly lanes: Span[][]
  /** The programs that ran, without their stamps. */
  readonly programs: Program[]
}

/** What the kernel of a clock is given. At its node it does `times[cursors[node]++] = now()`. */
export type Stamps = { readonly times: Float64Array; readonly cursors: Int32Array }

/** Milliseconds that every thread counts from the same moment, and the module of the kernel that records them. */
export interface Clock {
  now(): number
  readonly kernel: string
}

export type Instruction = readonly [op: Op, first: number, second: number]

/** The instructions from address `entry` up to their `end`. */
export function* instructionsAt({ heap }: Engine, entry: number): Iterable<Instruction> {
  if (entry === 0) return
  const words = new Uint32Array(heap.memory.buffer)
  for (let at = entry >>> 2; OPS[words[at]] !== 'end'; at += CONSTANTS.INSTRUCTION_WORDS)
    yield [OPS[words[at]], words[at + 1], words[at + 2]]
}

/** Repeats `action`, which must be all that uses the engine meanwhile, and gives the trace of a typical run. */
export function trace(engine: Engine, clock: Clock, action: () => Promise<unknown>): Promise<Trace> {
  const { team } = engine
  return engine.borrow(async (scope) => {
    const copies = new Map<Program, Stamped>()
    const runs: { program: Program; start: number; end: number; times: Float64Array }[][] = []
    team.tracer = async (program) => {
      if (!copies.has(program)) copies.set(program, await stamped(engine, scope, clock, program))
      const { copy, stamps, firsts } = copies.get(program)!
      firsts.forEach((first, thread) => (stamps.cursors[thread * CURSOR_WORDS] = first))
      const start = clock.now()
      await team.runTogether(copy)
      runs.at(-1)!.push({ program, start, end: clock.now(), times: stamps.times.slice() })
    }
    try {
      while (runs.length < WARM_UPS + RUNS) {
        runs.push([])
        await action()
      }
    } finally {
      team.tracer = undefined
      for (const { kernel } of copies.values()) team.unload(kernel)
    }
    const lengthOf = (parts: (typeof runs)[0]): number => (parts.at(-1)?.end ?? 0) - (parts[0]?.start ?? 0)
    const typical = runs.slice(WARM_UPS).sort((p, q) => lengthOf(p) - lengthOf(q))[RUNS >> 1]
    const lanes = Array.from({ length: team.threads }, (): Span[] => [])
    for (const { program, times } of typical) {
      const { activities, firsts } = copies.get(program)!
      activities.forEach((own, thread) => {
        const at = (k: number): number => times[firsts[thread] + k] - typical[0].start
        own.forEach((activity, k) => lanes[thread].push({ activity, start: at(k), end: at(k + 1) }))
      })
    }
    return { ms: lengthOf(typical), lanes, programs: typical.map(({ program }) => program) }
  })
}

/** Activity k of thread t lasts from its stamp firsts[t] + k to the next. */
interface Stamped {
  readonly copy: Program
  readonly kernel: number
  readonly stamps: Stamps
  readonly firsts: number[]
  readonly activities: Activity[][]
}

/** A copy of a program with a stamp at both ends of each thread, and wherever it turns between work and waiting. */
async function stamped(engine: Engine, arena: Arena, clock: Clock, program: Program): Promise<Stamped> {
  const activities = program.entries.map((entry) => {
    const own: Activity[] = []
    for (const [op] of instructionsAt(engine, entry))
      if (activityOf(op) !== own.at(-1)) own.push(activityOf(op))
    return own
  })
  let total = 0
  const firsts = activities.map(({ length }) => (total += length + 1) - length - 1)
  const stamps = { times: reals(arena, total), cursors: ints(arena, activities.length * CURSOR_WORDS) }
  const kernel = await engine.team.load({ url: clock.kernel, args: stamps })
  const entries = program.entries.map((entry, thread) => {
    if (entry === 0) return 0
    const rows = upload(arena, Int32Array.of(thread * CURSOR_WORDS))
    const stamp = [OPS.indexOf('custom'), kernel, record(arena, 'RowBatch', { rows, count: 1 }).address()]
    const words: number[] = []
    let current: Activity | undefined
    for (const [op, first, second] of instructionsAt(engine, entry)) {
      if (activityOf(op) !== current) words.push(...stamp)
      current = activityOf(op)
      words.push(OPS.indexOf(op), first, second)
    }
    words.push(...stamp, OPS.indexOf('end'), 0, 0)
    return upload(arena, Uint32Array.from(words)).byteOffset
  })
  return { copy: { ...program, entries }, kernel, stamps, firsts, activities }
}

const activityOf = (op: Op): Activity => (op === 'wait' ? 'wait' : 'work')
