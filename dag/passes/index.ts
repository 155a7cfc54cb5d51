export { assignBundles } from './bundles.ts'
export { contract, findLevels, findSplits, scatterByLabel } from './graphs.ts'
