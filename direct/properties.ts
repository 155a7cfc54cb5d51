/* What the factors tell of their matrix. */
import type { CsrMatrix } from '../matrix/csr.ts'
import type { Pivots } from './blocks.ts'
import type { Factorisation } from './factorisation.ts'
import type { Job } from './machine.ts'
import type { SupernodalFactors } from './supernodal.ts'

/** How many eigenvalues of a symmetric matrix have each sign. */
export interface Inertia {
  readonly positive: number
  readonly negative: number
  readonly zero: number
}

/** The determinant is sign · exp(value). */
export interface LogDeterminant {
  readonly sign: number
  readonly value: number
}

/** Steps of the condition estimate. It nearly always settles in two. */
const MAX_ESTIMATES = 5

/** By Sylvester's law, those of D. An unsymmetric matrix has none. */
export function inertiaOf({ factors, analysis }: Factorisation): Inertia | undefined {
  if (factors.kind === 'lu') return undefined
  let negative = 0
  for (const { pivots } of factors.blocks) {
    forEachPivot(pivots, (determinant, trace, size) => {
      if (determinant < 0) negative += 1
      else if (trace < 0) negative += size
    })
  }
  return { positive: analysis.system.matrix.rows - negative - factors.zeros, negative, zero: factors.zeros }
}

export function logDeterminantOf({ factors, analysis: { system } }: Factorisation): LogDeterminant {
  if (factors.zeros > 0) return { sign: 0, value: -Infinity }
  const product = new Product()
  const permutations = [system.rowOf, system.colOf]
  for (const { pivots } of factors.blocks) {
    forEachPivot(pivots, (determinant) => product.multiply(determinant))
    if (pivots.rowOf !== pivots.colOf) permutations.push(pivots.rowOf, pivots.colOf)
  }
  for (const scale of [system.rowScale, system.colScale]) {
    for (let i = 0; i < scale.length; i++) product.multiply(1 / scale[i])
  }
  for (const order of permutations) if (order) product.multiply(signOf(order))
  return { sign: Math.sign(product.rest), value: product.logarithm + Math.log(Math.abs(product.rest)) }
}

function forEachPivot(
  { diagonal, subdiagonal }: Pivots,
  visit: (determinant: number, trace: number, size: number) => void,
): void {
  for (let p = 0; p < diagonal.length; p++) {
    if (subdiagonal?.[p]) {
      visit(diagonal[p] * diagonal[p + 1] - subdiagonal[p] ** 2, diagonal[p] + diagonal[p + 1], 2)
      p++
    } else visit(diagonal[p], diagonal[p], 1)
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
function signOf(order: Int32Array): number {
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
  if (rows === 0) return 1
  if (factorisation.factors.zeros > 0) return 0
  const columnSums = new Float64Array(rows)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++)
      columnSums[colIdx[k]] += Math.abs(values[k]) / rowScale[row] / colScale[colIdx[k]]
  }
  function* solved(b: Float64Array, transpose = false): Job<Float64Array> {
    yield* factorisation.solve([b], [b], { transpose, refine: false })
    return b
  }
  const normOf = (x: Float64Array): number => x.reduce((sum, element) => sum + Math.abs(element), 0)

  let estimate = 0
  let x = new Float64Array(rows).fill(1 / rows)
  for (let step = 0; step < MAX_ESTIMATES; step++) {
    const y = yield* solved(x)
    if (normOf(y) <= estimate) break
    estimate = normOf(y)
    const gradient = yield* solved(
      y.map((element) => (element < 0 ? -1 : 1)),
      true,
    )
    const steepest = gradient.reduce(
      (best, element, i) => (Math.abs(element) > Math.abs(gradient[best]) ? i : best),
      0,
    )
    x = new Float64Array(rows)
    x[steepest] = 1
  }
  // A vector that catches the matrices on which that ascent stops short.
  const alternating = x.map((_, i) => (i % 2 ? -1 : 1) * (1 + i / Math.max(1, rows - 1)))
  const size = normOf(alternating)
  estimate = Math.max(estimate, normOf(yield* solved(alternating)) / size)
  return 1 / estimate / columnSums.reduce((a, b) => Math.max(a, b))
}

/** A basis of the null space, one vector for each pivot that was set aside. They are not orthogonal. */
export function* nullVectorsOf(factorisation: Factorisation): Job<Float64Array[]> {
  const { machine, factors } = factorisation
  const { colOf, colScale } = factorisation.analysis.system
  const vectors: Float64Array[] = []
  if (factors.zeros === 0) return vectors
  const block = factors.blocks[0] as SupernodalFactors
  const { diagonal, subdiagonal } = block.pivots
  for (let p = 0; p < diagonal.length; p++) {
    if (subdiagonal?.[p]) p++
    else if (diagonal[p] === 0) {
      yield* machine.borrow(function* (scope) {
        const vector = new Float64Array(diagonal.length)
        for (const [i, element] of (yield* block.inverseColumn(scope, p)).entries()) {
          const col = colOf?.[i] ?? i
          vector[col] = element * colScale[col]
        }
        vectors.push(vector)
      })
    }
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

/** A copy of the factors of a factorisation that `isWhole`, of at least one row, as sparse matrices. */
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
