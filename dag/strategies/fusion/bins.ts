import { evenShares } from '../../shares.ts'

/** Consecutive items stay together while no bin is this much over the mean: locality against balance. */
const MAX_IMBALANCE = 1.05

/** Items of more than this share of a bin are placed by size. The rest keep their neighbours. */
const LARGE_SHARE = 1 / 32

/** A bin for each item, so that the bins' costs are even. Neighbours share cache lines, and so bins if they can. */
export function packBins(cost: Float64Array, bins: number): Int32Array {
  const range = evenShares(cost, bins)
  const load = new Float64Array(bins)
  for (let item = 0; item < cost.length; item++) load[range[item]] += cost[item]
  const total = sum(load)
  const isEven = Math.max(...load) * bins <= MAX_IMBALANCE * total
  return numberInOrder(isEven ? range : packBySize(cost, bins, total), bins)
}

export function sum(load: Float64Array): number {
  return load.reduce((total, cost) => total + cost, 0)
}

/** Large items go to the lightest bin, largest first. Small ones then level the bins in consecutive ranges. */
function packBySize(cost: Float64Array, bins: number, total: number): Int32Array {
  const bin = new Int32Array(cost.length).fill(-1)
  const load = new Float64Array(bins)
  const large: number[] = []
  for (let item = 0; item < cost.length; item++) if (cost[item] * bins > LARGE_SHARE * total) large.push(item)
  for (const item of large.sort((a, b) => cost[b] - cost[a])) {
    bin[item] = lightest(load)
    load[bin[item]] += cost[item]
  }

  const level = waterLevel(load, total)
  for (let item = 0, current = 0, room = Math.max(0, level - load[0]); item < cost.length; item++) {
    if (bin[item] >= 0) continue
    while (room < cost[item] / 2 && current + 1 < bins) room += Math.max(0, level - load[++current])
    bin[item] = current
    room -= cost[item]
  }
  return bin
}

export function lightest(load: Float64Array): number {
  let best = 0
  for (let bin = 1; bin < load.length; bin++) if (load[bin] < load[best]) best = bin
  return best
}

/** The load to which the lighter bins must be filled for all to hold `total`. */
function waterLevel(load: Float64Array, total: number): number {
  const ascending = load.toSorted()
  let count = load.length
  while (count > 1 && ascending[count - 1] * count > total) total -= ascending[--count]
  return total / count
}

/** Renumbers the bins by their first items, so that a thread keeps its side of the graph between packings. */
function numberInOrder(bin: Int32Array, bins: number): Int32Array {
  const number = new Int32Array(bins).fill(-1)
  for (let item = 0, seen = 0; item < bin.length; item++) {
    if (number[bin[item]] < 0) number[bin[item]] = seen++
    bin[item] = number[bin[item]]
  }
  return bin
}
