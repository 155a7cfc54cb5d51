import { writeMatrix, writeVector } from '../../matrix/io/files.ts'
import { command, count } from '../command.ts'
import { loadAnyMatrix, loadVector, MATRIX_FLAGS, requireWritable, VECTOR_FLAGS } from '../problem.ts'

export default command({
  summary: 'Write a matrix in the format that the extension of OUT names',
  operands: ['MATRIX', 'OUT'],
  flags: {
    vector: { help: "convert a vector, or a system's right-hand side" },
    ...MATRIX_FLAGS,
    ...VECTOR_FLAGS,
  },
  async run([operand, out], flags) {
    requireWritable(out)
    if (flags.vector || /\.npy(\.gz)?$/i.test(out)) {
      const { layout, header, labels, variable } = flags
      const x = await loadVector(operand, {
        rhsLayout: layout,
        rhsHeader: header,
        rhsLabels: labels,
        rhsVariable: variable,
        ...flags,
      })
      await writeVector(out, x)
      return { data: { out, length: x.length }, text: `Wrote ${count(x.length)} numbers to ${out}.` }
    }
    const A = await loadAnyMatrix(operand, flags)
    await writeMatrix(out, A)
    const data = { out, rows: A.rows, cols: A.cols, nnz: A.colIdx.length }
    return {
      data,
      text: `Wrote ${count(A.rows)} x ${count(A.cols)} with ${count(data.nnz)} entries to ${out}.`,
    }
  },
})
