import { fromBsr } from '../../index.ts'
import { seededRandom } from '../../base/random.ts'
import { randomMatrix } from './matrices.ts'

/** Random blocks. Each diagonal one is dominated by a cyclic shift, and its first scalar pivot is zero. */
export function blockMatrix(blockRows, size, seed = 1) {
  const { rowPtr, colIdx, values: weights } = randomMatrix({ rows: blockRows, perRow: 4, reach: 9, seed })
  const random = seededRandom(seed)
  const values = []
  for (let row = 0; row < blockRows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      for (let e = 0; e < size * size; e++) {
        const isDiagonal = colIdx[k] === row
        const isHeavy = isDiagonal && e % size === (Math.floor(e / size) + 1) % size
        values.push(isHeavy ? weights[k] : isDiagonal && e === 0 ? 0 : (random() - 0.5) / Math.sqrt(size))
      }
    }
  }
  return fromBsr({ rows: blockRows * size, blockSize: size, rowPtr, colIdx, values })
}
