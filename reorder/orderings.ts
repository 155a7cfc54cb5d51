import { requireSquare } from '../base/checks.ts'
import type { Pattern } from '../matrix/csr.ts'
import { reverseCuthillMcKee } from './cuthill-mckee.ts'
import { oneOf } from '../base/options.ts'
import { adjacencyOf } from './adjacency.ts'
import { nestedDissection } from './dissection.ts'
import { approximateMinimumDegree } from './minimum-degree/amd.ts'
import { multicolor } from './multicolor.ts'
import { identity } from './permutation.ts'
import { raceLevels } from './race.ts'

export const orderingNames = ['natural', 'rcm', 'amd', 'nd', 'multicolor', 'race'] as const

export type OrderingName = (typeof orderingNames)[number]

const orderings: Record<OrderingName, (P: Pattern) => Int32Array> = {
  natural: (P) => identity(P.rows),
  rcm: (P) => reverseCuthillMcKee(adjacencyOf(P)),
  amd: (P) => approximateMinimumDegree(adjacencyOf(P)),
  nd: (P) => nestedDissection(adjacencyOf(P)),
  multicolor: (P) => multicolor(adjacencyOf(P)).order,
  race: (P) => raceLevels(adjacencyOf(P)).order,
}

/** The named ordering of a square pattern's rows and columns: order[new] = old. */
export function orderingOf(P: Pattern, name: OrderingName): Int32Array {
  requireSquare(P, 'An ordering')
  return orderings[oneOf(name, orderingNames, 'ordering')](P)
}
