/// <reference lib="esnext.disposable" preserve="true" />
export { add, kron, matmul } from './matrix/algebra/arithmetic.ts'
export { type Assembler, assembler, type ElementMatrix } from './matrix/algebra/assembler.ts'
export { blocks, submatrix } from './matrix/algebra/blocks.ts'
export { constrain, type ConstrainedSystem } from './matrix/algebra/constrain.ts'
export { diag, diagonal, identity } from './matrix/algebra/diagonal.ts'
export { type BsrInput, type BsrMatrix, detectBlockSize, fromBsr, toBsr } from './matrix/bsr.ts'
export {
  type CscInput,
  type CscMatrix,
  fromCsc,
  fromDense,
  fromMathjs,
  type MathjsMatrix,
  type MathjsSparseJson,
  toCsc,
  toDense,
  toMathjs,
} from './matrix/convert.ts'
export { type CsrInput, type CsrMatrix, fromCsr, type Pattern } from './matrix/csr.ts'
export {
  type ErrorCode,
  ExecutionError,
  FileError,
  InputError,
  NumericalError,
  type Place,
  SparseloomError,
} from './base/errors.ts'
export type { SpmvFormat } from './matrix/formats/index.ts'
export { gallery, type GalleryFamilyName, type GalleryName, type GalleryOptions } from './gallery/index.ts'
export {
  readMatrix,
  type ReadOptions,
  readSystem,
  type LinearSystem,
  type Symmetry,
  readVector,
  type Source,
  writeMatrix,
  writeVector,
} from './matrix/io/files.ts'
export type { ComplexNumber, Dtype } from './matrix/complex.ts'
export { adjoint } from './matrix/hermitian.ts'
export { multiply, transpose } from './matrix/structure.ts'
export { fromTriplets, type Triplets } from './matrix/triplets.ts'

export { Dag } from './dag/dag.ts'
export { registerStrategy, strategies, type StrategyInfo } from './dag/strategies/index.ts'
export type { StrategyName } from './dag/strategies/names.ts'
export type { StrategyDefinition, Task, TaskGraph } from './dag/strategies/registered.ts'

export type { Loop } from './kernels/loop.ts'
export type { CustomOptions, Elements, RangeOptions } from './kernels/loops/custom.ts'
export type { Coefficient } from './kernels/loops/axpby.ts'
export type { Variables } from './kernels/loops/formula.ts'
export type { RepeatOptions } from './kernels/loops/repeat.ts'
export type { GaussSeidelOptions } from './kernels/loops/gauss-seidel.ts'
export * as loops from './kernels/loops/index.ts'
export type { SpmvOptions } from './kernels/loops/spmv.ts'
export type { TrsvOptions } from './kernels/loops/trsv.ts'

export type { PlanStats } from './runtime/part.ts'
export type { RuntimeOptions } from './runtime/engine.ts'
export type { Plan, PlanOptions, PlanProgress, PlanRunOptions } from './runtime/plan.ts'
export type { Triangular, TriangularOptions } from './runtime/triangular.ts'
export type { Tuning } from './runtime/tuning/tuning.ts'

export type { Reason } from './solvers/iterate.ts'
export type { LinearFunction, LinearOperator } from './solvers/operator.ts'
export type { PreconditionerName, PreconditionerOptions, PreconditionerSpec } from './precond/spec.ts'
export { createRuntime, type Runtime } from './api/runtime.ts'
export type { Progress, RunOptions, SolverOptions } from './solvers/settings.ts'
export { solve, type SolveOptions } from './api/solve.ts'
export type { Solver, SolveResult } from './solvers/solver.ts'

export {
  type Factor,
  factor,
  type FactorKind,
  type FactorOptions,
  type FactorSolveOptions,
  type FactorStats,
  type FactorUpdateOptions,
} from './api/factor.ts'
export type { FactorProgress } from './direct/machine.ts'
export type { Inertia, LogDeterminant } from './direct/properties.ts'

export { eigs, svds } from './api/eigs.ts'
export type {
  EigsMethod,
  EigsOperator,
  EigsOptions,
  EigsProgress,
  EigsResult,
  SvdsOptions,
  SvdsResult,
} from './solvers/eigen/options.ts'
export { lstsq } from './api/lstsq.ts'
export type { LstsqOptions, LstsqResult } from './solvers/least-squares/lstsq.ts'
