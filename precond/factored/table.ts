import type { FactorKind } from '../../kernels/factorization.ts'
import { InputError } from '../../base/errors.ts'
import { integerOption, numberOption, oneOf } from '../../base/options.ts'
import { BLOCK_FACTORISATIONS } from './blocks/table.ts'
import { completeFactors } from './complete.ts'
import type { Factorisation, Factoriser, Options } from './factorisation.ts'
import type { Dropping } from './incomplete/dropping.ts'
import { patternLu, ssor } from './incomplete/pattern-lu.ts'
import { COMPENSATIONS, thresholdCholesky } from './incomplete/threshold-cholesky.ts'
import { thresholdLu } from './incomplete/threshold-lu.ts'
import { coloured } from './stages/colouring.ts'
import { levelFilled } from './stages/level-fill.ts'

export const FACTORISATIONS: Readonly<Record<string, Factorisation>> = {
  ic0: {
    summary: 'Incomplete Cholesky without fill',
    options: [],
    isCholesky: true,
    configure: () => onPattern('ic0'),
  },
  ilu0: { summary: 'Incomplete LU without fill', options: [], configure: () => onPattern('ilu0') },
  ic: {
    summary: 'Incomplete Cholesky with fill up to a level',
    options: ['level'],
    defaults: { level: 1 },
    isCholesky: true,
    configure: (options) => byLevel('ic0', options),
  },
  ilu: {
    summary: 'Incomplete LU with fill up to a level',
    options: ['level'],
    defaults: { level: 1 },
    configure: (options) => byLevel('ilu0', options),
  },
  ict: {
    summary: 'Incomplete Cholesky with a drop tolerance',
    options: ['drop', 'fill'],
    defaults: { drop: 1e-3, fill: 20 },
    isCholesky: true,
    configure(options) {
      const rule = droppingOf(options)
      return { factor: (A, budget) => thresholdCholesky(A, rule, budget) }
    },
  },
  mic: {
    summary: 'Modified incomplete Cholesky, which moves what it drops to the diagonal',
    options: ['fill', 'drop', 'relax', 'compensation'],
    defaults: { fill: 0, drop: 1e-3, relax: 1, compensation: 'row-sum' },
    isCholesky: true,
    configure(options) {
      const rule = {
        ...droppingOf(options),
        relax: numberOption(options.relax, 'relax', 0, 1),
        compensation: oneOf(options.compensation, COMPENSATIONS, 'compensation'),
      }
      return { factor: (A, budget) => thresholdCholesky(A, rule, budget) }
    },
  },
  ilut: {
    summary: 'Incomplete LU with a drop tolerance and pivoting',
    options: ['drop', 'fill', 'pivot'],
    defaults: { drop: 1e-5, fill: 100, pivot: 0.1, equilibrate: true, matching: true, ordering: 'amd' },
    asymmetry: 'it drops from L and U independently',
    configure(options) {
      const rule = { ...droppingOf(options), pivot: numberOption(options.pivot, 'pivot', 0, 1) }
      return { factor: (A, budget) => thresholdLu(A, rule, budget) }
    },
  },
  ssor: {
    summary: 'Symmetric successive over-relaxation',
    options: ['omega', 'steps'],
    defaults: { omega: 1, steps: 1 },
    configure: relaxation,
  },
  'mc-ilu0': {
    summary: 'Incomplete LU without fill, in multicolour order',
    options: ['colors'],
    configure: (options) => inColours(onPattern('ilu0'), options),
  },
  'mc-ssor': {
    summary: 'Symmetric successive over-relaxation in multicolour order',
    options: ['omega', 'steps', 'colors'],
    defaults: { omega: 1, steps: 1 },
    configure: (options) => inColours(relaxation(options), options),
  },
  ...BLOCK_FACTORISATIONS,
  cholesky: {
    summary: 'Complete sparse Cholesky',
    options: [],
    defaults: { equilibrate: true, ordering: 'amd' },
    isCholesky: true,
    isComplete: true,
    configure: (_options, ordering) => ({
      factor: (A, _, context) => completeFactors(A, { kind: 'cholesky', ordering }, context),
    }),
  },
  lu: {
    summary: 'Complete sparse LU with threshold pivoting',
    options: ['ordering', 'pivot'],
    defaults: { pivot: 0.01, equilibrate: true, matching: true, ordering: 'amd' },
    isComplete: true,
    configure(options, ordering) {
      const threshold = numberOption(options.pivot, 'pivot', 0, 1)
      return { factor: (A, _, context) => completeFactors(A, { kind: 'lu', ordering, threshold }, context) }
    },
  },
}

function onPattern(kind: FactorKind): Factoriser {
  if (kind === 'ilu0') return { scheduled: kind, factor: patternLu }
  return { scheduled: kind, factor: (A, budget) => thresholdCholesky(A, { drop: Infinity, fill: 0 }, budget) }
}

function byLevel(kind: FactorKind, options: Options): Factoriser {
  const level = integerOption(options.level, 'level', 0)
  return { ...onPattern(kind), stages: [(A, budget) => levelFilled(A, level, budget)] }
}

function inColours(factoriser: Factoriser, options: Options): Factoriser {
  const colors = options.colors === undefined ? Infinity : integerOption(options.colors, 'colors', 1)
  return { ...factoriser, stages: [(A) => coloured(A, colors)] }
}

function relaxation(options: Options): Factoriser {
  const omega = numberOption(options.omega, 'omega', 0, 2)
  if (omega === 0 || omega === 2) {
    const message = `omega must lie strictly between 0 and 2, but is ${omega}.`
    throw new InputError('INVALID_OPTION', message, { option: 'omega' })
  }
  return { steps: integerOption(options.steps, 'steps', 1, 100), factor: (A) => ssor(A, omega) }
}

function droppingOf({ drop, fill }: Options): Dropping {
  return { drop: numberOption(drop, 'drop', 0, 1), fill: integerOption(fill, 'fill', 0) }
}
