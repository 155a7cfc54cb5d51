/** The calling thread goes back to its host this often in a paced run. */
const SLICE_MS = 4

/** While steps take less than this between two looks at the clock, the looks are spaced further apart. */
const LOOK_MS = 0.05

/** The most steps between two looks: the cost of the clock against the delay if the steps turn long. */
const MAX_STRIDE = 64

/** Tells the thread that runs a paced program when to stop for a moment. It is asked after every step. */
export class TimeSlice {
  private deadline = Infinity
  private lastLook = 0
  private stride = 1
  private countdown = 1

  get isRunning(): boolean {
    return this.deadline !== Infinity
  }

  /** Calls `work` with a slice running. */
  during<T>(work: () => T): T {
    this.lastLook = performance.now()
    this.deadline = this.lastLook + SLICE_MS
    this.stride = this.countdown = 1
    try {
      return work()
    } finally {
      this.deadline = Infinity
    }
  }

  /** Once true, it stays so until the next slice. */
  isOver(): boolean {
    return --this.countdown <= 0 && this.look()
  }

  private look(): boolean {
    const now = performance.now()
    if (now >= this.deadline) return true
    this.stride = now - this.lastLook < LOOK_MS ? Math.min(2 * this.stride, MAX_STRIDE) : 1
    this.countdown = this.stride
    this.lastLook = now
    return false
  }
}
