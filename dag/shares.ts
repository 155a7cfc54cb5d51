/** For items of the given costs, the part that each falls in when they are cut into `parts` even ranges. */
export function evenShares(cost: ArrayLike<number>, parts: number): Int32Array {
  let total = 0
  for (let item = 0; item < cost.length; item++) total += cost[item]
  const share = new Int32Array(cost.length)
  for (let item = 0, before = 0; item < cost.length && total > 0; before += cost[item++]) {
    // An item belongs where its middle lies; a lone one, whose middle is the very boundary, goes first.
    share[item] = cost.length === 1 ? 0 : Math.min(parts - 1, ((before + cost[item] / 2) * parts) / total)
  }
  return share
}
