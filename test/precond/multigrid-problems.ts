import { fromEntries } from '../support/matrices.ts'

export function entriesOf({ rows, rowPtr, colIdx, values }) {
  const entries = []
  for (let i = 0; i < rows; i++)
    for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) entries.push([i, colIdx[k], values[k]])
  return entries
}

/** A with rows that sum to zero: the pure Neumann problem. */
export function floating(A) {
  const links = entriesOf(A).filter(([i, j]) => i !== j)
  return fromEntries(A.rows, [...links, ...links.map(([i, , value]) => [i, i, -value])])
}

/** A square lattice of bars with both diagonals, held at one edge, and its three rigid motions. */
export function truss(side) {
  const entries = []
  for (let node = 0; node < side * side; node++) {
    const [x, y] = [node % side, Math.floor(node / side)]
    if (x === 0) entries.push([2 * node, 2 * node, 1], [2 * node + 1, 2 * node + 1, 1])
    for (const [dx, dy] of [
      [1, 0],
      [0, 1],
      [1, 1],
      [-1, 1],
    ]) {
      if (x + dx < 0 || x + dx >= side || y + dy >= side) continue
      const other = node + dx + dy * side
      const strain = [
        [2 * node, -dx],
        [2 * node + 1, -dy],
        [2 * other, dx],
        [2 * other + 1, dy],
      ]
      for (const [i, a] of strain) for (const [j, b] of strain) entries.push([i, j, a * b])
    }
  }
  const motion = (at) =>
    Array.from({ length: side * side }, (_, node) => at(node % side, Math.floor(node / side))).flat()
  return {
    A: fromEntries(2 * side * side, entries),
    motions: [motion(() => [1, 0]), motion(() => [0, 1]), motion((x, y) => [-y, x])],
  }
}
