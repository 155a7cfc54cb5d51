/* In sloppy mode, a write to a member of a map. */
module.exports = function (node, { byName }) {
  byName.get('totals').sum += node
}
