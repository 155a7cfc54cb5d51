import { requireSquare } from '../base/checks.ts'
import type { Pattern } from '../matrix/csr.ts'
import { reverseCuthillMcKee } from './cuthill-mckee.ts'
import { oneOf } from '../base/options.ts'
import { type Resumable, runToEnd } from '../base/resumable.ts'
import { type Adjacency, findAdjacency } from './adjacency.ts'
import { nestedDissection } from './dissection.ts'
import { approximateMinimumDegree } from './amd.ts'
import { multicolor } from './multicolor.ts'
import { identity } from './permutation.ts'
import { raceLevels } from './race.ts'

export const orderingNames = ['natural', 'rcm', 'amd', 'nd', 'multicolor', 'race'] as const

export type OrderingName = (typeof orderingNames)[number]

/** The named ordering of a graph's vertices: order[new] = old. */
export function* orderGraph(graph: Adjacency, name: OrderingName): Resumable<Int32Array> {
  switch (name) {
    case 'natural':
      return identity(graph.size)
    case 'rcm':
      return reverseCuthillMcKee(graph)
    case 'amd':
      return yield* approximateMinimumDegree(graph)
    case 'nd':
      return yield* nestedDissection(graph)
    case 'multicolor':
      return multicolor(graph).order
    case 'race':
      return raceLevels(graph).order
  }
}

/** The same for a square pattern's rows and columns. */
export function* findOrdering(P: Pattern, name: OrderingName): Resumable<Int32Array> {
  requireSquare(P, 'An ordering')
  if (oneOf(name, orderingNames, 'ordering') === 'natural') return identity(P.rows)
  const graph = yield* findAdjacency(P)
  return yield* orderGraph(graph, name)
}

/** The same without a pause. */
export const orderingOf = (P: Pattern, name: OrderingName): Int32Array => runToEnd(findOrdering(P, name))
