/* The types of what assembly/index.ts exports, which describes each. An array stands for its address. */
import type { TypedArray } from '../kernels/arena.ts'

/** The address of an object of the kernels. */
export type Handle<Name extends string> = number & { readonly handle: Name }

export type GraphHandle = Handle<'WeightedGraph'>
export type MatrixHandle = Handle<'Matrix'>
export type TreeHandle = Handle<'FrontTree'>
export type PivotsHandle = Handle<'Pivots'>
export type AssignmentHandle = Handle<'Assignment'>
type Rule = Handle<'PivotRule'>
type Ints = Int32Array
type Reals = Float64Array
/** WebAssembly returns 0 or 1. */
type Flag = number

// prettier-ignore
export interface Kernels {
  runTask(job: Ints, task: number, thread: number): void
  openWorkspace(block: Reals, bytes: number): Handle<'Workspace'>

  setHermitian(isHermitian: boolean): void

  columnNorm(column: number, from: number, to: number): number
  makeReflector(column: number, from: number, to: number, norm: number): number
  reflectColumn(column: number, reflectors: Ints, first: number, end: number): void

  fillInts(size: number, array: Ints, value: number): void
  accumulate(size: number, counts: Ints): void
  countBothWays(matrix: MatrixHandle, first: number, from: number, to: number, next: Ints): void
  listBothWays(matrix: MatrixHandle, first: number, from: number, to: number, next: Ints, adj: Ints): void
  dropRepeats(ends: Ints, seenBy: Ints, from: number, to: number, ptr: Ints, adj: Ints): void
  hashNeighborhoods(ptr: Ints, adj: Ints, from: number, to: number, hash: Ints): void
  labelTwins(ptr: Ints, adj: Ints, hash: Ints, seenBy: Ints, from: number, to: number, label: Ints,
    count: number): number
  listMembers(size: number, label: Ints, count: number, memberPtr: Ints, members: Ints, weight: Ints): void
  contractLabels(ptr: Ints, adj: Ints, label: Ints, areTwins: boolean, memberPtr: Ints, members: Ints,
    seenBy: Ints, from: number, to: number, newPtr: Ints, newAdj: Ints): void

  newGraph(size: number, ptr: Ints, adj: Ints, weight: Ints): GraphHandle
  degreeSum(graph: GraphHandle, vertices: Ints, count: number): number
  newMinimumDegree(graph: GraphHandle, order: Ints): Handle<'MinimumDegree'>
  advanceMinimumDegree(ordering: Handle<'MinimumDegree'>, reads: number): Flag
  newDissection(graph: GraphHandle, order: Ints, start: number, count: number): Handle<'Dissection'>
  spareSize(dissection: Handle<'Dissection'>): number
  giveAway(dissection: Handle<'Dissection'>): number
  newSymbolicCholesky(graph: GraphHandle, order: Ints, position: Ints, parent: Ints,
    count: Ints): Handle<'SymbolicCholesky'>
  advanceSymbolicCholesky(symbolic: Handle<'SymbolicCholesky'>, nodes: number): Flag
  measureFactor(graph: GraphHandle, order: Ints, count: Ints, totals: Reals): void

  amalgamate(graph: GraphHandle, order: Ints, parent: Ints, count: Ints, frontOf: Ints): number
  newFrontTree(size: number, order: Ints, position: Ints, pivotPtr: Ints, borderPtr: Ints, parent: Ints,
    firstDescendant: Ints): TreeHandle
  placeRows(tree: TreeHandle, graph: GraphHandle, order: Ints, parent: Ints, count: Ints, frontOf: Ints,
    memberPtr: Ints, members: Ints, placeOf: Ints): number
  newBorderSearch(tree: TreeHandle, border: Ints, graph: GraphHandle, order: Ints, frontOf: Ints,
    placeOf: Ints): Handle<'BorderSearch'>
  findBorders(search: Handle<'BorderSearch'>, to: number): void
  findGroups(tree: TreeHandle, groupPtr: Ints, isLarge: Ints): number
  measureGroups(tree: TreeHandle, groups: number, groupPtr: Ints, time: Reals, entries: Reals): void
  predictKeptBytes(tree: TreeHandle, kind: number, from: number, to: number): number
  predictUpdateBytes(tree: TreeHandle): number
  largestOrder(tree: TreeHandle): number

  newMatrix(size: number, rowPtr: Ints, blockStart: Ints, colIdx: Ints, values: Reals): MatrixHandle
  isMirrored(matrix: MatrixHandle, from: number, to: number, unmatched: Ints): Flag
  findDiagonal(matrix: MatrixHandle, diagonal: Reals): void
  findBlocks(size: number, rowPtr: Ints, colIdx: Ints, rowOf: Ints, block: Ints): number
  permute(matrix: MatrixHandle, rowOf: Ints, colOf: Ints, positionOf: Ints, block: Ints, from: number,
    to: number, result: MatrixHandle, source: Ints): void
  countInColumns(matrix: MatrixHandle, from: number, to: number, next: Ints): void
  listInColumns(matrix: MatrixHandle, from: number, to: number, next: Ints, rowIdx: Ints, source: Ints): void
  uncouple(matrix: MatrixHandle, from: number, to: number, x: Reals, isTransposed: boolean): void
  newResidual(matrix: MatrixHandle, taskPtr: Ints, b: Reals, x: Reals, largestX: number, r: Reals,
    errors: Reals): Handle<'Residual'>

  scaleByDiagonal(size: number, diagonal: Reals, scale: Reals): number
  scaleByRows(matrix: MatrixHandle, colScale: Reals, rowScale: Reals): void
  countWeakPivots(matrix: MatrixHandle, rowOf: Ints | undefined, colOf: Ints | undefined, rowScale: Reals,
    colScale: Reals, share: number): number
  rebalance(matrix: MatrixHandle, rowScale: Reals, colScale: Reals): Flag
  applyScales(matrix: MatrixHandle, rowScale: Reals, colScale: Reals): void
  findMatchingCosts(matrix: MatrixHandle, colScale: Reals, from: number, to: number, cost: Reals,
    rowLog: Reals): void
  newAssignment(matrix: MatrixHandle, cost: Reals): AssignmentHandle
  advanceAssignment(assignment: AssignmentHandle, reads: number): Flag
  finishAssignment(assignment: AssignmentHandle, size: number, rowOf: Ints): number
  scaleByDuals(assignment: AssignmentHandle, size: number, rowLog: Reals, rowScale: Reals, colScale: Reals): Flag
  hasWeakDiagonal(size: number, diagonal: Reals, scale: Reals): Flag
  labelPairs(assignment: AssignmentHandle, size: number, diagonal: Reals, scale: Reals, label: Ints): number

  gatherScaled(count: number, y: Reals, x: Reals, source?: Ints, scale?: Reals): void
  scatterScaled(count: number, y: Reals, x: Reals, destination: Ints | undefined, scale: Reals): Flag
  largest(x: Reals, from: number, to: number): number
  addVector(size: number, y: Reals, x: Reals): void
  addSquares(size: number, sums: Reals, x: Reals, weight: number): void
  fillRandom(size: number, x: Reals): void

  newPivotRule(threshold: number, negligible: number, rowThreshold: number): Rule
  newPivots(size: number, rowOf: Ints, colOf: Ints, diagonal: Reals, subdiagonal: Reals | undefined,
    inverse: Reals, inverseSubdiagonal: Reals | undefined): PivotsHandle
  invertPivots(pivots: PivotsHandle): number
  dropRounding(pivots: PivotsHandle, rowNorms: Reals, columnNorms: Reals, tolerance: number, suspect: number): number

  panelWidth(kind: number): number
  scratchBytes(kind: number, rows: number, maxOrder: number, poolBytes: number): number
  newMultifrontal(kind: number, rule: Rule, tree: TreeHandle, fronts: Reals, byColumns: MatrixHandle,
    byRows: MatrixHandle, offset: number, groupPtr: Ints, tasks: Ints): Handle<'Multifrontal'>
  reserve(job: Handle<'Multifrontal'>, kept: Reals, keptBytes: number, pool: Reals, poolBytes: number,
    groups: number): void
  reserveScratch(job: Handle<'Multifrontal'>, threads: number, maxOrder: number, poolBytes: number): void
  failureOf(job: Handle<'Multifrontal'>): number
  unusedBytes(job: Handle<'Multifrontal'>): number
  measureFronts(tree: TreeHandle, fronts: Reals, groups: number, groupPtr: Ints, totals: Reals): void

  newSlots(ptr: Ints, link: Ints): Handle<'Slots'>
  newSubstitution(fronts: Reals, pivots: PivotsHandle, groups: number, groupPtr: Ints, childPtr: Ints,
    children: Ints, pivotPtr: Ints, lower: Handle<'Slots'>, upper: Handle<'Slots'>): Handle<'Substitution'>
  gatherPivots(substitution: Handle<'Substitution'>): void
  newRenumbering(substitution: Handle<'Substitution'>, isLower: boolean, order: Ints): Handle<'Renumbering'>
  renumber(renumbering: Handle<'Renumbering'>, from: number, to: number): void
  prepareSolve(substitution: Handle<'Substitution'>, given: Reals, stride: number, count: number,
    isTransposed: boolean, x: Reals, length: number, work: Reals, maxOrder: number): void
  solveBackward(substitution: Handle<'Substitution'>, group: number): void
  resolveSlots(substitution: Handle<'Substitution'>, isLower: boolean, pivotOf: Ints): void
  listColumns(substitution: Handle<'Substitution'>, group: number, isLower: boolean, pivotOf: Ints, ptr: Ints,
    rows: Ints, values: Reals): void

  newSparseLu(matrix: MatrixHandle, blocks: number, blockPtr: Ints, pivots: PivotsHandle, ptr: Ints,
    columns: Ints, values: Reals): Handle<'SparseLu'>
  newLeftLooking(lu: Handle<'SparseLu'>, capacity: number, rule: Rule): Handle<'LeftLooking'>
  advanceLeftLooking(job: Handle<'LeftLooking'>, flops: number): number
  flopsDone(job: Handle<'LeftLooking'>): number
  solveSparse(lu: Handle<'SparseLu'>, b: Reals, x: Reals, isTransposed: boolean): void
  solveSparseForward(lu: Handle<'SparseLu'>, x: Reals, isTransposed: boolean): void
}

type Argument = number | boolean | undefined | TypedArray

/** The exports of an instance, made to take arrays of its memory. An absent array is address 0. */
export function kernelsOf({ exports }: WebAssembly.Instance): Kernels {
  const addressOf = (arg: Argument): number => (typeof arg === 'object' ? arg.byteOffset : Number(arg ?? 0))
  const wrapped = Object.entries(exports as Record<string, (...args: number[]) => number>).map(
    ([name, kernel]) => [name, (...args: Argument[]) => kernel(...args.map(addressOf))],
  )
  return Object.fromEntries(wrapped)
}
