import type { Graph } from '../../dag/graph.ts'
import type { DeviceLoop } from './code.ts'

/**
 * Level analysis as a sync-free solve (Dufrechou and Ezzatti 2018): a node's flag is one more than the highest flag
 * of its predecessors, which is its level plus one.
 */
export function levelsOnDevice({ size, predPtr, preds }: Graph): DeviceLoop {
  const pattern = { rows: size, cols: size, rowPtr: predPtr, colIdx: preds }
  return {
    iterations: (node) => predPtr[node + 1] - predPtr[node],
    extraFlags: () => 0,
    code(names) {
      const P = names.pattern(pattern)
      return {
        gather: `for (; ${P.first('row')} + cursor < ${P.end('row')}; cursor++) {
          let flag = peek(${P.col(`${P.first('row')} + cursor`)});
          if (flag == 0u) { return false; }
          deepest = max(deepest, flag);
        }`,
        finish: 'announce(row, deepest + 1u);',
      }
    },
  }
}
