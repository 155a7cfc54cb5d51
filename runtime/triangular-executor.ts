import { requireBackend, strategyFor, strategyNamed } from '../dag/strategies/index.ts'
import type { TrsvOptions } from '../kernels/loops/trsv.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { triangularOnThreads } from './cpu/triangular.ts'
import type { Engine } from './engine.ts'
import type { Scope } from './memory.ts'
import type { TriangularExecutor } from './part.ts'

export async function triangularExecutorOf(
  engine: Engine,
  scope: Scope,
  A: CsrMatrix,
  options: TrsvOptions,
  strategy: string,
  expectedRuns?: number,
): Promise<TriangularExecutor> {
  if (requireBackend(strategyNamed(strategy), engine.backend).layout) {
    const { triangularInLayout } = await import('./layouts.ts')
    return triangularInLayout(engine, scope, A, options, strategy)
  }
  if (engine.backend === 'cpu')
    return triangularOnThreads(engine, scope, A, options, strategyFor(strategy, 'cpu', expectedRuns))
  const { triangularOnDevice } = await import('./gpu/triangular.ts')
  return triangularOnDevice(await engine.device(), scope, A, options, strategyFor(strategy, 'gpu'))
}
