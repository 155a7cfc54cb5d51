import { type Int, type Real, toReal } from '../../base/portable.ts'

/** A pass changes gains fewer times than this, or its ties merely fall otherwise. */
const TICKS = 1 << 20

/** The key under which a heap gives up the highest gain first, and of equal gains the latest, so that moves stay local. */
// @inline
export function keyOfGain(gain: Int, tick: Int): Real {
  return -(toReal(gain) * TICKS + (tick & (TICKS - 1)))
}
