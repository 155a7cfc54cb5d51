import { pivotsOf } from '../../kernels/pivots.ts'
import { integerOption } from '../../base/options.ts'
import { matrixIn } from '../../runtime/steps/operands.ts'
import { fill } from '../../runtime/steps/steps.ts'
import type { Family, Preconditioner } from '../preconditioner.ts'
import { chebyshev } from './chebyshev.ts'
import { leastSquares } from './least-squares.ts'
import { type Scaled, scaledBy } from './scaled.ts'
import { type Interval, spectrumOf } from './spectrum.ts'

const PIVOTS = { what: 'a polynomial preconditioner', remedy: "Try precond: 'ilut', which pivots." }

const DEFAULT_DEGREE = 8
const DEFAULT_LANCZOS_STEPS = 20
const MAX_STEPS = 200

/** An eigenvalue past the interval can make M indefinite, while a slightly wide interval costs little. */
const MARGIN = 1.02

type Polynomial = (scaled: Scaled, interval: Interval, degree: number) => Preconditioner['apply']

function familyOf(summary: string, polynomial: Polynomial): Family {
  return {
    summary,
    options: ['degree', 'lanczosSteps'],
    configure(options) {
      const degree = integerOption(options.degree ?? DEFAULT_DEGREE, 'degree', 0, MAX_STEPS)
      const steps = integerOption(options.lanczosSteps ?? DEFAULT_LANCZOS_STEPS, 'lanczosSteps', 2, MAX_STEPS)
      return {
        needsSymmetry: true,
        async create(matrix, { pacer }) {
          const diagonal = pivotsOf(matrix, PIVOTS)
          const { lower, upper } = await pacer.run(spectrumOf(matrix, diagonal, steps, true))
          const space = { pattern: matrix, isSwept: false }
          const scaled = scaledBy(matrixIn(matrix, space), diagonal)
          // A polynomial resolves nothing nearer to zero than this; aimed there, it nearly vanishes elsewhere.
          const resolution = upper / (2 * (degree + 1)) ** 2
          const interval = { lower: Math.max(lower, resolution), upper: MARGIN * upper }
          return {
            space,
            apply: polynomial(scaled, interval, degree),
            load: () => [scaled.load, fill(scaled.A, matrix.values)],
          }
        },
      }
    },
  }
}

export const POLYNOMIAL_FAMILIES = {
  chebyshev: familyOf('Chebyshev polynomial of the diagonally scaled matrix', (scaled, interval, degree) => {
    const iterate = chebyshev(scaled, interval, degree + 1)
    return (z, r) => iterate(z, r, true)
  }),
  'least-squares': familyOf('Least-squares polynomial of the diagonally scaled matrix', leastSquares),
}
