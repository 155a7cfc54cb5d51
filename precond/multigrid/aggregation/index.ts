import type { Resumable } from '../../../base/resumable.ts'
import { pivotsOf } from '../../../kernels/pivots.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { findTranspose } from '../../../matrix/structure.ts'
import type { Coarsening, Level, Transfer } from '../level.ts'
import { aggregatesOf } from './aggregates.ts'
import { smoothed, smoothedConstant } from './smoothing.ts'
import { nodeMatrix, strongEntries } from './strength.ts'
import { type Modes, piecewiseConstant, tentative } from './tentative.ts'

const PIVOTS = { what: 'the blocks of AMG', remedy: 'Try another blockSize.' }

/** Coarsening by aggregation. Without `modes`, the near-null space is the constant vector, and each row a node. */
export function aggregation(isSmoothed: boolean, threshold: number, modes?: Modes): Coarsening {
  return modes ? ofModes(isSmoothed, threshold, modes) : ofConstant(isSmoothed, threshold)
}

function ofConstant(isSmoothed: boolean, threshold: number): Coarsening {
  return function* (level) {
    const strong = yield* strongEntries(level.A, level.diagonal, threshold)
    const aggregates = aggregatesOf(level.A, strong)
    yield
    if (!isSmoothed) return yield* unsmoothed(piecewiseConstant(aggregates))
    const transfer = yield* bothWays(level, function* (side) {
      const own = side === level ? strong : yield* strongEntries(side.A, side.diagonal, threshold)
      return yield* smoothedConstant(side, own, aggregates)
    })
    return { ...transfer, sparsest: () => piecewiseConstant(aggregates) }
  }
}

function ofModes(isSmoothed: boolean, threshold: number, finest: Modes): Coarsening {
  let modes = finest
  return function* (level) {
    const nodes = yield* nodeMatrix(level.A, level.diagonal, modes.nodeOf)
    const { count, of } = aggregatesOf(nodes, yield* strongEntries(nodes, pivotsOf(nodes, PIVOTS), threshold))
    yield
    const { T, coarse } = tentative({ count, of: modes.nodeOf.map((node) => of[node]) }, modes.vectors)
    modes = coarse
    yield
    if (!isSmoothed) return yield* unsmoothed(T)
    return { ...(yield* bothWays(level, (side) => smoothed(side, T))), sparsest: () => T }
  }
}

function* unsmoothed(T: CsrMatrix): Resumable<Transfer> {
  return { P: T, R: yield* findTranspose(T) }
}

/** R is smoothed by A^T. Under convection, P^T would lean the wrong way and make the coarse matrix unstable. */
function* bothWays(level: Level, smooth: (side: Level) => Resumable<CsrMatrix>): Resumable<Transfer> {
  const P = yield* smooth(level)
  const other = level.isSymmetric ? P : yield* smooth({ ...level, A: yield* findTranspose(level.A) })
  return { P, R: yield* findTranspose(other) }
}
