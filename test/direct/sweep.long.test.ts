import fc from 'fast-check'
import { createRuntime, multiply, transpose } from 'sparseloom'
import { expect, test } from 'vitest'
import { distance, entriesOf, type Entry, knownSolution, matrixOf, randomMatrix } from './support.ts'

/** The matrix with weak links from a few hubs to many rows, which make wide and lopsided trees. */
function withHubs(A, hubs: number) {
  const entries = entriesOf(A)
  for (let hub = 0; hub < hubs; hub++) {
    for (let row = hubs + hub; row < A.rows; row += hub + 1) {
      const link: Entry[] = [
        [hub, row, 1e-4],
        [row, hub, 1e-4],
        [hub, hub, 1e-4],
        [row, row, 1e-4],
      ]
      entries.push(...link)
    }
  }
  return matrixOf(A.rows, entries)
}

test.each(['cholesky', 'ldlt', 'lu'] as const)(
  '%s solves random matrices alike on one thread and on three',
  { timeout: 120_000 },
  async (kind) => {
    await using one = await createRuntime({ threads: 1 })
    await using three = await createRuntime({ threads: 3 })
    const size = fc.noBias(fc.integer({ min: 1, max: 2500 }))
    const property = fc.asyncProperty(
      size,
      fc.nat(3),
      fc.nat(3),
      fc.nat(),
      fc.constantFrom('auto', 'nd', 'rcm'),
      fc.boolean(),
      async (rows, perRow, hubs, seed, ordering, isTransposed) => {
        const A = withHubs(randomMatrix(kind, rows, perRow, seed), hubs)
        const b = multiply(isTransposed ? transpose(A) : A, knownSolution(rows))
        using F = await one.factor(A, { kind, ordering })
        using G = await three.factor(A, { kind, ordering })
        const x = await F.solve(b, undefined, { transpose: isTransposed })
        expect(distance(x, await G.solve(b, undefined, { transpose: isTransposed }))).toBe(0)
        expect(distance(x, knownSolution(rows))).toBeLessThan(1e-13 / (await F.rcond()))
      },
    )
    await fc.assert(property, { seed: 1, numRuns: 40 })
  },
)
