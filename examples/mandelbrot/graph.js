// An image pyramid of the Mandelbrot set. A tile inside the set takes a thousand times as long as one far outside,
// and nobody knows which is which before it has run. Each coarser tile waits for the four below it.
// To see its timeline and critical path: npx sparseloom report examples/mandelbrot/graph.js
import { Dag, loops } from 'sparseloom'

const DEPTH = 5

/** Tiles are numbered as a heap: the whole picture is 0, and the quarters of t are 4t + 1 to 4t + 4. */
const tiles = (4 ** (DEPTH + 1) - 1) / 3
const quarters = Array.from({ length: tiles - 1 }, (_, k) => k + 1)
const dag = Dag.fromEdges(
  tiles,
  quarters,
  quarters.map((tile) => (tile - 1) >> 2),
)

/** `inside` is the share of each tile that lies in the set. */
export const picture = { left: -2, top: -1.25, side: 2.5, depth: DEPTH, inside: new Float64Array(tiles) }

const pyramid = loops.custom({
  dag,
  args: { picture, samples: 12, limit: 2000 },
  kernel: (tile, { picture, samples, limit }) => {
    const { inside } = picture
    const first = 4 * tile + 1
    if (first < inside.length) {
      inside[tile] = (inside[first] + inside[first + 1] + inside[first + 2] + inside[first + 3]) / 4
      return
    }
    const side = picture.side / 2 ** picture.depth
    let [left, top] = [picture.left, picture.top]
    for (let at = tile, step = side; at > 0; at = (at - 1) >> 2, step *= 2) {
      left += step * ((at - 1) & 1)
      top += step * (((at - 1) >> 1) & 1)
    }
    let count = 0
    for (let sample = 0; sample < samples * samples; sample++) {
      const re = left + (side * ((sample % samples) + 0.5)) / samples
      const im = top + (side * (Math.floor(sample / samples) + 0.5)) / samples
      let steps = 0
      for (let x = 0, y = 0; steps < limit && x * x + y * y <= 4; steps++) {
        const next = x * x - y * y + re
        y = 2 * x * y + im
        x = next
      }
      if (steps === limit) count++
    }
    inside[tile] = count / (samples * samples)
  },
})

export default [pyramid]
