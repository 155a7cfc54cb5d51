import { refuseExtra } from '../base/arguments.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import type { PreconditionerCheck } from '../precond/spec.ts'
import { checkOptions } from '../base/options.ts'
import { RUNTIME_OPTIONS, type RuntimeOptions } from '../runtime/engine.ts'
import { withSharedEngine } from '../runtime/shared-engine.ts'
import type { LinearOperator } from '../solvers/operator.ts'
import { RUN_OPTIONS, type RunOptions, SOLVER_OPTIONS, type SolverOptions } from '../solvers/settings.ts'
import { Solver, type SolveResult } from '../solvers/solver.ts'

/** The options of a solver, of its one solve, and of the runtime that they use. */
export interface SolveOptions extends SolverOptions, RunOptions, RuntimeOptions {}

const SOLVE_OPTIONS = [...new Set([...SOLVER_OPTIONS, ...RUN_OPTIONS, ...RUNTIME_OPTIONS])]

/** Solves A x = b once. For several right-hand sides, `rt.solver` sets up only once. */
export function solve<const Precond>(
  A: CsrMatrix | LinearOperator,
  b: ArrayLike<number>,
  options?: SolveOptions & PreconditionerCheck<Precond>,
): Promise<SolveResult>
export async function solve<const Precond>(
  A: CsrMatrix | LinearOperator,
  b: ArrayLike<number>,
  options: SolveOptions & PreconditionerCheck<Precond> = {},
  ...extra: unknown[]
): Promise<SolveResult> {
  refuseExtra(extra, 'solve(A, b, options)')
  checkOptions(options, SOLVE_OPTIONS, 'solve')
  const { threads, backend, ...settings }: SolveOptions = options
  return withSharedEngine({ threads, backend }, (engine) => Solver.solveOnce(engine, A, b, settings))
}
