import { InputError } from '../../base/errors.ts'
import { integerOption, numberOption, oneOf } from '../../base/options.ts'
import { withScratchThroughout } from '../../base/scratch.ts'
import { Scope } from '../../runtime/memory.ts'
import type { Family, Recipe } from '../preconditioner.ts'
import { modesOf, nullSpaceOption } from './aggregation/modes.ts'
import type { Coarsening } from './level.ts'
import type * as Setup from './setup.ts'
import { type Smoother, SMOOTHERS } from './smoothers.ts'

type Options = Readonly<Record<string, unknown>>

const AGGREGATION_THRESHOLD = 0.25
const CLASSICAL_THRESHOLD = 0.25

/** The coarsest level is inverted in cubic time, against the passes that one more level adds to each cycle. */
const DEFAULT_COARSE_SIZE = 120
const MAX_COARSE_SIZE = 2000

const MAX_LEVELS = 25
const MAX_SWEEPS = 20

function configure(options: Options): Recipe {
  const coarseningFor = configureCoarsening(options)
  const names = Object.keys(SMOOTHERS) as (keyof typeof SMOOTHERS)[]
  const smoother = SMOOTHERS[oneOf(options.smoother ?? 'gauss-seidel', names, 'smoother')]
  const settings = {
    smoother,
    lanczosSteps: smoother.lanczosSteps,
    lanczosRows: (smoother as Smoother).lanczosRows,
    sweeps: integerOption(options.sweeps ?? smoother.defaultSweeps, 'sweeps', 1, MAX_SWEEPS),
    cycle: oneOf(options.cycle ?? 'v', ['v', 'w'], 'cycle'),
    coarseSize: integerOption(options.coarseSize ?? DEFAULT_COARSE_SIZE, 'coarseSize', 1, MAX_COARSE_SIZE),
    maxLevels: integerOption(options.maxLevels ?? MAX_LEVELS, 'maxLevels', 1, MAX_LEVELS),
  }
  return {
    async create(A, context) {
      const { engine, pacer, budget } = context
      const setup = await import('./setup.ts')
      // Beside a matrix that is in the runtime's memory, the set-up runs compiled and on threads.
      const scope = engine.heap.holds(A.values) ? new Scope(engine.heap) : undefined
      if (scope) context.scope.defer(scope.dispose.bind(scope))
      const hierarchy = await pacer.run(
        withScratchThroughout(scope, setup.hierarchyOf(A, coarseningFor(setup, A.rows), settings, budget)),
      )
      scope?.keepOnly(setup.arraysOf(hierarchy))
      return setup.cycleOf(hierarchy, settings, context)
    },
  }
}

function configureCoarsening(options: Options): (setup: typeof Setup, rows: number) => Coarsening {
  const name = oneOf(
    options.coarsening ?? 'smoothed',
    ['smoothed', 'plain', 'ruge-stuben', 'cljp'],
    'coarsening',
  )
  const isAggregation = name === 'smoothed' || name === 'plain'
  for (const option of isAggregation ? ['interpolation'] : ['nullSpace', 'blockSize']) {
    if (options[option] === undefined) continue
    const takers = isAggregation ? "'ruge-stuben' or 'cljp'" : "'smoothed' or 'plain'"
    const message = `${option} needs coarsening: ${takers}, but coarsening is '${name}'.`
    throw new InputError('INVALID_OPTION', message, { option })
  }
  const usual = isAggregation ? AGGREGATION_THRESHOLD : CLASSICAL_THRESHOLD
  const threshold = numberOption(options.threshold ?? usual, 'threshold', 0, 1)
  if (!isAggregation) {
    const how = oneOf(options.interpolation ?? 'standard', ['direct', 'standard'], 'interpolation')
    return ({ classical }) => classical(name, how, threshold)
  }
  const blockSize = integerOption(options.blockSize ?? 1, 'blockSize', 1)
  const nullSpace = nullSpaceOption(options.nullSpace)
  return ({ aggregation }, rows) =>
    aggregation(name === 'smoothed', threshold, modesOf(rows, blockSize, nullSpace))
}

export const MULTIGRID_FAMILIES = {
  amg: {
    summary: 'Algebraic multigrid, by aggregation or classical coarsening',
    options: [
      'coarsening',
      'interpolation',
      'threshold',
      'nullSpace',
      'blockSize',
      'smoother',
      'sweeps',
      'cycle',
      'coarseSize',
      'maxLevels',
    ],
    configure,
  },
} satisfies Record<string, Family>
