/* What each public loop computes, in plain code that shares nothing with the library. Each writes its last array. */

/** Calls visit(col, entry) for each entry of a row. */
function eachEntry({ rowPtr, colIdx }, row, visit) {
  for (let entry = rowPtr[row]; entry < rowPtr[row + 1]; entry++) visit(colIdx[entry], entry)
}

const diagonalEntry = ({ rowPtr, colIdx }, row) => colIdx.indexOf(row, rowPtr[row])

function eachRow(rows, isForward, visit) {
  for (let k = 0; k < rows; k++) visit(isForward ? k : rows - 1 - k)
}

export function spmv(A, x, y) {
  for (let row = 0; row < A.rows; row++) {
    let sum = 0
    eachEntry(A, row, (col, entry) => (sum += A.values[entry] * x[col]))
    y[row] = sum
  }
}

export function trsv(A, b, x, { part, unitDiagonal, transpose }) {
  const isInPart = (row, col) => (part === 'lower' ? col < row : col > row)
  x.set(b)
  eachRow(A.rows, (part === 'lower') !== transpose, (row) => {
    if (!transpose) eachEntry(A, row, (col, k) => isInPart(row, col) && (x[row] -= A.values[k] * x[col]))
    if (!unitDiagonal) x[row] /= A.values[diagonalEntry(A, row)]
    if (transpose) eachEntry(A, row, (col, k) => isInPart(row, col) && (x[col] -= A.values[k] * x[row]))
  })
}

export function gaussSeidel(A, b, x, { omega, direction, sweeps }) {
  const relax = (row) => {
    let residual = b[row]
    eachEntry(A, row, (col, entry) => (residual -= A.values[entry] * x[col]))
    x[row] += (omega * residual) / A.values[diagonalEntry(A, row)]
  }
  for (let sweep = 0; sweep < sweeps; sweep++) {
    if (direction !== 'backward') eachRow(A.rows, true, relax)
    if (direction !== 'forward') eachRow(A.rows, false, relax)
  }
}

/** Calls factorRow(row, entryAt) for each row in turn, where entryAt[col] is the row's entry in a column, or -1. */
function eachSpreadRow(A, factorRow) {
  const entryAt = new Int32Array(A.rows).fill(-1)
  for (let row = 0; row < A.rows; row++) {
    eachEntry(A, row, (col, entry) => (entryAt[col] = entry))
    factorRow(row, entryAt)
    eachEntry(A, row, (col) => (entryAt[col] = -1))
  }
}

export function ilu0(A, lu) {
  lu.set(A.values)
  eachSpreadRow(A, (row, entryAt) =>
    eachEntry(A, row, (above, entry) => {
      if (above >= row) return
      lu[entry] /= lu[diagonalEntry(A, above)]
      eachEntry(A, above, (col, k) => {
        if (col > above && entryAt[col] >= 0) lu[entryAt[col]] -= lu[entry] * lu[k]
      })
    }),
  )
}

export function ic0(A, l) {
  l.set(A.values)
  eachSpreadRow(A, (row, entryAt) =>
    eachEntry(A, row, (above, entry) => {
      if (above > row) return void (l[entry] = 0)
      eachEntry(A, above, (col, k) => {
        if (col < above && entryAt[col] >= 0) l[entry] -= l[entryAt[col]] * l[k]
      })
      l[entry] = above === row ? Math.sqrt(l[entry]) : l[entry] / l[diagonalEntry(A, above)]
    }),
  )
}

export function scale(A, d, values) {
  for (let row = 0; row < A.rows; row++)
    eachEntry(A, row, (col, entry) => (values[entry] = d[row] * A.values[entry] * d[col]))
}

export function axpby(a, x, b, y, z) {
  for (let i = 0; i < z.length; i++) z[i] = a * x[i] + b * y[i]
}

export function dot(x, y, result) {
  result[0] = x.reduce((sum, value, i) => sum + value * y[i], 0)
}

export function norm(x, result) {
  result[0] = Math.sqrt(x.reduce((sum, value) => sum + value * value, 0))
}
