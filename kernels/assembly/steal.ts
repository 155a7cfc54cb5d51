/*
 * The steps of a thread under work stealing: take an item, start it, finish it. An item is a task, or an aggregate
 * of consecutive tasks that runs as one call with no counter touched. runtime/cpu/stealing.ts builds the records.
 */
import { Control, Deque, Stealing } from './abi.generated'
import { Ints } from './arrays'
import { find, neighbour, NONE, push, stateOf } from './deque'
import { custom } from './host'
import { post, sleepWhile, spinsOf, spinWhile } from './sync'

/** Polls, about 0.1 ms, for which an idle thread watches an aggregate run before it has it split. */
const PATIENCE = 300_000

/** An aggregate that kept a thread idle is split from the start in this many runs. Then it gets another chance. */
const SPLIT_RUNS = 64

/** Whether the item that this thread started last was an aggregate, and was split instead of being run to its end. */
let wasSplit = false

// @inline
export function isOver(graph: Stealing): bool {
  return atomic.load<i32>(stateOf(graph).isOverAddress) != 0
}

/** Waits for a ready item. Returns `NONE` if the graph is done, or the wait timed out. */
export function take(control: Control, graph: Stealing, own: Deque): i32 {
  let item = find(graph, own)
  if (item != NONE) return item
  const state = stateOf(graph)
  const unreported = own.done - own.reported
  own.reported = own.done
  if (atomic.add<i32>(state.doneAddress, unreported) + unreported == graph.tasks) {
    atomic.store<i32>(state.isOverAddress, 1)
    post(control, state.signalAddress)
    return NONE
  }
  // The thread counts as idle before it looks again, so a push that it misses is sure to raise the signal.
  atomic.add<i32>(state.idleAddress, 1)
  while (true) {
    const signal = atomic.load<i32>(state.signalAddress)
    item = find(graph, own)
    if (item != NONE || isOver(graph) || !awaitSignal(control, graph, own, signal)) break
  }
  atomic.sub<i32>(state.idleAddress, 1)
  return item
}

/** Spins and then sleeps until the signal changes. Meanwhile it watches the other threads, each in turn. */
function awaitSignal(control: Control, graph: Stealing, own: Deque, signal: i32): bool {
  const cell = stateOf(graph).signalAddress
  let spins = spinsOf(control)
  while (true) {
    const victim = nextInAggregate(graph, own)
    const watched = atomic.load<i32>(victim.runningAddress)
    const isLast = spins <= PATIENCE
    if (spinWhile(cell, signal, min(spins, PATIENCE))) return true
    if (isLast && sleepWhile(control, cell, signal)) return true
    if (watched != 0 && atomic.load<i32>(victim.runningAddress) == watched) {
      graph.splitRuns[watched - graph.tasks] = SPLIT_RUNS
      atomic.store<i32>(victim.interruptAddress, 1)
    }
    if (isLast) return false
    spins -= PATIENCE
  }
}

/** The next thread that runs an aggregate and has not been asked to split it, or else this one. */
function nextInAggregate(graph: Stealing, own: Deque): Deque {
  for (let distance = 1; distance < graph.threads; distance++) {
    const other = neighbour(graph, own, distance)
    if (other.running != 0 && other.interrupt == 0) return other
  }
  return own
}

/** Runs an item of a loaded kernel and returns 0, or returns the address of the item's instructions. */
export function start(control: Control, graph: Stealing, own: Deque, item: i32): usize {
  const aggregate = item - graph.tasks
  const first = firstTaskOf(graph, item)
  const end = aggregate < 0 ? first + 1 : graph.aggregatePtr[aggregate + 1]
  const kernel = graph.kernel[first]
  const nodes = changetype<usize>(graph.operand.from(first))
  let ran = 0
  if (graph.clock) stamp(graph, own, first, 0)
  if (end - first == 1) {
    ran = 1
    if (kernel != 0) custom(kernel, nodes, 1, own.interruptAddress)
  } else if (graph.splitRuns[aggregate] > 0) {
    graph.splitRuns[aggregate]--
  } else {
    own.interrupt = 0
    own.running = item
    ran = custom(kernel, nodes, end - first, own.interruptAddress)
    own.running = 0
  }
  own.done += ran
  wasSplit = first + ran < end
  if (wasSplit) {
    if (graph.clock) stamp(graph, own, first, 1)
    split(control, graph, own, aggregate, first + ran)
  }
  return kernel == 0 ? (graph.operand[first] as usize) : 0
}

/** Releases an item's successors. Returns the most critical one that became ready, or `NONE`, and pushes the others. */
export function finish(control: Control, graph: Stealing, own: Deque, item: i32): i32 {
  if (wasSplit) return NONE
  if (graph.clock) stamp(graph, own, firstTaskOf(graph, item), 1)
  if (item >= graph.tasks || !graph.isAggregated) return release(control, graph, own, item, i32.MAX_VALUE)
  // The task is part of a split aggregate. Edges that leave the aggregate are still the aggregate's.
  const aggregate = graph.aggregateOf[item]
  const next = release(control, graph, own, item, graph.aggregatePtr[aggregate + 1])
  if (!countDown(graph.unfinished, aggregate)) return next
  return release(control, graph, own, graph.tasks + aggregate, i32.MAX_VALUE)
}

/** Counts down the successors of an item that are below `end`. */
function release(control: Control, graph: Stealing, own: Deque, item: i32, end: i32): i32 {
  let next = NONE
  for (let edge = graph.succPtr[item], last = graph.succPtr[item + 1]; edge < last; edge++) {
    const successor = graph.succs[edge]
    if (successor >= end || !countDown(graph.pending, successor)) continue
    if (next != NONE) push(control, graph, own, next)
    next = successor
  }
  return next
}

/** Makes the tasks of an aggregate from `first` on into items of their own, and pushes those that are ready. */
function split(control: Control, graph: Stealing, own: Deque, aggregate: i32, first: i32): void {
  const end = graph.aggregatePtr[aggregate + 1]
  const pending = graph.pending
  graph.unfinished[aggregate] = end - first
  for (let task = first; task < end; task++) pending[task] = 0
  for (let edge = graph.succPtr[first]; edge < graph.succPtr[end]; edge++) {
    if (graph.succs[edge] < end) pending[graph.succs[edge]]++
  }
  // Backwards, since a task that is stolen at once counts down only tasks after it.
  for (let task = end - 1; task >= first; task--) if (pending[task] == 0) push(control, graph, own, task)
}

/** Whether this was the last of the arrivals that a counter awaits. The last needs no atomic write. */
// @inline
function countDown(counters: Ints, index: i32): bool {
  const counter = changetype<usize>(counters.from(index))
  return atomic.load<i32>(counter) == 1 || atomic.sub<i32>(counter, 1) == 1
}

// @inline
function firstTaskOf(graph: Stealing, item: i32): i32 {
  return item < graph.tasks ? item : graph.aggregatePtr[item - graph.tasks]
}

/** Has the clock of a trace record the start (0) or the end (1) of the item that begins with a task. */
function stamp(graph: Stealing, own: Deque, task: i32, side: i32): void {
  graph.ranOn[task] = own.thread
  custom(graph.clock, changetype<usize>(graph.stamps.from(2 * task + side)), 1, own.interruptAddress)
}
