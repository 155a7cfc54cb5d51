/* The strategies that choose among the others: `tune` by timing them, `select` by what it has learned. */
import { featuresOf, ranking } from '../../dag/schemes/selector.ts'
import { TRAINING } from '../../dag/schemes/training.ts'
import { STRATEGIES } from '../../dag/strategies/index.ts'
import { reals } from '../../kernels/arena.ts'
import { substitution, type TrsvOptions } from '../../kernels/loops/trsv.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { Engine } from '../engine.ts'
import { triangularExecutorOf } from '../triangular-executor.ts'
import { medianMs, search } from './search.ts'
import { subjectOf, type Tuning, tuningOf } from './tuning.ts'

/** On one loop the first five repeat others. Like the push forms, the last does not repeat bit for bit. */
const LEFT_OUT = ['unfused', 'wavefront', 'ico', 'ico-rows', 'work-stealing', 'tile-syncfree']

export async function tune(
  engine: Engine,
  A: CsrMatrix,
  options: TrsvOptions,
  budgetMs: number,
): Promise<Tuning> {
  const { backend } = engine
  const named = STRATEGIES.filter(({ backends, pushes }) => backends.includes(backend) && !pushes)
    .map(({ name }) => name)
    .filter((name) => !LEFT_OUT.includes(name) && !(name.startsWith('race') && options.by === 'columns'))
  const timeOf = (strategy: string): Promise<number> =>
    engine.borrow(async (scope) => {
      const [b, x] = [reals(scope, A.rows).fill(1), reals(scope, A.rows)]
      const executor = await triangularExecutorOf(engine, scope, A, options, strategy)
      return medianMs(() => executor.solve(b, x, 1))
    })
  const deadline = performance.now() + budgetMs
  const timings = await search(timeOf, named, backend, () => performance.now() < deadline)
  return tuningOf(subjectOf(A, options, backend), engine.team.threads, timings)
}

export function select(engine: Engine, A: CsrMatrix, options: TrsvOptions): string {
  const features = engine.inspect(() => featuresOf(substitution(A, options).shape.graph))
  return ranking(features, TRAINING)[0]
}
