import { extensionOf } from '../../matrix/io/extensions.ts'
import { command, count } from '../command.ts'
import { loadAnyMatrix, loadVector, MATRIX_FLAGS, VECTOR_FLAGS } from '../problem.ts'
import { requireWritable, saveMatrix, saveVector } from '../results.ts'

export default command({
  summary: 'Write a matrix in the format that the extension of OUT names, or for - print it',
  operands: ['MATRIX', 'OUT'],
  flags: {
    vector: { help: "convert a vector, or a system's right-hand side" },
    ...MATRIX_FLAGS,
    ...VECTOR_FLAGS,
  },
  async run([operand, out], flags) {
    const isVector = flags.vector || extensionOf(out) === 'npy'
    requireWritable(out, isVector ? 'vector' : 'matrix')
    if (isVector) {
      const { layout, header, labels, variable } = flags
      const x = await loadVector(operand, {
        rhsLayout: layout,
        rhsHeader: header,
        rhsLabels: labels,
        rhsVariable: variable,
        ...flags,
      })
      await saveVector(out, x)
      return { data: { out, length: x.length }, text: `Wrote ${count(x.length)} numbers to ${out}.` }
    }
    const A = await loadAnyMatrix(operand, flags)
    await saveMatrix(out, A)
    const data = { out, rows: A.rows, cols: A.cols, nnz: A.colIdx.length }
    return {
      data,
      text: `Wrote ${count(A.rows)} x ${count(A.cols)} with ${count(data.nnz)} entries to ${out}.`,
    }
  },
})
