import { granularity } from '../../dag/device/strategies.ts'
import { depthOf } from '../../dag/levels.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import { diagonalIndex, isSymmetric } from '../../matrix/structure.ts'
import { command, count, table } from '../command.ts'
import { loadMatrix, MATRIX_FLAGS } from '../problem.ts'

export default command({
  summary: 'Describe a matrix',
  operands: ['MATRIX'],
  flags: MATRIX_FLAGS,
  async run([operand], flags) {
    const A = await loadMatrix(operand, flags)
    const { rows, cols, values } = A
    const diagonal = diagonalIndex(A).subarray(0, Math.min(rows, cols))
    const graph = triangleGraph(A, 'lower')
    const levels = depthOf(graph)
    const data = {
      rows,
      cols,
      nnz: values.length,
      symmetric: isSymmetric(A),
      zeroDiagonals: diagonal.reduce((zeros, entry) => zeros + Number(entry < 0 || values[entry] === 0), 0),
      levels,
      granularity: granularity(rows / levels, 1 + graph.preds.length / rows),
    }
    const text = table([
      ['size', `${count(rows)} x ${count(cols)}`],
      ['entries', `${count(data.nnz)} stored, in both triangles`],
      ['symmetric', data.symmetric ? 'yes' : 'no'],
      ['diagonal', `${count(data.zeroDiagonals)} zero or absent`],
      ['levels', `${count(data.levels)} in the lower triangle`],
      ['granularity', data.granularity.toFixed(2)],
    ])
    return { data, text }
  },
})
