import { refuseExtra } from '../../base/arguments.ts'
import { InputError } from '../../base/errors.ts'
import { checkOptions } from '../../base/options.ts'
import { isShared, type TypedArray } from '../../kernels/arena.ts'
import { type Loop, requireLoops } from '../../kernels/loop.ts'
import { fillStandIns, standInsAmong } from '../../kernels/loops/plain-arrays.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { PlanStats } from '../../runtime/part.ts'
import type { PlanOptions, PlanRunOptions } from '../../runtime/plan.ts'
import { arraysOf, type PlanArrays } from '../../runtime/plan-arrays.ts'
import { MatrixInput, writeCountOf } from '../../runtime/written-values.ts'
import type { Connection } from './connection.ts'
import { copiedArrays, sendable } from './loops.ts'
import { HostedResource } from './resources.ts'
import { watched } from './watch.ts'
import { withFreshValues } from './written-values.ts'

/** A `Plan` on the host. A run copies the loops' arrays there, and those that it writes back. */
export class HostedPlan extends HostedResource {
  readonly stats: PlanStats
  readonly #arrays: PlanArrays
  readonly #inputs: readonly MatrixInput[]

  /** @internal */
  static async create(
    connection: Connection,
    loops: readonly Loop[],
    options?: PlanOptions,
  ): Promise<HostedPlan> {
    requireLoops(loops)
    const [id, arrays] = [connection.newId(), arraysOf(loops)]
    const inputs = arrays.constant.map((matrix) => new MatrixInput(matrix))
    const pending = inputs.map(({ isPending }) => isPending)
    for (const array of arrays.written) writeCountOf(array).hasWriter = true
    const stats = await connection.call('createPlan', id, loops.map(sendable), pending, options)
    return new HostedPlan(connection, id, arrays, inputs, stats)
  }

  private constructor(
    connection: Connection,
    id: number,
    arrays: PlanArrays,
    inputs: readonly MatrixInput[],
    stats: PlanStats,
  ) {
    super(connection, id)
    this.stats = stats
    this.#arrays = arrays
    this.#inputs = inputs
  }

  /**
   * Runs the loops on what their arrays hold when the earlier runs have ended. If it fails, only arrays in shared
   * memory may have changed.
   */
  run(options?: PlanRunOptions): Promise<void>
  async run(options: PlanRunOptions = {}, ...extra: unknown[]): Promise<void> {
    refuseExtra(extra, 'plan.run(options)')
    checkOptions(options, ['signal', 'onProgress'], 'run')
    const { connection } = this
    const { live, written } = this.#arrays
    const { sent, returned } = copiedArrays(this.#arrays)
    const countWrite = (array: TypedArray): void => void writeCountOf(array).runs++
    return connection.inTurn(async (call) => {
      fillStandIns(standInsAmong(live))
      const results = await watched(
        connection,
        options,
        (watch) => withFreshValues(this.#inputs, (fresh) => call('runPlan', watch, this.id, sent, fresh)),
        () => 'The run was aborted.',
      ).finally(() => written.filter(isShared).forEach(countWrite))
      returned.forEach((array, index) => array.set(results[index]))
      returned.forEach(countWrite)
    })
  }

  /** Takes new values for a matrix that the plan reads, which need be named only if there are several. */
  override update(values: ArrayLike<number>, matrix?: CsrMatrix): Promise<void>
  override async update(values: ArrayLike<number>, matrix?: CsrMatrix, ...extra: unknown[]): Promise<void> {
    refuseExtra(extra, 'plan.update(values, A)')
    const isMeant = ({ source }: MatrixInput): boolean => matrix === undefined || source === matrix?.values
    const index = matrix === undefined ? undefined : this.#inputs.findIndex(isMeant)
    if (index === -1) {
      const message = 'This plan has no such matrix among those that it reads and does not write.'
      throw new InputError('INVALID_ARGUMENT', message)
    }
    return this.connection.inTurn(async (call) => {
      await call('updatePlan', this.id, values, index)
      for (const input of this.#inputs.filter(isMeant)) input.markFresh()
    })
  }
}
