/** The entries of the Laplacian of a square grid with no boundary condition. Some are repeated, to be summed. */
export function laplacian(side, weight = 1) {
  const entries = []
  for (let i = 0; i < side * side; i++) {
    const neighbours = [
      ...(i % side < side - 1 ? [i + 1] : []),
      ...(i + side < side * side ? [i + side] : []),
    ]
    for (const j of neighbours) entries.push([i, i, weight], [j, j, weight], [i, j, -weight], [j, i, -weight])
  }
  return entries
}

export function withRowsScaled(A, factors) {
  const values = A.values.slice()
  for (let row = 0; row < A.rows; row++)
    for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1]; k++) values[k] *= factors[row]
  return { ...A, values }
}

/** The largest error over the largest element. */
export function relativeError(x, exact) {
  const largest = (v) => v.reduce((most, value) => Math.max(most, Math.abs(value)), 0)
  return largest(x.map((value, i) => value - exact[i])) / largest(exact)
}

/** |b - A x| / |b|, with each row summed in integers. Every number must be a multiple of 2^-200. */
export function exactResidual(A, x, b) {
  const whole = (value) => BigInt(value * 2 ** 200)
  const r = Array.from(b, (value, row) => {
    let sum = whole(value) << 200n
    for (let k = A.rowPtr[row]; k < A.rowPtr[row + 1]; k++) sum -= whole(A.values[k]) * whole(x[A.colIdx[k]])
    return Number(sum) / 2 ** 400
  })
  return Math.hypot(...r) / Math.hypot(...b)
}
