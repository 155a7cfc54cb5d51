/* What the factors tell of their matrix. */
import { conjugate } from '../matrix/complex.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { isNonzero, type Pivots, zeroPivotsOf } from './blocks.ts'
import type { Factorisation } from './factorisation.ts'
import type { Job } from './machine.ts'
import type { SupernodalFactors } from './supernodal.ts'

/** How many eigenvalues of a symmetric matrix have each sign. */
export interface Inertia {
  readonly positive: number
  readonly negative: number
  readonly zero: number
}

/** The determinant is sign · exp(value), and for a complex matrix sign · exp(value + i phase). */
export interface LogDeterminant {
  readonly sign: number
  readonly value: number
  readonly phase?: number
}

/** Steps of the condition estimate. It nearly always settles in two. */
const MAX_ESTIMATES = 5

/** By Sylvester's law, those of D. Only a symmetric real matrix or a Hermitian one has any. */
export function inertiaOf({ factors, analysis }: Factorisation): Inertia | undefined {
  if (!analysis.system.isHermitian) return undefined
  let negative = 0
  for (const { pivots } of factors.blocks) {
    forEachPivot(pivots, true, (determinant, _, trace, size) => {
      if (determinant < 0) negative += 1
      else if (trace < 0) negative += size
    })
  }
  return { positive: analysis.system.matrix.rows - negative - factors.zeros, negative, zero: factors.zeros }
}

export function logDeterminantOf({ factors, analysis: { system } }: Factorisation): LogDeterminant {
  if (factors.zeros > 0) return { sign: 0, value: -Infinity }
  const product = new Product()
  let phase = 0
  const permutations = [system.rowOf, system.colOf]
  for (const { pivots } of factors.blocks) {
    forEachPivot(pivots, system.isHermitian, (real, imaginary) => {
      product.multiply(imaginary === 0 ? real : Math.hypot(real, imaginary))
      if (imaginary !== 0) phase += Math.atan2(imaginary, real)
    })
    if (pivots.rowOf !== pivots.colOf) permutations.push(pivots.rowOf, pivots.colOf)
  }
  for (const scale of [system.rowScale, system.colScale]) {
    for (let i = 0; i < scale.length; i++) product.multiply(1 / scale[i])
  }
  for (const order of permutations) if (order) product.multiply(signOf(order))
  const [sign, value] = [Math.sign(product.rest), product.logarithm + Math.log(Math.abs(product.rest))]
  if (!system.given.dtype) return { sign, value }
  return { sign: 1, value, phase: Math.atan2(sign * Math.sin(phase), sign * Math.cos(phase)) }
}

/** Visits the 1x1 and 2x2 pivots, with the real and imaginary parts of each one's determinant, and the real part of its trace. */
function forEachPivot(
  pivots: Pivots,
  isHermitian: boolean,
  visit: (real: number, imaginary: number, trace: number, size: number) => void,
): void {
  const { diagonal: d, subdiagonal, rowOf } = pivots
  const width = d.length / rowOf.length
  const re = (scalars: Float64Array, p: number): number => scalars[width * p]
  const im = (scalars: Float64Array, p: number): number => (width > 1 ? scalars[2 * p + 1] : 0)
  for (let p = 0; p < rowOf.length; p++) {
    if (isNonzero(pivots, subdiagonal, p)) {
      const [b, c] = [re(subdiagonal!, p), im(subdiagonal!, p)]
      const real = re(d, p) * re(d, p + 1) - im(d, p) * im(d, p + 1) - b * b + (isHermitian ? -c : c) * c
      const imaginary = re(d, p) * im(d, p + 1) + im(d, p) * re(d, p + 1) - (isHermitian ? 0 : 2 * b * c)
      visit(real, imaginary, re(d, p) + re(d, p + 1), 2)
      p++
    } else visit(re(d, p), im(d, p), re(d, p), 1)
  }
}

/** rest · exp(logarithm), which takes a logarithm only when the product nears the end of the range. */
class Product {
  rest = 1
  logarithm = 0

  multiply(factor: number): void {
    const size = Math.abs(this.rest * factor)
    if (size > 1e-200 && size < 1e200) this.rest *= factor
    else {
      this.logarithm += Math.log(Math.abs(this.rest)) + Math.log(Math.abs(factor))
      this.rest = Math.sign(this.rest) * Math.sign(factor)
    }
  }
}

/** 1 for an even permutation, and -1 for an odd one. */
export function signOf(order: Int32Array): number {
  const isSeen = new Uint8Array(order.length)
  let sign = 1
  for (let start = 0; start < order.length; start++) {
    if (isSeen[start]) continue
    for (let i = order[start]; i !== start; i = order[i]) {
      isSeen[i] = 1
      sign = -sign
    }
  }
  return sign
}

/** 1 / (|A| |A⁻¹|) in the 1-norm, with the second estimated from below by a few solves (Hager 1984; Higham 1988). */
export function* reciprocalCondition(factorisation: Factorisation): Job<number> {
  const { given, rowScale, colScale } = factorisation.analysis.system
  const { rows, rowPtr, colIdx, values } = given
  const { width } = factorisation.machine
  if (rows === 0) return 1
  if (factorisation.factors.zeros > 0) return 0
  const sizeAt = (x: Float64Array, i: number): number =>
    width > 1 ? Math.hypot(x[2 * i], x[2 * i + 1]) : Math.abs(x[i])
  const columnSums = new Float64Array(rows)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++)
      columnSums[colIdx[k]] += sizeAt(values, k) / rowScale[row] / colScale[colIdx[k]]
  }
  function* solved(b: Float64Array, transpose = false): Job<Float64Array> {
    yield* factorisation.solve([b], [b], { transpose, refine: false })
    return b
  }
  const sizesOf = (x: Float64Array): Float64Array => columnSums.map((_, i) => sizeAt(x, i))
  const normOf = (x: Float64Array): number => sizesOf(x).reduce((sum, size) => sum + size, 0)
  const vectorOf = (element: (i: number) => number): Float64Array =>
    new Float64Array(width * rows).map((_, k) => (k % width ? 0 : element(k / width)))

  let estimate = 0
  let x = vectorOf(() => 1 / rows)
  for (let step = 0; step < MAX_ESTIMATES; step++) {
    const y = yield* solved(x)
    if (normOf(y) <= estimate) break
    estimate = normOf(y)
    const signs = y.map((part, k) => {
      const size = sizeAt(y, Math.floor(k / width))
      return size > 0 ? part / size : Number(k % width === 0)
    })
    const gradient = sizesOf(yield* solved(width > 1 ? conjugate(signs) : signs, true))
    const steepest = gradient.reduce((best, size, i) => (size > gradient[best] ? i : best), 0)
    x = vectorOf((i) => Number(i === steepest))
  }
  // A vector that catches the matrices on which that ascent stops short.
  const alternating = vectorOf((i) => (i % 2 ? -1 : 1) * (1 + i / Math.max(1, rows - 1)))
  const size = normOf(alternating)
  estimate = Math.max(estimate, normOf(yield* solved(alternating)) / size)
  return 1 / estimate / columnSums.reduce((a, b) => Math.max(a, b))
}

/** A basis of the null space, one vector for each pivot that was set aside. They are not orthogonal. */
export function* nullVectorsOf(factorisation: Factorisation): Job<Float64Array[]> {
  const { machine, factors } = factorisation
  const { colOf, colScale, isHermitian } = factorisation.analysis.system
  const { width } = machine
  const vectors: Float64Array[] = []
  if (factors.zeros === 0) return vectors
  const block = factors.blocks[0] as SupernodalFactors
  machine.setHermitian(isHermitian)
  for (const p of zeroPivotsOf(block.pivots)) {
    yield* machine.borrow(function* (scope) {
      const column = yield* block.inverseColumn(scope, p)
      const vector = new Float64Array(column.length)
      for (let k = 0; k < column.length; k++) {
        const i = Math.floor(k / width)
        const col = colOf?.[i] ?? i
        vector[width * col + (k % width)] = column[k] * colScale[col]
      }
      vectors.push(vector)
    })
  }
  return vectors
}

/** rowScale[rowOf[i]] A(rowOf[i], colOf[j]) colScale[colOf[j]] = (L D U)(i, j). */
export interface Triangles {
  /** Lᵀ and U without their unit diagonals, which are one for a symmetric matrix. Their rows need not ascend. */
  readonly lowerTransposed: CsrMatrix
  readonly upper: CsrMatrix
  readonly diagonal: Float64Array
  /** D(p + 1, p), for L D Lᵀ. */
  readonly subdiagonal?: Float64Array
  readonly rowOf: Int32Array
  readonly colOf: Int32Array
  readonly rowScale: Float64Array
  readonly colScale: Float64Array
}

/** A copy of the factors of a real factorisation that `isWhole`, of at least one row, as sparse matrices. */
export function* listTriangles(factorisation: Factorisation): Job<Triangles> {
  const { machine, factors } = factorisation
  const { system } = factorisation.analysis
  const block = factors.blocks[0] as SupernodalFactors
  const { pivots } = block
  const copyOf = (isLower: boolean): Job<CsrMatrix> =>
    machine.borrow(function* (scope) {
      const { rows, rowPtr, colIdx, values } = yield* block.listTriangle(scope, isLower)
      return { rows, cols: rows, rowPtr: rowPtr.slice(), colIdx: colIdx.slice(), values: values.slice() }
    })
  const upper = yield* copyOf(false)
  return {
    lowerTransposed: system.isSymmetric ? upper : yield* copyOf(true),
    upper,
    diagonal: pivots.diagonal.slice(),
    subdiagonal: pivots.subdiagonal?.slice(),
    rowOf: pivots.rowOf.map((row) => system.rowOf?.[row] ?? row),
    colOf: pivots.colOf.map((col) => system.colOf?.[col] ?? col),
    rowScale: system.rowScale.slice(),
    colScale: system.colScale.slice(),
  }
}
