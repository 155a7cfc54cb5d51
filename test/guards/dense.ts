/* Slow, obvious algorithms on arrays of rows, which share no code with the library. */

export const indices = (n) => Array.from({ length: n }, (_, i) => i)

export const dot = (x, y) => x.reduce((sum, element, i) => sum + element * y[i], 0)

export const largest = (x) => x.reduce((most, element) => Math.max(most, Math.abs(element)), 0)

export const transposed = (a) => Array.from(a[0], (_, j) => Float64Array.from(a, (row) => row[j]))

export function denseOf({ rows, cols, entries }) {
  const a = indices(rows).map(() => new Float64Array(cols))
  for (const [row, col, value] of entries) a[row][col] += value
  return a
}

/** Gaussian elimination with partial pivoting: A⁻¹ b, and the determinant as sign · exp(value). */
export function eliminate(given, b) {
  const n = b.length
  const a = given.map((row, i) => Float64Array.of(...row, b[i]))
  const logDet = { sign: 1, value: 0 }
  for (let k = 0; k < n; k++) {
    let pivot = k
    for (let i = k; i < n; i++) if (Math.abs(a[i][k]) > Math.abs(a[pivot][k])) pivot = i
    ;[a[k], a[pivot]] = [a[pivot], a[k]]
    logDet.sign *= (pivot === k ? 1 : -1) * Math.sign(a[k][k])
    logDet.value += Math.log(Math.abs(a[k][k]))
    for (let i = k + 1; i < n; i++) {
      const multiplier = a[i][k] / a[k][k]
      if (multiplier !== 0) for (let j = k; j <= n; j++) a[i][j] -= multiplier * a[k][j]
    }
  }
  const x = new Float64Array(n)
  for (let i = n - 1; i >= 0; i--) x[i] = (a[i][n] - dot(x, a[i])) / a[i][i]
  return { x, logDet }
}

/** The singular values of the matrix with these columns, by Jacobi rotations. Each is accurate whatever the units. */
export function singularValues(given) {
  const columns = given.map((column) => column.slice())
  for (let hasRotated = true, sweeps = 0; hasRotated && sweeps < 60; sweeps++) {
    hasRotated = false
    for (const [p, x] of columns.entries()) {
      for (const y of columns.slice(p + 1)) {
        const [xx, yy, xy] = [dot(x, x), dot(y, y), dot(x, y)]
        if (Math.abs(xy) <= 1e-14 * Math.sqrt(xx) * Math.sqrt(yy)) continue
        const ratio = (yy - xx) / (2 * xy)
        const tangent = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.hypot(1, ratio))
        const cosine = 1 / Math.hypot(1, tangent)
        for (let i = 0; i < x.length; i++) {
          const old = x[i]
          x[i] = cosine * (old - tangent * y[i])
          y[i] = cosine * (y[i] + tangent * old)
        }
        hasRotated = true
      }
    }
  }
  return columns.map((column) => Math.sqrt(dot(column, column))).sort((p, q) => p - q)
}

/** The eigenvalues of A x = λ M x, for a symmetric A and a definite M: those of L⁻¹ A L⁻ᵀ, where M = L Lᵀ. */
export function eigenvalues(a, m) {
  const lower = m.map((row) => row.map(() => 0))
  for (const [i, row] of lower.entries()) {
    for (let j = 0; j <= i; j++) {
      const rest = m[i][j] - dot(row, lower[j])
      row[j] = i === j ? Math.sqrt(rest) : rest / lower[j][j]
    }
  }
  const forward = (b) =>
    b.reduce(
      (x, _, i) => ((x[i] = (b[i] - dot(x, lower[i])) / lower[i][i]), x),
      b.map(() => 0),
    )
  const reduced = transposed(a.map(forward)).map(forward)
  // A shift past the spectrum makes the eigenvalues singular values.
  const shift = largest(reduced.map((row) => row.reduce((sum, value) => sum + Math.abs(value), 0)))
  reduced.forEach((row, i) => (row[i] += shift))
  return singularValues(reduced).map((value) => value - shift)
}
