/* Preconditioners that hold an approximate inverse, so that applying them takes only products. */
import { integerOption, numberOption } from '../../base/options.ts'
import { findProduct } from '../../matrix/product.ts'
import { findTranspose } from '../../matrix/structure.ts'
import { matrixIn } from '../../runtime/steps/operands.ts'
import { fill, multiply } from '../../runtime/steps/steps.ts'
import { byProducts } from '../applying/products.ts'
import { requireBudget } from '../factored/budget.ts'
import type { Family } from '../preconditioner.ts'

/** The dense problem of a row or a column takes time as the cube of its entries. */
const ENTRIES = { usual: 64, most: 1000 }

const entriesOption = (value: unknown): number =>
  integerOption(value ?? ENTRIES.usual, 'entries', 1, ENTRIES.most)

export const INVERSE_FAMILIES = {
  fsai: {
    summary: 'Factorised sparse approximate inverse, for definite matrices',
    options: ['power', 'entries'],
    configure(options) {
      const [power, most] = [integerOption(options.power ?? 1, 'power', 1, 8), entriesOption(options.entries)]
      return {
        needsSymmetry: true,
        async create(A, { pacer, budget }) {
          const { fsai } = await import('./fsai.ts')
          let pattern = A
          for (let k = 1; k < power; k++) pattern = await pacer.run(findProduct(pattern, A, budget))
          requireBudget(Math.min(pattern.colIdx.length, 2 * most * A.rows), budget)
          const G = await pacer.run(fsai(A, pattern, most))
          return byProducts(A, G, await pacer.run(findTranspose(G)), true)
        },
      }
    },
  },
  spai: {
    summary: 'Sparse approximate inverse, with a pattern that adapts',
    options: ['tolerance', 'steps', 'entries'],
    configure(options) {
      const settings = {
        tolerance: numberOption(options.tolerance ?? 0.3, 'tolerance', 0, 1),
        steps: integerOption(options.steps ?? 3, 'steps', 0, 200),
        most: entriesOption(options.entries),
      }
      return {
        asymmetry: 'it finds each column of the inverse on its own',
        async create(A, { pacer, budget }) {
          const { spai } = await import('./spai.ts')
          const inverse = await pacer.run(spai(A, settings, budget))
          const space = { pattern: A, isSwept: false }
          const M = matrixIn(inverse, space)
          return { space, apply: (z, r) => [multiply(z, M, r)], load: () => [fill(M, inverse.values)] }
        },
      }
    },
  },
} satisfies Record<string, Family>
