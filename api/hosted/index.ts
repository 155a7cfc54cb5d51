/// <reference lib="esnext.disposable" preserve="true" />
export type { HostedFactor } from './factor.ts'
export type { HostedPlan } from './plan.ts'
export type { HostedSolver } from './resources.ts'
export type { HostedTriangular } from './triangular.ts'
export {
  createHostedRuntime,
  type HostedRuntime,
  type HostedSolveOptions,
  type HostedSolverOptions,
} from './runtime.ts'
