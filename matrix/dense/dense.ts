import { eachIndex, type Resumable } from '../../base/resumable.ts'

/** A small complex matrix by columns, such as the projection of a large one. A real one has zeros in `im`. */
export interface Dense {
  readonly rows: number
  readonly cols: number
  readonly re: Float64Array
  readonly im: Float64Array
}

export function zeros(rows: number, cols: number): Dense {
  return { rows, cols, re: new Float64Array(rows * cols), im: new Float64Array(rows * cols) }
}

export function unitMatrix(order: number): Dense {
  const I = zeros(order, order)
  for (let i = 0; i < order; i++) I.re[i * order + i] = 1
  return I
}

/** The real matrix with these columns. */
export function fromColumns(...columns: ArrayLike<number>[]): Dense {
  const A = zeros(columns[0].length, columns.length)
  columns.forEach((column, j) => A.re.set(column, j * A.rows))
  return A
}

/** The integers [from, to). */
export const range = (from: number, to: number): number[] =>
  Array.from({ length: to - from }, (_, k) => from + k)

/** A copy of some rows and columns. */
export function select(A: Dense, rows: readonly number[], cols: readonly number[]): Dense {
  const B = zeros(rows.length, cols.length)
  for (let j = 0, at = 0; j < cols.length; j++) {
    for (let i = 0; i < rows.length; i++, at++) {
      B.re[at] = A.re[cols[j] * A.rows + rows[i]]
      B.im[at] = A.im[cols[j] * A.rows + rows[i]]
    }
  }
  return B
}

/** Adds `factor` times B to the block of A that starts at (row, col). Returns A. */
export function addBlock(A: Dense, row: number, col: number, B: Dense, factor = 1): Dense {
  for (let j = 0; j < B.cols; j++) {
    for (let i = 0, at = (col + j) * A.rows + row; i < B.rows; i++, at++) {
      A.re[at] += factor * B.re[j * B.rows + i]
      A.im[at] += factor * B.im[j * B.rows + i]
    }
  }
  return A
}

/** A above B. */
export function stacked(A: Dense, B: Dense): Dense {
  return addBlock(addBlock(zeros(A.rows + B.rows, A.cols), 0, 0, A), A.rows, 0, B)
}

export function* product(A: Dense, B: Dense): Resumable<Dense> {
  const { rows } = A
  const C = zeros(rows, B.cols)
  yield* eachIndex(B.cols, (j) => {
    for (let k = 0; k < A.cols; k++) {
      const re = B.re[j * B.rows + k]
      const im = B.im[j * B.rows + k]
      if (re === 0 && im === 0) continue
      for (let i = 0; i < rows; i++) {
        C.re[j * rows + i] += A.re[k * rows + i] * re - A.im[k * rows + i] * im
        C.im[j * rows + i] += A.re[k * rows + i] * im + A.im[k * rows + i] * re
      }
    }
    return A.re.length
  })
  return C
}

export function conjugateTranspose(A: Dense): Dense {
  const B = zeros(A.cols, A.rows)
  for (let j = 0; j < A.cols; j++) {
    for (let i = 0; i < A.rows; i++) {
      B.re[i * A.cols + j] = A.re[j * A.rows + i]
      B.im[i * A.cols + j] = -A.im[j * A.rows + i]
    }
  }
  return B
}

/** The inverse of an upper triangle whose diagonal is real. */
export function* upperInverse(R: Dense): Resumable<Dense> {
  const n = R.rows
  const X = unitMatrix(n)
  yield* eachIndex(n, (j) => {
    for (let k = j; k >= 0; k--) {
      X.re[j * n + k] /= R.re[k * n + k]
      X.im[j * n + k] /= R.re[k * n + k]
      eliminateAbove(X, j, R, k)
    }
    return j * j
  })
  return X
}

/** One step of a back substitution: X(0..k, j) -= T(0..k, k) X(k, j), for square matrices of one order. */
export function eliminateAbove(X: Dense, j: number, T: Dense, k: number): void {
  const n = T.rows
  const re = X.re[j * n + k]
  const im = X.im[j * n + k]
  for (let i = 0; i < k; i++) {
    X.re[j * n + i] -= T.re[k * n + i] * re - T.im[k * n + i] * im
    X.im[j * n + i] -= T.re[k * n + i] * im + T.im[k * n + i] * re
  }
}

export function sizeAt({ rows, re, im }: Dense, i: number, j: number): number {
  return Math.hypot(re[j * rows + i], im[j * rows + i])
}

export function columnNorm(A: Dense, j: number): number {
  let square = 0
  for (let at = j * A.rows; at < (j + 1) * A.rows; at++) square += A.re[at] ** 2 + A.im[at] ** 2
  return Math.sqrt(square)
}

export function scaleColumn(A: Dense, j: number, factor: number): void {
  for (let at = j * A.rows; at < (j + 1) * A.rows; at++) {
    A.re[at] *= factor
    A.im[at] *= factor
  }
}
