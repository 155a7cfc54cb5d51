/* The bending of a thin steel plate, by Morley's triangle. */
import { assembler, diag, eigs, submatrix } from 'sparseloom'

const [YOUNG, POISSON, DENSITY, THICKNESS] = [210e9, 0.3, 7850, 0.01]
const RIGIDITY = (YOUNG * THICKNESS ** 3) / (12 * (1 - POISSON ** 2))

/** Three vertices on the rim of a hole can make a flat triangle. One with less area than this, for its side, is left out. */
const SLIVER = 0.01

/** A free plate moves in three ways without bending. */
const RIGID_MOTIONS = 3

/** The lowest modes, each with its frequency in Hz and its deflection at the vertices. `isHeld(x, y)` clamps a point. */
export async function modesOf(mesh, count, isHeld) {
  const { K, mass, vertexPairs } = assemble(mesh)
  const held = (vertex) => isHeld(mesh.x[vertex], mesh.y[vertex])
  // A vertex that had only flat triangles is no part of the plate.
  const used = [...mass.keys()].filter((unknown) => mass[vertexPairs[unknown][0]] > 0)
  const free = used.filter((unknown) => !vertexPairs[unknown].every(held))
  const skipped = free.length === used.length ? RIGID_MOTIONS : 0

  // K is singular if nothing is held, and M always is, since slopes have no mass. Neither needs an option.
  const start = performance.now()
  const result = await eigs(submatrix(K, free, free), {
    M: diag(free.map((i) => mass[i])),
    k: skipped + count,
  })
  const ms = performance.now() - start

  const modes = result.vectors.map((vector, j) => {
    const deflection = new Float32Array(mesh.x.length)
    free.forEach((unknown, i) => unknown < deflection.length && (deflection[unknown] = vector[i]))
    const peak = deflection.reduce((most, w) => Math.max(most, Math.abs(w)), 0)
    return { hertz: Math.sqrt(result.values[j]) / (2 * Math.PI), shape: deflection.map((w) => w / peak) }
  })
  return { ...result, modes: modes.slice(skipped), unknowns: free.length, ms }
}

/** The unknowns are the deflection at each vertex, and then the slope across the middle of each edge. */
function assemble({ x, y, triangles }) {
  const vertexPairs = Array.from(x, (_, vertex) => [vertex, vertex])
  const edges = new Map()
  const edgeOf = (a, b) => {
    const pair = [Math.min(a, b), Math.max(a, b)]
    const key = pair[0] * x.length + pair[1]
    if (!edges.has(key)) edges.set(key, vertexPairs.push(pair) - 1)
    return edges.get(key)
  }
  const elements = []
  for (let t = 0; t < triangles.length; t += 3) {
    const [a, b, c] = triangles.subarray(t, t + 3)
    if (areaOf([a, b, c], x, y) > SLIVER * Math.hypot(x[b] - x[a], y[b] - y[a]) ** 2)
      elements.push([a, b, c, edgeOf(b, c), edgeOf(c, a), edgeOf(a, b)])
  }

  const [K, mass] = [assembler(vertexPairs.length), new Float64Array(vertexPairs.length)]
  for (const unknowns of elements) {
    const corners = unknowns.slice(0, 3)
    const { area, curvatures } = morley(corners, x, y)
    K.add(
      unknowns,
      curvatures.flatMap((p) => curvatures.map((q) => area * bendingEnergy(p, q))),
    )
    for (const corner of corners) mass[corner] += (DENSITY * THICKNESS * area) / 3
  }
  return { K: K.finish(), mass, vertexPairs }
}

/**
 * The curvature [xx, yy, xy] of each of a triangle's six shape functions. It is constant, and so by Gauss's theorem a
 * sum over the edges of the gradient there: across an edge that is an unknown, and along it a difference of two.
 */
function morley(corners, x, y) {
  const area = areaOf(corners, x, y)
  const curvatures = Array.from({ length: 6 }, () => [0, 0, 0])
  const addTerm = (unknown, weight, term) =>
    term.forEach((part, k) => (curvatures[unknown][k] += (weight * part) / area))
  for (let edge = 0; edge < 3; edge++) {
    const [from, to] = [(edge + 1) % 3, (edge + 2) % 3]
    const [dx, dy] = [x[corners[to]] - x[corners[from]], y[corners[to]] - y[corners[from]]]
    const length = Math.hypot(dx, dy)
    const [nx, ny] = [dy / length, -dx / length]
    // The two triangles of an edge must agree on which way is across.
    addTerm(3 + edge, corners[from] < corners[to] ? length : -length, [nx * nx, ny * ny, nx * ny])
    const twist = [-nx * ny, nx * ny, (nx * nx - ny * ny) / 2]
    addTerm(to, 1, twist)
    addTerm(from, -1, twist)
  }
  return { area, curvatures }
}

/** Positive if the corners run anticlockwise. */
function areaOf([a, b, c], x, y) {
  return ((x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a])) / 2
}

function bendingEnergy([pxx, pyy, pxy], [qxx, qyy, qxy]) {
  return (
    RIGIDITY * (pxx * qxx + pyy * qyy + POISSON * (pxx * qyy + pyy * qxx) + 2 * (1 - POISSON) * pxy * qxy)
  )
}
