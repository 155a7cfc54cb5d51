/** 2^32 over the golden ratio: odd, so that its multiples visit every 32-bit state. */
const WEYL_STEP = 0x9e3779b9

/** A repeatable stream of numbers in [0, 1), for a 32-bit integer seed. Not for cryptography. */
export function seededRandom(seed: number): () => number {
  const at = seededField(seed)
  let position = 0
  return () => at(position++)
}

/** The stream of `seededRandom(seed)` by position, so that a value can be found again without being stored. */
export function seededField(seed: number): (position: number) => number {
  const origin = scramble(seed + WEYL_STEP)
  return (position) => (scramble(origin + Math.imul(position, WEYL_STEP)) >>> 0) / 2 ** 32
}

/** MurmurHash3's finaliser: a bijection on 32 bits in which each input bit affects every output bit. */
function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b)
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
  return bits ^ (bits >>> 16)
}
