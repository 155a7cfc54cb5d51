import type { Resumable } from '../../../base/resumable.ts'
import type { Sweeping } from '../../../kernels/blocks.ts'
import { findBlockSize, MAX_BLOCK_SIZE } from '../../../matrix/bsr.ts'
import type { CsrMatrix } from '../../../matrix/csr.ts'
import { InputError } from '../../../base/errors.ts'
import { integerOption, numberOption } from '../../../base/options.ts'
import type { OrderingName } from '../../../reorder/orderings.ts'
import type { BlockFactoriser, Factorisation, Options } from '../factorisation.ts'

/** Three sweeps are the default of Rupp et al. (2016b). */
const SWEEP_DEFAULTS = { level: 0, sweeps: 3, tolerance: 0 }

const UNEVEN = 'its sweeps leave L and U at different stages of convergence'

export const BLOCK_FACTORISATIONS: Readonly<Record<string, Factorisation>> = {
  bilu: {
    summary: 'Block incomplete LU with fill up to a level, by wavefronts',
    options: ['level', 'blockSize', 'steps'],
    defaults: { level: 0, steps: 1 },
    configure: (options, ordering) => inBlocks(options, ordering),
  },
  'bilu-async': {
    summary: 'Block incomplete LU with fill up to a level, by asynchronous sweeps',
    options: ['level', 'blockSize', 'sweeps', 'tolerance', 'steps'],
    defaults: { ...SWEEP_DEFAULTS, steps: 1 },
    asymmetry: UNEVEN,
    configure: (options, ordering) => ({ ...inBlocks(options, ordering), sweeps: sweepingOf(options) }),
  },
  'chow-patel': {
    summary: 'Incomplete LU by asynchronous sweeps',
    options: ['sweeps', 'level', 'tolerance'],
    defaults: SWEEP_DEFAULTS,
    asymmetry: UNEVEN,
    configure: inScalars,
  },
  'chow-patel-ic': {
    summary: 'Incomplete Cholesky by asynchronous sweeps',
    options: ['sweeps', 'level', 'tolerance'],
    defaults: SWEEP_DEFAULTS,
    isCholesky: true,
    configure: (options, ordering) => ({ ...inScalars(options, ordering), isCholesky: true }),
  },
}

function inBlocks(options: Options, ordering: OrderingName): BlockFactoriser {
  const { blockSize, matching, parts, innerParts } = options
  const given = blockSize === undefined ? undefined : integerOption(blockSize, 'blockSize', 1, MAX_BLOCK_SIZE)
  const option = matching ? 'matching' : parts !== 1 ? 'parts' : innerParts !== 1 && 'innerParts'
  function* sizeFor(A: CsrMatrix): Resumable<number> {
    const size = given ?? (yield* findBlockSize(A))
    if (!option || size === 1) return size
    const message = `${option} moves single rows, which would break up the blocks of size ${size}. Leave it out, or set blockSize to 1.`
    throw new InputError('INVALID_OPTION', message, { option })
  }
  const steps = integerOption(options.steps ?? 1, 'steps', 1, 100)
  return { sizeFor, ordering, level: integerOption(options.level, 'level', 0), isCholesky: false, steps }
}

function inScalars(options: Options, ordering: OrderingName): BlockFactoriser {
  return { ...inBlocks({ ...options, blockSize: 1 }, ordering), sweeps: sweepingOf(options) }
}

function sweepingOf({ sweeps, tolerance }: Options): Sweeping {
  return {
    most: integerOption(sweeps, 'sweeps', 1, 10_000),
    tolerance: numberOption(tolerance, 'tolerance', 0, 1),
  }
}
