/* The constructors and methods of the factorisations and solves, as functions that JavaScript can call. */
import { Random } from '../../reorder/passes/random'
import { add } from './columns'
import { Pivots } from './diagonal'
import { Kind } from './front'
import { LeftLooking, SparseLu } from './left-looking'
import { Matrix, subtractCoupling, subtractCouplingTransposed } from './matrix'
import { Multifrontal } from './multifrontal'
import { PivotRule } from './pivoting'
import { Ints, Reals } from './portable'
import { Renumbering } from './renumbering'
import { Residual } from './residual'
import { fromReal, magnitude, Scalars } from './scalar'
import { Slots, Substitution } from './substitution'
import { FrontTree } from './supernodes'

/* The matrix and the pivots */

export function newMatrix(size: i32, rowPtr: Ints, blockStart: Ints, colIdx: Ints, values: Scalars): Matrix {
  return new Matrix(size, rowPtr, blockStart, colIdx, values)
}

export function uncouple(matrix: Matrix, from: i32, to: i32, x: Scalars, isTransposed: bool): void {
  if (isTransposed) subtractCouplingTransposed(matrix, from, to, x)
  else subtractCoupling(matrix, from, to, x)
}

export function newResidual(
  matrix: Matrix,
  taskPtr: Ints,
  b: Scalars,
  x: Scalars,
  largestX: f64,
  r: Scalars,
  errors: Reals,
): Residual {
  return new Residual(matrix, taskPtr, b, x, largestX, r, errors)
}

export function addVector(size: i32, y: Scalars, x: Scalars): void {
  add(y, x, 0, size)
}

export function newPivots(
  size: i32,
  rowOf: Ints,
  colOf: Ints,
  diagonal: Scalars,
  subdiagonal: Scalars,
  inverse: Scalars,
  inverseSubdiagonal: Scalars,
): Pivots {
  return new Pivots(size, rowOf, colOf, diagonal, subdiagonal, inverse, inverseSubdiagonal)
}

export function newPivotRule(threshold: f64, negligible: f64, rowThreshold: f64): PivotRule {
  return new PivotRule(threshold, negligible, rowThreshold)
}

export function invertPivots(pivots: Pivots): f64 {
  return pivots.invert()
}

export function dropRounding(
  pivots: Pivots,
  rowNorms: Reals,
  columnNorms: Reals,
  tolerance: f64,
  suspect: f64,
): i32 {
  return pivots.dropRounding(rowNorms, columnNorms, tolerance, suspect)
}

/** Independent entries of mean 0 and variance 1. They are not just signs, whose short sums are often zero. */
export function fillRandom(size: i32, x: Scalars): void {
  const random = new Random(size)
  for (let i = 0; i < size; i++) x[i] = fromReal(((random.below(2_000_000) as f64) / 1e6 - 1) * sqrt(3.0))
}

/** sums += weight |x|². */
export function addSquares(size: i32, sums: Reals, x: Scalars, weight: f64): void {
  for (let i = 0; i < size; i++) sums[i] += weight * magnitude(x[i]) * magnitude(x[i])
}

/* Fronts */

export function newMultifrontal(
  kind: Kind,
  rule: PivotRule,
  tree: FrontTree,
  fronts: usize,
  byColumns: Matrix,
  byRows: Matrix,
  offset: i32,
  groupPtr: Ints,
  tasks: Ints,
): Multifrontal {
  return new Multifrontal(kind, rule, tree, fronts, byColumns, byRows, offset, groupPtr, tasks)
}

export function reserve(
  job: Multifrontal,
  kept: usize,
  keptBytes: usize,
  pool: usize,
  poolBytes: usize,
  groups: i32,
): void {
  job.reserve(kept, keptBytes, pool, poolBytes, groups)
}

export function reserveScratch(job: Multifrontal, threads: i32, maxOrder: i32, poolBytes: usize): void {
  job.reserveScratch(threads, maxOrder, poolBytes)
}

export function failureOf(job: Multifrontal): i32 {
  return job.failure
}

export function unusedBytes(job: Multifrontal): f64 {
  return (job.keptEnd - job.kept) as f64
}

export function newSlots(ptr: Ints, link: Ints): Slots {
  return new Slots(ptr, link)
}

export function newSubstitution(
  fronts: usize,
  pivots: Pivots,
  groups: i32,
  groupPtr: Ints,
  childPtr: Ints,
  children: Ints,
  pivotPtr: Ints,
  lower: Slots,
  upper: Slots,
): Substitution {
  return new Substitution(fronts, pivots, groups, groupPtr, childPtr, children, pivotPtr, lower, upper)
}

export function gatherPivots(substitution: Substitution): void {
  substitution.gatherPivots()
}

export function newRenumbering(substitution: Substitution, isLower: bool, order: Ints): Renumbering {
  return new Renumbering(substitution, isLower, order)
}

export function renumber(renumbering: Renumbering, from: i32, to: i32): void {
  for (let group = from; group < to; group++) renumbering.renumber(group)
}

export function prepareSolve(
  substitution: Substitution,
  given: Scalars,
  stride: i32,
  count: i32,
  isTransposed: bool,
  x: Scalars,
  length: i32,
  work: Scalars,
  maxOrder: i32,
): void {
  substitution.prepare(given, stride, count, isTransposed, x, length, work, maxOrder)
}

export function solveBackward(substitution: Substitution, group: i32): void {
  substitution.runBackward(group)
}

/* Left-looking LU */

export function newSparseLu(
  matrix: Matrix,
  blocks: i32,
  blockPtr: Ints,
  pivots: Pivots,
  ptr: Ints,
  columns: Ints,
  values: Scalars,
): SparseLu {
  return new SparseLu(matrix, blocks, blockPtr, pivots, ptr, columns, values)
}

export function newLeftLooking(lu: SparseLu, capacity: i32, rule: PivotRule): LeftLooking {
  return new LeftLooking(lu, capacity, rule)
}

export function advanceLeftLooking(job: LeftLooking, flops: f64): i32 {
  return job.advance(flops)
}

export function flopsDone(job: LeftLooking): f64 {
  return job.flops
}

export function solveSparse(lu: SparseLu, b: Scalars, x: Scalars, isTransposed: bool): void {
  if (isTransposed) lu.solveTransposed(b, x)
  else lu.solve(b, x)
}

export function solveSparseForward(lu: SparseLu, x: Scalars, isTransposed: bool): void {
  lu.solveForward(x, isTransposed)
}
