/* What index.ts loads when a hierarchy is first built, so that a page which uses no multigrid does not download it. */
export { aggregation } from './aggregation/index.ts'
export { classical } from './classical/index.ts'
export { cycleOf } from './cycle.ts'
export { arraysOf, hierarchyOf } from './hierarchy.ts'
