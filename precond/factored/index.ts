import { checkOptions, oneOf } from '../../base/options.ts'
import type { Family } from '../preconditioner.ts'
import { familyOf, withDefaults } from './composition.ts'
import { FACTORISATIONS } from './table.ts'

/** A fixed number, so that a solve does not depend on the machine. */
const DEFAULT_PARTS = 4

const LOCAL_FAMILIES: Readonly<Record<string, Family>> = Object.fromEntries(
  Object.entries(FACTORISATIONS).map(([name, factorisation]) => [name, familyOf(factorisation)]),
)

/** Any factorisation, named by the option `local`, with partitioning as its default. */
function decomposition(summary: string, overlap: number): Family {
  const inherited = Object.values(LOCAL_FAMILIES).flatMap((family) => family.options)
  return {
    summary,
    options: [...new Set(['parts', 'local', ...inherited])],
    configure({ local = 'ilu0', ...given }) {
      const name = oneOf(local, Object.keys(LOCAL_FAMILIES), 'local')
      const options = withDefaults({ parts: DEFAULT_PARTS, overlap }, given)
      checkOptions(options, LOCAL_FAMILIES[name].options, `local '${name}'`)
      return LOCAL_FAMILIES[name].configure(options)
    },
  }
}

export const FACTORED_FAMILIES: Readonly<Record<string, Family>> = {
  ...LOCAL_FAMILIES,
  'block-jacobi': decomposition('A factorisation of each subdomain', 0),
  ras: decomposition('Restricted additive Schwarz: a factorisation of each subdomain with its overlap', 1),
}
