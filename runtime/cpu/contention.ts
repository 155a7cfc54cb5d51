/*
 * Threads that wait for each other are slower than one when they lack a core each. The caller can then run every
 * thread's instructions itself. The schedule is the same, and so are the bits.
 */
import type { Program } from './program.ts'

/** A run that takes this multiple of the program's best time has stalled. */
const STALL = 2

/** In a crowd every run may be slow, so until a program has been timed alone any run is this much of a stall. */
const UNKNOWN = 1 / 4

/** A program is first timed alone after this many stalls for each core, which bounds what the trial can waste. */
const STALLS_PER_CORE = 3

/**
 * Once threads have lost this much against the caller alone, they rest `REST` times as long as that took.
 * Less would take the slow first runs of a worker that has just woken for a crowd.
 */
const MAX_LOSS_MS = 50
const REST = 10

interface Times {
  best: number
  alone: number
  stalls: number
  /** The count of stalls at which it is next timed alone. */
  trial: number
}

/** Decides from the times of earlier runs whether the next is better run by the caller alone. */
export class ContentionMonitor {
  private readonly times = new WeakMap<Program, Times>()
  private readonly firstTrial: number
  private readonly isOversubscribed: boolean
  private lossMs = 0
  /** The time of the runs since the threads were last even. */
  private spentMs = 0
  private restMs = 0

  constructor(threads: number, cores: number) {
    this.firstTrial = STALLS_PER_CORE * Math.min(threads, cores)
    this.isOversubscribed = threads > cores
  }

  prefersAlone(program: Program): boolean {
    const times = this.times.get(program)
    return times !== undefined && (this.restMs > 0 || times.stalls >= times.trial)
  }

  record(program: Program, wasAlone: boolean, ms: number): void {
    let times = this.times.get(program)
    if (!times)
      this.times.set(program, (times = { best: ms, alone: Infinity, stalls: 0, trial: this.firstTrial }))
    if (wasAlone) {
      times.alone = Math.min(times.alone, ms)
      if (times.stalls >= times.trial) times.trial *= 4
      this.restMs -= ms
      return
    }
    times.best = Math.min(times.best, ms)
    if (this.isOversubscribed || ms > STALL * times.best) times.stalls++
    else if (times.alone === Infinity) times.stalls += UNKNOWN
    if (times.alone === Infinity) return
    // One long stall, such as a collection, is no evidence of a crowd.
    this.lossMs = Math.max(0, this.lossMs + Math.min(ms - times.alone, MAX_LOSS_MS / 5))
    this.spentMs = this.lossMs > 0 ? this.spentMs + ms : 0
    if (this.lossMs < MAX_LOSS_MS) return
    this.restMs = REST * this.spentMs
    this.lossMs = this.spentMs = 0
  }
}
