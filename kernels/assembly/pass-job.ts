/* The ranges of a pass of set-up, which go to whichever threads ask for them. */
import { Control, PassJob, PASS_TOTALS } from './abi.generated'
import { callRangePass } from './passes.generated'
import { post, waitFor } from './sync'
import { fetch } from './warm'

/** Opens a job whose other fields are set. */
export function offer(job: PassJob): void {
  atomic.store<i32>(job.leftAddress, job.ranges)
}

/** Runs ranges until none is left. A thread that comes late reads nothing of the job, which may be changing. */
export function help(control: Control, job: PassJob): void {
  while (atomic.load<i32>(job.leftAddress) > 0) {
    const left = atomic.sub<i32>(job.leftAddress, 1)
    if (left <= 0) return
    const range = job.ranges - left
    const from = ((range as i64) * (job.count as i64)) / (job.ranges as i64)
    const to = (((range + 1) as i64) * (job.count as i64)) / (job.ranges as i64)
    fetchStreams(job, from as i32, to as i32)
    callRangePass(job.pass, from as i32, to as i32, job.totals.from(PASS_TOTALS * range), job.args)
    post(control, job.doneAddress)
  }
}

/** A pass reads each array along one stream, which leaves too few misses in flight. The pointers may be unchecked yet. */
function fetchStreams(job: PassJob, from: i32, to: i32): void {
  for (let k = 0; k < job.streamCount; k++) {
    const stream = job.streams.from(3 * k)
    const first = stream[2] > 0 ? max(0, job.rowPtr[from]) : from
    const end = stream[2] > 0 ? min(stream[2], job.rowPtr[to]) : to
    const size = stream[1] as usize
    if (end > first) fetch((stream[0] as usize) + (first as usize) * size, ((end - first) as usize) * size)
  }
}

/** Helps, and then waits for the others. Returns whether all ranges were done before the wait timed out. */
export function finishJob(control: Control, job: PassJob): bool {
  help(control, job)
  return waitFor(control, job.doneAddress, job.ranges)
}
