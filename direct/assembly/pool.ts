/* Memory for the update matrices, whose sizes are known only once the pivots are. */

/** Blocks are whole cache lines, so that threads share none. */
const GRAIN: u64 = 64

@unmanaged
@final
class Gap {
  bytes: usize
  next: usize
}

/** A block of memory handed out first-fit, which keeps to the pages that are already in use. */
@unmanaged
@final
export class Pool {
  /** These two make the pool an empty Gap, which heads the ascending list of gaps. */
  private noBytes: usize = 0
  private firstGap: usize = 0
  private start: usize
  private end: usize
  private lock: i32 = 0

  constructor(start: usize, bytes: usize) {
    this.start = start
    this.end = start + bytes
    if (bytes >= (GRAIN as usize)) this.giveBack(start, (bytes as u64) & ~(GRAIN - 1))
  }

  // @inline
  holds(block: usize): bool {
    return block >= this.start && block < this.end
  }

  /** A block, or 0 if there is no room. */
  take(wanted: u64): usize {
    const rounded = (wanted + GRAIN - 1) & ~(GRAIN - 1)
    for (let before = changetype<Gap>(this); before.next != 0; before = changetype<Gap>(before.next)) {
      const block = before.next
      const gap = changetype<Gap>(block)
      if ((gap.bytes as u64) < rounded) continue
      const bytes = rounded as usize
      if (gap.bytes == bytes) before.next = gap.next
      else {
        const rest = changetype<Gap>(block + bytes)
        rest.bytes = gap.bytes - bytes
        rest.next = gap.next
        before.next = block + bytes
      }
      return block
    }
    return 0
  }

  giveBack(block: usize, wanted: u64): void {
    let before = changetype<Gap>(this)
    while (before.next != 0 && before.next < block) before = changetype<Gap>(before.next)
    const gap = changetype<Gap>(block)
    gap.bytes = ((wanted + GRAIN - 1) & ~(GRAIN - 1)) as usize
    gap.next = before.next
    before.next = block
    joinNext(gap)
    joinNext(before)
  }

  /** As `take`, for a pool that several threads use. */
  takeLocked(wanted: u64): usize {
    this.acquire()
    const block = this.take(wanted)
    this.release()
    return block
  }

  giveBackLocked(block: usize, wanted: u64): void {
    this.acquire()
    this.giveBack(block, wanted)
    this.release()
  }

  private acquire(): void {
    while (atomic.cmpxchg<i32>(changetype<usize>(this) + offsetof<Pool>('lock'), 0, 1) != 0);
  }

  private release(): void {
    atomic.store<i32>(changetype<usize>(this) + offsetof<Pool>('lock'), 0)
  }
}

// @inline
function joinNext(gap: Gap): void {
  if (changetype<usize>(gap) + gap.bytes != gap.next) return
  const next = changetype<Gap>(gap.next)
  gap.bytes += next.bytes
  gap.next = next.next
}
