/* The exports of the direct solver's module. direct/kernels.ts gives their types. An object is its address. */
import { Dissection } from '../../reorder/passes/dissection'
import { Reflection } from './householder'
import { Multifrontal } from './multifrontal'
import { Ints } from './portable'
import { Residual } from './residual'
import { setHermitian } from './scalar'
import { Substitution } from './substitution'
import { VectorOperation } from './vectors'
import { enterWorkspace, Workspace } from './workspace'

export { contractLabels, hashNeighborhoods, labelTwins, listMembers } from '../../reorder/passes/compression'
export { degreeSum } from '../../reorder/passes/graph'
export { findBlocks } from '../../reorder/passes/strong-components'
export * from './analysis-exports'
export * from './factor-exports'
export { listColumns, measureFronts, resolveSlots } from './census'
export { largest } from './columns'
export { findGroups, largestOrder, measureGroups, predictKeptBytes, predictUpdateBytes } from './groups'
export { columnNorm, makeReflector, reflectColumn } from './householder'
export { setHermitian }
export { findDiagonal, gatherScaled, isMirrored, scatterScaled } from './matrix'
export {
  accumulate,
  countBothWays,
  countInColumns,
  dropRepeats,
  fillInts,
  listBothWays,
  listInColumns,
  permute,
} from './patterns'
export { scratchBytes } from './multifrontal'
export { panelWidth } from './panel'
export {
  applyScales,
  countWeakPivots,
  findMatchingCosts,
  hasWeakDiagonal,
  labelPairs,
  rebalance,
  scaleByDiagonal,
  scaleByDuals,
  scaleByRows,
} from './scaling'
export { amalgamate, measureFactor, placeRows } from './supernodes'
export { enterWorkspace, openWorkspace } from './workspace'

/** The order is that of OPERATIONS in direct/machine.ts. */
const enum Operation {
  Dissect,
  Factor,
  Substitute,
  Residual,
  Reflect,
  Project,
  Combine,
  Multiply,
}

/** One task of a graph. `job` holds the graph's operation, the address of what it works on, and whether that is Hermitian. */
export function runTask(job: Ints, task: i32, thread: i32): void {
  const subject = job[1]
  setHermitian(job[2] != 0)
  if (job[0] == Operation.Factor) changetype<Multifrontal>(subject).run(task, thread)
  else if (job[0] == Operation.Substitute) changetype<Substitution>(subject).run(task, thread)
  else if (job[0] == Operation.Residual) changetype<Residual>(subject).run(task)
  else if (job[0] == Operation.Reflect) changetype<Reflection>(subject).run(task)
  else if (job[0] == Operation.Project) changetype<VectorOperation>(subject).project(task)
  else if (job[0] == Operation.Combine) changetype<VectorOperation>(subject).combine(task, thread)
  else if (job[0] == Operation.Multiply) changetype<VectorOperation>(subject).multiply(task)
  else dissect(changetype<Ints>(subject).from(3 * task))
}

/** The fields are a workspace, the Dissection in it, and how many reads it may take, which become 0 if it is done. */
function dissect(fields: Ints): void {
  enterWorkspace(changetype<Workspace>(fields[0]))
  if (changetype<Dissection>(fields[1]).advance(fields[2])) fields[2] = 0
}
