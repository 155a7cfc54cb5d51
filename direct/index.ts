/*
 * The direct solver, for use inside a queued call of an engine. Load it with `import()`: it brings its own kernels.
 *
 *     const solver = await analyse(A, {}, { engine, scope, pacer })
 *     if (solver.prediction.ns < budget) await solver.factorise({ pacer })
 *     const backwardError = await solver.solve(b, x, { pacer })
 */
import { requireSquare } from '../base/checks.ts'
import { isComplex } from '../matrix/complex.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import type { OrderingName } from '../reorder/orderings.ts'
import type { Engine } from '../runtime/engine.ts'
import type { Scope } from '../runtime/memory.ts'
import { analyseMatrix } from './analysis.ts'
import type { Prediction, Size } from './blocks.ts'
import { freeBytes } from './capacity.ts'
import { Executor, type Watch } from './executor.ts'
import { Factorisation, type SolveSettings } from './factorisation.ts'
import { type DirectOptions, type FactorKind, settingsOf } from './options.ts'
import {
  type Inertia,
  inertiaOf,
  listTriangles,
  type LogDeterminant,
  logDeterminantOf,
  nullVectorsOf,
  reciprocalCondition,
  type Triangles,
} from './properties.ts'

export interface DirectContext extends Watch {
  readonly engine: Engine
  /** The solver's memory is given back with this scope, if not before. */
  readonly scope: Scope
}

/** Analyses a valid matrix, of which it keeps a copy. A matrix that no values could make regular is refused here. */
export async function analyse(
  A: CsrMatrix,
  options: DirectOptions,
  context: DirectContext,
): Promise<DirectSolver> {
  requireSquare(A, 'This factorisation', "For least squares, use lstsq, or kind: 'qr'.")
  const settings = settingsOf(options)
  const executor = await Executor.of(context.engine, isComplex(A))
  const analysis = await executor.run(analyseMatrix(executor.machine, A, settings), context)
  const solver = new DirectSolver(executor, new Factorisation(executor.machine, analysis))
  context.scope.defer(() => solver.dispose())
  return solver
}

/** An analysed matrix, and after `factorise` its factors. */
export class DirectSolver {
  private readonly executor: Executor
  private readonly factorisation: Factorisation

  constructor(executor: Executor, factorisation: Factorisation) {
    this.executor = executor
    this.factorisation = factorisation
  }

  /** What `factorise` will take if no pivot is delayed, from counts alone, and whether the runtime has room for it. */
  get prediction(): Prediction & { kind: FactorKind; ordering: OrderingName; fits: boolean } {
    const { kind, ordering, entries, flops, bytes, workBytes, ns } = this.factorisation.analysis
    return {
      kind,
      ordering,
      entries,
      flops,
      bytes,
      workBytes,
      ns,
      fits: bytes + workBytes <= freeBytes(this.executor.machine),
    }
  }

  /** What it took. */
  get stats(): Size & { kind: FactorKind; ordering: OrderingName; delays: number; zeros: number } {
    const { factors, analysis } = this.factorisation
    const { kind, entries, flops, bytes, zeros } = factors
    const delays = factors.blocks.reduce((sum, block) => sum + block.delays, 0)
    return { kind, ordering: analysis.ordering, entries, flops, bytes, delays, zeros }
  }

  factorise(watch: Watch): Promise<void> {
    return this.executor.run(this.factorisation.factorise(), watch)
  }

  /**
   * Factorises other finite values on the same pattern. If that fails, nothing can be solved until one succeeds.
   * `isIndefinite` spares the attempt at Cholesky.
   */
  update(values: Float64Array, watch: Watch, isIndefinite = false): Promise<void> {
    return this.executor.run(this.factorisation.update(values, isIndefinite), watch)
  }

  /** Sets x, which may be b, and returns its componentwise backward error. */
  solve(b: ArrayLike<number>, x: Float64Array, options: Watch & SolveSettings): Promise<number> {
    return this.solveMany([b], [x], options)
  }

  solveMany(
    B: readonly ArrayLike<number>[],
    X: readonly Float64Array[],
    options: Watch & SolveSettings,
  ): Promise<number> {
    return this.executor.run(this.factorisation.solve(B, X, options), options)
  }

  inertia(): Inertia | undefined {
    return inertiaOf(this.factorisation)
  }

  logDeterminant(): LogDeterminant {
    return logDeterminantOf(this.factorisation)
  }

  reciprocalCondition(watch: Watch): Promise<number> {
    return this.executor.run(reciprocalCondition(this.factorisation), watch)
  }

  nullVectors(watch: Watch): Promise<Float64Array[]> {
    return this.executor.run(nullVectorsOf(this.factorisation), watch)
  }

  /** It needs the option `isWhole`. */
  triangles(watch: Watch): Promise<Triangles> {
    return this.executor.run(listTriangles(this.factorisation), watch)
  }

  dispose(): void {
    this.factorisation.dispose()
  }
}
