/* The triangular solvers that go edge by edge. */
import { DIVIDE, LaidOut, PRODUCE, UNIT_HEADER } from './abi.generated'
import { Ints } from './arrays'

/** A subgraph (Picciau et al. 2016, Alg. 1). Its rows are a range of x, which stays in the cache. */
export function solveSubgraph(args: LaidOut, unit: Ints): void {
  const x = args.x
  const own = x.from(unit[0])
  const rows = unit[1]
  const pivots = args.values.from(unit[2])
  const values = pivots.from(rows)
  const edges = unit.from(UNIT_HEADER + unit[4] + 1)
  for (let row = 0; row < rows; row++) own[row] *= pivots[row]
  for (let k = 0, count = edges[-1]; k < count; k++) own[edges[2 * k]] -= values[k] * x[edges[2 * k + 1]]
}

/** One step of a producer or a consumer (Wang et al. 2018, §4.1). */
export function stepOfPair(args: LaidOut, unit: Ints): void {
  const x = args.x
  const count = unit[1]
  const values = args.values.from(unit[2])
  const ring = x.from(unit[3])
  const indices = unit.from(UNIT_HEADER)
  if (unit[0] == DIVIDE) for (let k = 0; k < count; k++) x[indices[k]] *= values[k]
  else if (unit[0] == PRODUCE) for (let k = 0; k < count; k++) ring[k] = values[k] * x[indices[k]]
  else for (let k = 0; k < count; k++) x[indices[k]] -= ring[k]
}
