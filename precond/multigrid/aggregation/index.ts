import { pivotsOf } from '../../../kernels/pivots.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { transpose } from '../../../matrix/structure.ts'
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
  return (level) => {
    const strong = strongEntries(level.A, level.diagonal, threshold)
    const aggregates = aggregatesOf(level.A, strong)
    if (!isSmoothed) return unsmoothed(piecewiseConstant(aggregates))
    return bothWays(level, (side) =>
      smoothedConstant(
        side,
        side === level ? strong : strongEntries(side.A, side.diagonal, threshold),
        aggregates,
      ),
    )
  }
}

function ofModes(isSmoothed: boolean, threshold: number, finest: Modes): Coarsening {
  let modes = finest
  return (level) => {
    const nodes = nodeMatrix(level.A, level.diagonal, modes.nodeOf)
    const { count, of } = aggregatesOf(nodes, strongEntries(nodes, pivotsOf(nodes, PIVOTS), threshold))
    const { T, coarse } = tentative({ count, of: modes.nodeOf.map((node) => of[node]) }, modes.vectors)
    modes = coarse
    return isSmoothed ? bothWays(level, (side) => smoothed(side, T)) : unsmoothed(T)
  }
}

function unsmoothed(T: CsrMatrix): Transfer {
  return { P: T, R: transpose(T) }
}

/** R is smoothed by A^T. Under convection, P^T would lean the wrong way and make the coarse matrix unstable. */
function bothWays(level: Level, smooth: (side: Level) => CsrMatrix): Transfer {
  const P = smooth(level)
  return { P, R: transpose(level.isSymmetric ? P : smooth({ ...level, A: transpose(level.A) })) }
}
