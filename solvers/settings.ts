import { strategyNamed } from '../dag/strategies/index.ts'
import type { StrategyChoice } from '../dag/strategies/names.ts'
import { MAX_SWEEPS, omegaOption } from '../kernels/loops/gauss-seidel.ts'
import { InputError } from '../base/errors.ts'
import { SPMV_FORMATS, type SpmvFormat } from '../matrix/formats/index.ts'
import { integerOption, numberOption, oneOf } from '../base/options.ts'
import { normalise } from '../matrix/scaling.ts'
import { type OrderingName, orderingNames } from '../reorder/orderings.ts'
import { DIRECT_METHODS, type DirectMethod, isDirect } from './choose.ts'
import { type Reduce } from './equations.ts'
import { type MethodName, METHODS } from './methods/index.ts'
import { functionRecipe, type CallBack, type LinearFunction } from './operator.ts'
import { type NamedRecipe, type PreconditionerSpec, recipeOf } from '../precond/index.ts'

/** When a solve ends. */
export interface Limits {
  /** The relative residual to reach. Default: 1e-8, or the least that rounding allows if that is more. */
  readonly rtol?: number
  /** A norm of b - A x that is small enough, whatever `rtol` asks. Default 0. */
  readonly atol?: number
  /** Default 10,000. */
  readonly maxiter?: number
}

/** How the caller follows and stops a long call. */
export interface Watchers {
  readonly signal?: AbortSignal
  readonly onProgress?: (progress: Progress) => void
}

/** Checked limits, with their defaults. */
export interface Tolerance extends Required<Limits> {
  /** Whether the caller chose `rtol`. */
  readonly isNamed: boolean
}

/** How a solver works. Whatever is left out is chosen from the matrix. */
export interface SolverOptions extends Limits, Watchers {
  /** An iterative method, or a factorisation. Default: chosen from the matrix. */
  readonly method?: MethodName | DirectMethod
  /** Default: chosen from the matrix and the method. */
  readonly precond?: PreconditionerSpec | LinearFunction
  /** Renumbers the unknowns before anything else. Vectors stay in the caller's order. Default 'natural'. */
  readonly ordering?: OrderingName
  /** How the sweeps of a preconditioner are scheduled. Default 'auto'. */
  readonly strategy?: StrategyChoice
  /** How the matrix is held for its products. Default 'auto'. */
  readonly format?: SpmvFormat
  /** The most entries that factors may have. Default 100 million, or for a direct `method` all that fit. */
  readonly budget?: number
  /** Default 'mixed': large incomplete factors are rounded to single precision. 'double' keeps them as they are. */
  readonly precision?: 'mixed' | 'double'
  /** Iterations in a cycle of GMRES. Default 30. */
  readonly restart?: number
  /** The relaxation factor of SOR, between 0 and 2. Default 1. */
  readonly omega?: number
  /** Sweeps of Gauss-Seidel or SOR that are fused between one residual and the next. Default 4. */
  readonly sweeps?: number
}

/** How far a solve has come. */
export interface Progress {
  readonly iteration: number
  /** The relative residual, as the method estimates it. */
  readonly residual: number
  /** Present in the reports that come now and then while a method is set up, rather than after an iteration. */
  readonly phase?: 'setup'
}

/** What may differ from one solve to the next with the same solver. */
export interface RunOptions extends Limits, Watchers {
  /** The first guess. Default zeros. */
  readonly x0?: ArrayLike<number>
}

export const SOLVER_OPTIONS = [
  'method',
  'precond',
  'ordering',
  'strategy',
  'format',
  'budget',
  'precision',
  'rtol',
  'atol',
  'maxiter',
  'restart',
  'omega',
  'sweeps',
]
export const RUN_OPTIONS = ['x0', 'signal', 'onProgress', 'rtol', 'atol', 'maxiter']

const MAX_RESTART = 1000

/** Checked options, with their defaults. */
export interface Settings
  extends Tolerance, Required<Omit<SolverOptions, 'method' | 'precond' | keyof Watchers>> {
  readonly method?: MethodName | DirectMethod
  /** The ordering that was named for a direct method, which applies it itself. */
  readonly factorOrdering?: OrderingName
  readonly precond?: NamedRecipe
}

export function settingsOf(options: SolverOptions, callBack: CallBack): Settings {
  const { precond = 'auto', ordering = 'natural' } = options
  if (typeof precond === 'function' && ordering !== 'natural') {
    throw new InputError(
      'INVALID_OPTION',
      'A function as precond works in your order, so it takes no ordering.',
      { option: 'ordering' },
    )
  }
  const chosen = oneOf(
    options.method ?? 'auto',
    ['auto', ...(Object.keys(METHODS) as MethodName[]), ...DIRECT_METHODS],
    'method',
  )
  const order = oneOf(ordering, orderingNames, 'ordering')
  return {
    ...limitsOf(options, { rtol: 1e-8, atol: 0, isNamed: false, maxiter: 10_000 }),
    method: chosen === 'auto' ? undefined : chosen,
    precond:
      precond === 'auto'
        ? undefined
        : typeof precond === 'function'
          ? functionRecipe(precond, callBack)
          : recipeOf(precond),
    strategy: pullingStrategy(options.strategy ?? 'auto'),
    format: oneOf(options.format ?? 'auto', SPMV_FORMATS, 'format'),
    budget: numberOption(options.budget ?? (isDirect(chosen) ? Number.MAX_VALUE : 1e8), 'budget', 0),
    precision: oneOf(options.precision ?? 'mixed', ['mixed', 'double'], 'precision'),
    ordering: isDirect(chosen) ? 'natural' : order,
    factorOrdering: isDirect(chosen) && options.ordering ? order : undefined,
    restart: integerOption(options.restart ?? 30, 'restart', 1, MAX_RESTART),
    omega: omegaOption(options.omega ?? 1),
    sweeps: integerOption(options.sweeps ?? 4, 'sweeps', 1, MAX_SWEEPS),
  }
}

/** Whether the caller has named nothing that asks for a particular way of solving. */
export function leavesChoiceOpen({ method, precond, strategy, format }: Settings): boolean {
  return !method && !precond && strategy === 'auto' && format === 'auto'
}

export function limitsOf({ rtol, atol, maxiter }: Limits, defaults: Tolerance): Tolerance {
  return {
    isNamed: defaults.isNamed || (rtol ?? undefined) !== undefined,
    rtol: numberOption(rtol ?? defaults.rtol, 'rtol', 0),
    atol: numberOption(atol ?? defaults.atol, 'atol', 0),
    maxiter: integerOption(maxiter ?? defaults.maxiter, 'maxiter', 0),
  }
}

/** The same limits, with `atol` turned into the `rtol` that it amounts to for this b. */
export function relativeTo(b: Float64Array, limits: Tolerance, reduce?: Reduce): Tolerance {
  if (limits.atol === 0) return limits
  const { unit, norm } = normalise(b, reduce)
  return norm > 0
    ? { ...limits, rtol: Math.max(limits.rtol, Math.min(1, (limits.atol * unit) / norm)) }
    : limits
}

function pullingStrategy(name: unknown): string {
  const strategy = strategyNamed(name)
  if (!strategy.pushes) return strategy.name
  const message = `A solver's sweeps gather along rows, so it cannot use the strategy '${strategy.name}'.`
  throw new InputError('INVALID_OPTION', message, { option: 'strategy' })
}
