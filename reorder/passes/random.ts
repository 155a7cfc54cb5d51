import { type Int, toInt, toReal, wrappingProduct } from '../../base/portable.ts'

/** A linear congruential generator, which is random enough to break a graph's symmetries. */
export class Random {
  private state: Int

  constructor(seed: Int) {
    this.state = seed
  }

  /** An integer in [0, bound). */
  // @inline
  below(bound: Int): Int {
    this.state = (wrappingProduct(this.state, 1664525) + 1013904223) | 0
    return toInt(toReal(this.state >>> 1) * bound * (1.0 / 2147483648.0))
  }
}
