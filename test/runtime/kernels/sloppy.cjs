/* A kernel in sloppy mode, where a write to a frozen object fails without a word. */
module.exports = (node, { totals }) => {
  totals.counts[0] += node
}
