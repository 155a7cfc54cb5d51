/* The choices that every factorisation shares: scaling, matching, partitioning, ordering and the way of applying. */
import { booleanOption, integerOption, oneOf } from '../../base/options.ts'
import { findOrdering, orderingNames } from '../../reorder/orderings.ts'
import { APPLY_OPTIONS, configureApplication } from '../applying/index.ts'
import type { Family, Recipe } from '../preconditioner.ts'
import { build } from './build.ts'
import type { Factorisation, Options } from './factorisation.ts'
import { equilibrated, matched, reordered } from './stages/rearranging.ts'
import type { Stage } from './stages/stage.ts'
import { type Cut, subdomains } from './stages/subdomains.ts'

const SHARED_DEFAULTS = {
  ordering: 'natural',
  equilibrate: false,
  matching: false,
  parts: 1,
  overlap: 0,
  innerParts: 1,
  innerOverlap: undefined,
  symmetric: false,
}

/** Options over their defaults. An undefined option counts as left out. */
export function withDefaults(defaults: Options, options: Options): Options {
  return {
    ...defaults,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  }
}

export function familyOf(factorisation: Factorisation): Family {
  const { summary, options, defaults, isCholesky } = factorisation
  const shared = Object.keys(SHARED_DEFAULTS).filter((name) => name !== 'matching' || !isCholesky)
  return {
    summary,
    options: [...new Set([...options, ...shared, ...APPLY_OPTIONS])],
    configure: (given) => recipeOf(factorisation, withDefaults({ ...SHARED_DEFAULTS, ...defaults }, given)),
  }
}

function recipeOf(factorisation: Factorisation, options: Options): Recipe {
  const ordering = oneOf(options.ordering, orderingNames, 'ordering')
  const isMatched = booleanOption(options.matching, 'matching')
  const isAdditive = booleanOption(options.symmetric, 'symmetric')
  const cuts = cutsOf(options)
  const factoriser = factorisation.configure(options, ordering)
  const application = configureApplication(options)

  // Matching precedes the cut, so that every subdomain has a diagonal to pivot on.
  const stages: Stage[] = []
  const needsStages = !factorisation.isComplete || cuts.length > 0
  if (booleanOption(options.equilibrate, 'equilibrate') && needsStages) stages.push(equilibrated)
  if (isMatched && needsStages) stages.push(matched)
  if (cuts.length > 0) stages.push((A, budget) => subdomains(A, cuts, isAdditive, budget))
  if ('factor' in factoriser) {
    if (ordering !== 'natural' && !factorisation.isComplete)
      stages.push(function* (A) {
        return yield* reordered(A, yield* findOrdering(A, ordering))
      })
    stages.push(...(factoriser.stages ?? []))
  }

  let asymmetry = factorisation.isCholesky ? undefined : (factorisation.asymmetry ?? application.asymmetry)
  if (isMatched && !(factorisation.isComplete && cuts.length === 0 && application.isExact)) {
    asymmetry ??= 'matching permutes and scales the rows apart from the columns'
  }
  if (!isAdditive && cuts.some(({ overlap }) => overlap > 0)) {
    asymmetry ??= 'restricted Schwarz reads the overlap but does not write it (symmetric=true does both)'
  }
  return {
    create: (A, context) => build(A, stages, factoriser, application, context),
    needsSymmetry: factorisation.isCholesky,
    asymmetry,
  }
}

function cutsOf(options: Options): Cut[] {
  const overlap = integerOption(options.overlap, 'overlap', 0)
  const outer = { parts: integerOption(options.parts, 'parts', 1), overlap }
  const inner = {
    parts: integerOption(options.innerParts, 'innerParts', 1),
    overlap: integerOption(options.innerOverlap ?? overlap, 'innerOverlap', 0),
  }
  return [outer, inner].filter(({ parts }) => parts > 1)
}
