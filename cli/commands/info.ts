import { granularity } from '../../dag/device/strategies.ts'
import { depthOf } from '../../dag/levels.ts'
import { triangleGraph } from '../../dag/triangle.ts'
import { isComplex, widthOf } from '../../matrix/complex.ts'
import { firstMismatch, isHermitian } from '../../matrix/hermitian.ts'
import { diagonalIndex } from '../../matrix/structure.ts'
import { command, count, table } from '../command.ts'
import { loadAnyMatrix, MATRIX_FLAGS } from '../problem.ts'

export default command({
  summary: 'Describe a matrix',
  operands: ['MATRIX'],
  flags: MATRIX_FLAGS,
  async run([operand], flags) {
    const A = await loadAnyMatrix(operand, flags)
    const { rows, cols, values } = A
    const diagonal = diagonalIndex(A).subarray(0, Math.min(rows, cols))
    const width = widthOf(A)
    const isZero = (entry: number): boolean =>
      values[width * entry] === 0 && values[width * entry + width - 1] === 0
    const graph = triangleGraph(A, 'lower')
    const levels = depthOf(graph)
    const data = {
      rows,
      cols,
      nnz: A.colIdx.length,
      symmetric: rows === cols && !firstMismatch(A, false),
      ...(isComplex(A) && { dtype: A.dtype, hermitian: isHermitian(A) }),
      zeroDiagonals: diagonal.reduce((zeros, entry) => zeros + Number(entry < 0 || isZero(entry)), 0),
      levels,
      granularity: granularity(rows / levels, 1 + graph.preds.length / rows),
    }
    const text = table([
      ['size', `${count(rows)} x ${count(cols)}`],
      ['entries', `${count(data.nnz)} stored, in both triangles`],
      ['symmetric', data.symmetric ? 'yes' : 'no'],
      ...(data.dtype ? [['complex', data.hermitian ? 'Hermitian' : 'not Hermitian']] : []),
      ['diagonal', `${count(data.zeroDiagonals)} zero or absent`],
      ['levels', `${count(data.levels)} in the lower triangle`],
      ['granularity', data.granularity.toFixed(2)],
    ])
    return { data, text }
  },
})
