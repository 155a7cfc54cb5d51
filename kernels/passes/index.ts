/* The passes that are compiled into the kernels: see base/passes.ts. */
export { assignBundles, sortBundles } from '../../dag/passes/bundles.ts'
export {
  contract,
  findLevels,
  findSplits,
  labelItems,
  listTriangle,
  scatterByLabel,
  scatterRanges,
  sumCosts,
} from '../../dag/passes/graphs.ts'
export { cutIntoChunks, growFromReady, placeInBands } from '../../dag/passes/tiles.ts'
export { permuteRows, searchFrom } from '../../matrix/passes/permutation.ts'
export { multiplyLanes } from '../../matrix/passes/product.ts'
export {
  addUpRows,
  checkRows,
  countColumns,
  findPivots,
  matchMirrors,
  scatterColumns,
  subtractRows,
} from '../../matrix/passes/rows.ts'
export {
  clearReals,
  copyScaled,
  findLargest,
  findLargestGap,
  gatherScaled,
  scatterScaled,
  sumSquares,
} from '../../matrix/passes/vectors.ts'
export { aggregate, findUnits, markStrong, restrictMagnitudes, smoothLanes } from './aggregation.ts'
export { compareDiagonal, holdInOrder, spreadHold } from './contrast.ts'
export { groundRows, measureResidual, sizeRows, sizeScaled, surveyRows } from './equations.ts'
export { advanceLanczos, boundSpectrum, startLanczos, subtractLanczos } from './lanczos.ts'
export { listReached, markDistances, measureRows, placeRows } from './storage.ts'
