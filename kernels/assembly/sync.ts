/* The one way in which threads wait for each other: on a cell, spinning briefly and then asleep. */
import { Control } from './abi.generated'

/** A sleep ends after this long, so that the host can look for an abort or a dead thread. */
const SLEEP_NS: i64 = 10_000_000

/*
 * A long spin that runs out suggests that the awaited thread has no core, and may need this one. So the team's
 * next waits skip the long spin: twice as many after each spin that fails, and fewer after each that succeeds.
 * Threads update these counts without atomics, as a lost update only shifts the next trial.
 */
const FIRST_BACKOFF = 8

/** Polls that every wait takes: far cheaper than a sleep, and enough for a thread that is about to arrive. */
const SHORT_SPINS = 2000

/** Each thread has its own instance, and so its own copy of this. */
let maySleep = true

/** On a page's own thread a sleep is a trap, so there a wait times out as soon as it has spun. */
export function forbidSleep(): void {
  maySleep = false
}

/** Whether the cell left `value` before a sleep timed out. */
export function waitWhile(control: Control, cell: usize, value: i32): bool {
  if (spinWhile(cell, value, min(control.spins, SHORT_SPINS))) return true
  if (control.spins == 0) return false
  if (control.spinsToSkip > 0) control.spinsToSkip--
  else if (spinWhile(cell, value, control.spins)) {
    control.backoff -= (control.backoff + 15) >> 4
    return true
  } else {
    control.spinsToSkip = control.backoff
    control.backoff = min(2 * control.backoff + FIRST_BACKOFF, control.maxBackoff)
  }
  return sleepWhile(control, cell, value)
}

/** The same for a thread that has no work. That such a wait is long says nothing about the cores. */
export function idleWhile(control: Control, cell: usize, value: i32): bool {
  return spinWhile(cell, value, spinsOf(control)) || sleepWhile(control, cell, value)
}

/** How many polls a wait may now take before it sleeps. */
export function spinsOf(control: Control): i32 {
  return control.spinsToSkip > 0 ? min(control.spins, SHORT_SPINS) : control.spins
}

export function spinWhile(cell: usize, value: i32, spins: i32): bool {
  for (; spins > 0; spins--) if (atomic.load<i32>(cell) != value) return true
  return false
}

export function sleepWhile(control: Control, cell: usize, value: i32): bool {
  if (!maySleep || control.spins == 0) return false
  atomic.add<i32>(control.sleepersAddress, 1)
  const isWoken = sleep(cell, value)
  atomic.sub<i32>(control.sleepersAddress, 1)
  return isWoken
}

/**
 * The baseline compiler of Node 20 spills the address of a wait as eight bytes into a slot of four, which zeroes
 * the last local of the function. So the wait is all that this one does, and the build never inlines it.
 */
function sleep(cell: usize, value: i32): bool {
  return atomic.wait<i32>(cell, value, SLEEP_NS) != AtomicWaitResult.TIMED_OUT
}

/** Whether the cell reached `target` before a sleep timed out. */
export function waitFor(control: Control, cell: usize, target: i32): bool {
  for (let seen = atomic.load<i32>(cell); seen < target; seen = atomic.load<i32>(cell)) {
    if (!waitWhile(control, cell, seen)) return false
  }
  return true
}

/** To be called after changing a cell. A notification costs a lock, so it is skipped while nobody sleeps. */
export function wake(control: Control, cell: usize): void {
  if (atomic.load<i32>(control.sleepersAddress) > 0) atomic.notify(cell, i32.MAX_VALUE)
}

export function post(control: Control, cell: usize): void {
  atomic.add<i32>(cell, 1)
  wake(control, cell)
}
