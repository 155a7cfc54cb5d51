/*
 * Where ready items wait. Each thread has a deque (Chase and Lev 2005): it pushes and pops at the bottom, and
 * other threads steal from the top. The items that are ready from the start are its seeds, which any thread may take.
 */
import { Control, Deque, DEQUE_SLOTS, Stealing, StealingRun } from './abi.generated'
import { post } from './sync'

// @inline
export const NONE = -1

// @inline
export function stateOf(graph: Stealing): StealingRun {
  return changetype<StealingRun>(graph.state)
}

/** The deque of the thread that comes `distance` after this one, in a circle. */
// @inline
export function neighbour(graph: Stealing, own: Deque, distance: i32): Deque {
  return changetype<Deque>(graph.deques[(own.thread + distance) % graph.threads])
}

export function push(control: Control, graph: Stealing, own: Deque, item: i32): void {
  const bottom = own.bottom
  if (bottom - atomic.load<i32>(own.topAddress) < DEQUE_SLOTS) {
    own.slots[bottom & (DEQUE_SLOTS - 1)] = item
    atomic.store<i32>(own.bottomAddress, bottom + 1)
  } else pushOverflow(graph, item)
  const state = stateOf(graph)
  if (atomic.load<i32>(state.idleAddress) > 0) post(control, state.signalAddress)
}

/** A ready item, or `NONE`: the thread's newest, else its next seed, else one of another thread. */
export function find(graph: Stealing, own: Deque): i32 {
  let item = pop(own)
  if (item == NONE) item = popOverflow(graph)
  if (item == NONE) item = takeSeed(own)
  for (let distance = 1; item == NONE && distance < graph.threads; distance++) {
    const victim = neighbour(graph, own, distance)
    item = takeSeed(victim)
    if (item == NONE) item = stealFrom(victim)
  }
  return item
}

function pop(own: Deque): i32 {
  const last = own.bottom - 1
  if (last < atomic.load<i32>(own.topAddress)) return NONE
  atomic.store<i32>(own.bottomAddress, last)
  const top = atomic.load<i32>(own.topAddress)
  const item = own.slots[last & (DEQUE_SLOTS - 1)]
  if (top < last) return item
  // A thief may want the only item too. Whoever moves the top has it.
  const isWon = top == last && atomic.cmpxchg<i32>(own.topAddress, top, top + 1) == top
  atomic.store<i32>(own.bottomAddress, last + 1)
  return isWon ? item : NONE
}

function stealFrom(victim: Deque): i32 {
  while (true) {
    const top = atomic.load<i32>(victim.topAddress)
    if (top >= atomic.load<i32>(victim.bottomAddress)) return NONE
    const item = victim.slots[top & (DEQUE_SLOTS - 1)]
    if (atomic.cmpxchg<i32>(victim.topAddress, top, top + 1) == top) return item
  }
}

function takeSeed(deque: Deque): i32 {
  if (atomic.load<i32>(deque.nextSeedAddress) >= deque.seedEnd) return NONE
  const seed = atomic.add<i32>(deque.nextSeedAddress, 1)
  return seed < deque.seedEnd ? deque.seeds[seed] : NONE
}

/** A ready item needs its counter no more, so that word links the stack. */
function pushOverflow(graph: Stealing, item: i32): void {
  const head = stateOf(graph).overflowAddress
  while (true) {
    const below = atomic.load<i32>(head)
    graph.pending[item] = below
    if (atomic.cmpxchg<i32>(head, below, item + 1) == below) return
  }
}

/** An item enters the stack at most once in a run, so an unchanged head means an unchanged link. */
function popOverflow(graph: Stealing): i32 {
  const head = stateOf(graph).overflowAddress
  while (true) {
    const top = atomic.load<i32>(head)
    if (top == 0) return NONE
    if (atomic.cmpxchg<i32>(head, top, graph.pending[top - 1]) == top) return top - 1
  }
}
