/* Tracing runs stamped copies of programs, so an ordinary run pays nothing for it. */
import { CONSTANTS, type Op, OPS } from '../../kernels/abi.ts'
import { type Arena, ints, reals, record, upload } from '../../kernels/arena.ts'
import type { Engine } from '../engine.ts'
import type { Program } from './program.ts'
import { stealingRecorder } from './trace-stealing.ts'
import type { Activity, Clock, CriticalPath, Recorder, Recording, Span } from './trace-types.ts'

/** One cursor to a pair of cache lines, or the threads slow each other. */
const CURSOR_WORDS = 32

/** Traced runs to throw away, while the workers load and compile the clock. */
const WARM_UPS = 3

/** Traced runs of which the one of median length is kept. */
const RUNS = 5

export interface Trace {
  readonly ms: number
  /** The spans of each thread, in order. */
  readonly lanes: Span[][]
  /** The programs that ran, without their stamps. */
  readonly programs: Program[]
  /** If all of them ran by work stealing, which times each task. */
  readonly criticalPath?: CriticalPath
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
    const recorders = new Map<Program, Recorder>()
    const runs: { program: Program; start: number; end: number; recording: Recording }[][] = []
    team.tracer = async (program) => {
      const make = program.stealing ? stealingRecorder : staticRecorder
      if (!recorders.has(program)) recorders.set(program, await make(engine, scope, clock, program))
      const recorder = recorders.get(program)!
      recorder.rewind()
      const start = clock.now()
      await team.runTogether(recorder.program)
      const end = clock.now()
      runs.at(-1)!.push({ program, start, end, recording: recorder.save(start, end) })
    }
    try {
      while (runs.length < WARM_UPS + RUNS) {
        runs.push([])
        await action()
      }
    } finally {
      team.tracer = undefined
      for (const recorder of recorders.values()) recorder.close()
    }
    const lengthOf = (parts: (typeof runs)[0]): number => (parts.at(-1)?.end ?? 0) - (parts[0]?.start ?? 0)
    const typical = runs.slice(WARM_UPS).sort((p, q) => lengthOf(p) - lengthOf(q))[RUNS >> 1]
    const parts = typical.map(({ recording }) => recording(typical[0].start))
    const paths = parts.flatMap(({ criticalPath }) => criticalPath ?? [])
    const criticalPath = {
      ms: paths.reduce((sum, { ms }) => sum + ms, 0),
      steps: paths.flatMap(({ steps }) => steps),
    }
    return {
      ms: lengthOf(typical),
      lanes: Array.from({ length: team.threads }, (_, thread) =>
        parts.flatMap(({ lanes }) => lanes[thread] ?? []),
      ),
      programs: typical.map(({ program }) => program),
      criticalPath: paths.length === parts.length ? criticalPath : undefined,
    }
  })
}

/** Runs a copy of a program with a stamp at both ends of each thread, and wherever it turns between work and waiting. */
async function staticRecorder(
  engine: Engine,
  arena: Arena,
  clock: Clock,
  program: Program,
): Promise<Recorder> {
  const activities = program.entries.map((entry) => {
    const own: Activity[] = []
    for (const [op] of instructionsAt(engine, entry))
      if (activityOf(op) !== own.at(-1)) own.push(activityOf(op))
    return own
  })
  // Activity k of thread t lasts from its stamp firsts[t] + k to the next.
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
  return {
    program: { ...program, entries },
    rewind: () => firsts.forEach((first, thread) => (stamps.cursors[thread * CURSOR_WORDS] = first)),
    save() {
      const times = stamps.times.slice()
      return (origin) => ({
        lanes: activities.map((own, thread) => {
          const at = (k: number): number => times[firsts[thread] + k] - origin
          return own.map((activity, k) => ({ activity, start: at(k), end: at(k + 1) }))
        }),
      })
    },
    close: () => engine.team.unload(kernel),
  }
}

const activityOf = (op: Op): Activity => (op === 'wait' ? 'wait' : 'work')
