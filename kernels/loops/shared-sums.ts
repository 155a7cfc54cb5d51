/*
 * A triangular solve that is followed by a product with the same matrix. The solve sums each row's entries in the
 * triangle times x, and the product would sum them again. Fused, the solve leaves those sums in y, and the product adds
 * only the other entries. The result has the same bits, for half the product's work.
 */
import { samePattern } from '../../matrix/structure.ts'
import type { CpuLoop } from '../loop.ts'

/** The same loops, with each such pair replaced. `constant` has the values of the matrices that no loop writes. */
export function withSharedSums(loops: readonly CpuLoop[], constant: ReadonlySet<object>): CpuLoop[] {
  const result: CpuLoop[] = []
  for (let index = 0; index < loops.length; index++) {
    const [{ solve, sweeps }, product] = [loops[index], loops[index + 1]?.product]
    const matrix = sweeps?.matrix
    const isPair =
      solve &&
      product &&
      matrix?.values === product.matrix.values &&
      samePattern(matrix, product.matrix) &&
      constant.has(matrix.values) &&
      solve.x === product.x &&
      solve.b !== product.y &&
      // Where sweeps hold the other triangle too, the product reads that, and packs none of its own.
      loops.every(
        (other) => other.sweeps?.matrix.values !== matrix.values || other.sweeps.entries === solve.triangle,
      )
    if (isPair) {
      result.push(solve.keepingSumsIn(product.y), product.without(solve.triangle))
      index += product.loops
    } else result.push(loops[index])
  }
  return result
}
