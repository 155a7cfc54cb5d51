/* In sloppy mode, which neither the function nor the name of its file shows. */
module.exports = (node, { totals }) => {
  totals.sum += node
}
