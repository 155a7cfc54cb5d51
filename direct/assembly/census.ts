/* What a finished multifrontal factorisation holds. */
import { packedColumn } from './front'
import { frontAt } from './multifrontal'
import { Ints, Reals } from './portable'
import { magnitude, Scalars } from './scalar'
import { Substitution } from './substitution'
import { entriesOf, flopsOf, FrontTree } from './supernodes'

/**
 * Sets `totals` to the entries and flops that delayed pivots have added to one triangle, the count of delays, the
 * largest order of a front, and a bound on the slots of a solve.
 */
export function measureFronts(
  tree: FrontTree,
  fronts: usize,
  groups: i32,
  groupPtr: Ints,
  totals: Reals,
): void {
  for (let k = 0; k < 5; k++) totals[k] = 0
  for (let group = 0; group < groups; group++) {
    const end = groupPtr[group + 1]
    let slots = 0.0
    for (let s = groupPtr[group]; s < end; s++) {
      const front = frontAt(fronts, s)
      const border = front.order - front.pivots
      totals[0] += entriesOf(front.pivots, border) - entriesOf(tree.pivotsOf(s), tree.borderOf(s))
      totals[1] += flopsOf(front.pivots, border) - flopsOf(tree.pivotsOf(s), tree.borderOf(s))
      totals[2] += front.summed - front.pivots
      totals[3] = max(totals[3], front.order as f64)
      if (tree.parent[s] >= end) slots += border
    }
    const destination = tree.parent[end - 1]
    if (destination < tree.size) totals[4] += min(slots, frontAt(fronts, destination).order as f64)
  }
}

/** Fills the pivot that each element of a solve's vector stands for. */
export function resolveSlots(substitution: Substitution, isLower: bool, pivotOf: Ints): void {
  const size = substitution.pivots.size
  const slots = isLower ? substitution.lower : substitution.upper
  for (let p = 0; p < size; p++) pivotOf[p] = p
  for (let slot = slots.ptr[substitution.groups] - 1; slot >= size; slot--)
    pivotOf[slot] = pivotOf[slots.link[slot - size]]
}

/** Lists one group's columns of L or of Uᵀ below the diagonal, without zeros. Column p goes from ptr[p] on. */
export function listColumns(
  substitution: Substitution,
  group: i32,
  isLower: bool,
  pivotOf: Ints,
  ptr: Ints,
  rows: Ints,
  values: Scalars,
): void {
  let p = substitution.pivotPtr[group]
  let end = ptr[p]
  for (let s = substitution.groupPtr[group]; s < substitution.groupPtr[group + 1]; s++) {
    const front = frontAt(substitution.fronts, s)
    const triangle = isLower ? front.lower : front.upper
    const first = p
    for (let j = 0; j < front.pivots; j++) {
      const column = packedColumn(triangle.kept, front.order, j)
      for (let i = j + 1; i < front.order; i++) {
        if (magnitude(column[i]) == 0) continue
        rows[end] = i < front.pivots ? first + i : pivotOf[triangle.indices[i]]
        values[end++] = column[i]
      }
      ptr[++p] = end
    }
  }
}
