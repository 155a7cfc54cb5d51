import { seededRandom } from '../../../base/random.ts'

/** Seeded random choices. */
export function choicesFrom(seed) {
  const random = seededRandom(seed)
  const real = (min, max) => min + (max - min) * random()
  const integer = (min, max) => Math.floor(real(min, max + 1))
  return {
    real,
    integer,
    chance: (probability) => random() < probability,
    oneOf: (items) => items[integer(0, items.length - 1)],
  }
}
