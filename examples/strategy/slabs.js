// A strategy of one's own. To time it: npx sparseloom bench poisson3d:60 --import slabs.js --strategy slabs,auto
import { registerStrategy } from 'sparseloom'

const MIN_SHARE = 200

registerStrategy({
  name: 'slabs',
  summary: 'Each level cut into a slab for each thread, with no barrier between levels.',
  *schedule({ size, predPtr, preds }, { threads }) {
    const level = new Int32Array(size)
    const levels = []
    for (let node = 0; node < size; node++) {
      for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) {
        level[node] = Math.max(level[node], level[preds[edge]] + 1)
      }
      levels[level[node]] ??= []
      levels[level[node]].push(node)
    }
    for (const nodes of levels) {
      const share = Math.max(MIN_SHARE, Math.ceil(nodes.length / threads))
      for (let thread = 0; thread * share < nodes.length; thread++) {
        yield { thread, nodes: nodes.slice(thread * share, (thread + 1) * share) }
      }
    }
  },
})
