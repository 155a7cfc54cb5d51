/** The offsets of a counting sort: the elements with key b belong at [ptr[b], ptr[b + 1]). */
export function bucketPointers(keys: ArrayLike<number>, buckets: number): Int32Array {
  const ptr = new Int32Array(buckets + 1)
  for (let k = 0; k < keys.length; k++) ptr[keys[k] + 1]++
  return accumulate(ptr)
}

/** Replaces each count by the sum of the counts up to it. */
export function accumulate(counts: Int32Array): Int32Array {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1]
  return counts
}
