/* The constructors and methods of the analysis, as functions that JavaScript can call. */
import { Assignment } from '../../reorder/passes/assignment'
import { Dissection } from '../../reorder/passes/dissection'
import { SymbolicCholesky } from '../../reorder/passes/elimination-tree'
import { WeightedGraph } from '../../reorder/passes/graph'
import { MinimumDegree } from '../../reorder/passes/minimum-degree'
import { Matrix } from './matrix'
import { Ints, Reals } from './portable'
import { BorderSearch, FrontTree } from './supernodes'

export function newGraph(size: i32, ptr: Ints, adj: Ints, weight: Ints): WeightedGraph {
  return new WeightedGraph(size, ptr, adj, weight)
}

export function newMinimumDegree(graph: WeightedGraph, order: Ints): MinimumDegree {
  return new MinimumDegree(graph, graph.size, order)
}

export function advanceMinimumDegree(ordering: MinimumDegree, reads: f64): bool {
  return ordering.advance(reads)
}

export function newSymbolicCholesky(
  graph: WeightedGraph,
  order: Ints,
  position: Ints,
  parent: Ints,
  count: Ints,
): SymbolicCholesky {
  return new SymbolicCholesky(graph, order, position, parent, count)
}

export function advanceSymbolicCholesky(symbolic: SymbolicCholesky, nodes: i32): bool {
  return symbolic.advance(nodes)
}

export function newDissection(graph: WeightedGraph, order: Ints, start: i32, count: i32): Dissection {
  return new Dissection(graph, order, start, count)
}

export function spareSize(dissection: Dissection): i32 {
  return dissection.spareSize
}

export function giveAway(dissection: Dissection): i32 {
  return dissection.giveAway()
}

export function newAssignment(matrix: Matrix, cost: Reals): Assignment {
  return new Assignment(matrix.size, matrix.rowPtr, matrix.colIdx, cost)
}

export function advanceAssignment(assignment: Assignment, reads: f64): bool {
  return assignment.advance(reads)
}

/** Fills the row matched to each column, with the leftovers paired. Returns the first row that was left over, or -1. */
export function finishAssignment(assignment: Assignment, size: i32, rowOf: Ints): i32 {
  assignment.pairLeftovers()
  for (let col = 0; col < size; col++) rowOf[col] = assignment.rowOf[col]
  for (let row = 0; row < size; row++) if (assignment.colOf[row] < 0) return row
  return -1
}

export function newFrontTree(
  size: i32,
  order: Ints,
  position: Ints,
  pivotPtr: Ints,
  borderPtr: Ints,
  parent: Ints,
  firstDescendant: Ints,
): FrontTree {
  return new FrontTree(
    size,
    order,
    position,
    pivotPtr,
    borderPtr,
    changetype<Ints>(0),
    parent,
    firstDescendant,
  )
}

export function newBorderSearch(
  tree: FrontTree,
  border: Ints,
  graph: WeightedGraph,
  order: Ints,
  frontOf: Ints,
  placeOf: Ints,
): BorderSearch {
  return new BorderSearch(tree, border, graph, order, frontOf, placeOf)
}

export function findBorders(search: BorderSearch, to: i32): void {
  search.advanceTo(to)
}
