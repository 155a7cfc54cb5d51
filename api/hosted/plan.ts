import { InputError } from '../../base/errors.ts'
import { checkOptions } from '../../base/options.ts'
import type { TypedArray } from '../../kernels/arena.ts'
import type { Loop } from '../../kernels/loop.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { PlanStats } from '../../runtime/part.ts'
import type { PlanRunOptions } from '../../runtime/plan.ts'
import type { Connection } from './connection.ts'
import { arraysOf, valuesOf } from './loops.ts'
import { HostedResource } from './resources.ts'
import { watched } from './watch.ts'

/** A `Plan` on the host. A run copies the loops' arrays there, and those that it writes back. */
export class HostedPlan extends HostedResource {
  readonly stats: PlanStats
  readonly #arrays: { used: TypedArray[]; written: TypedArray[] }
  readonly #values: Float64Array[]

  /** @internal */
  constructor(connection: Connection, id: number, loops: readonly Loop[], stats: PlanStats) {
    super(connection, id)
    this.stats = stats
    this.#arrays = arraysOf(loops)
    this.#values = valuesOf(loops)
  }

  /** Runs the loops on what their arrays hold when the earlier runs have ended. If it fails, none is changed. */
  async run(options: PlanRunOptions = {}): Promise<void> {
    checkOptions(options, ['signal', 'onProgress'], 'run')
    const { connection } = this
    const { used, written } = this.#arrays
    return connection.inTurn(async (call) => {
      const results = await watched(
        connection,
        options,
        (watch) => call('runPlan', watch, this.id, used),
        () => 'The run was aborted.',
      )
      written.forEach((array, index) => array.set(results[index]))
    })
  }

  /** Takes new values for a matrix that the plan reads, which need be named only if there are several. */
  override async update(values: ArrayLike<number>, matrix?: CsrMatrix): Promise<void> {
    const index = matrix === undefined ? undefined : this.#values.indexOf(matrix?.values)
    if (index === -1) throw new InputError('INVALID_ARGUMENT', 'This plan has no such matrix.')
    return this.connection.inTurn((call) => call('updatePlan', this.id, values, index))
  }
}
