import { refuseExtra } from '../../base/arguments.ts'
import { requireVector } from '../../kernels/loop.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { PlanStats } from '../../runtime/part.ts'
import type { TriangularOptions } from '../../runtime/triangular.ts'
import { asVector } from '../../runtime/values.ts'
import { MatrixInput } from '../../runtime/written-values.ts'
import type { Connection } from './connection.ts'
import { HostedResource } from './resources.ts'
import { withFreshValues } from './written-values.ts'

/** A `Triangular` on the host. Its calls wait for the earlier runs of plans, which may write its matrix. */
export class HostedTriangular extends HostedResource {
  readonly stats: PlanStats
  /** Its matrix, or nothing if no plan could write that. */
  readonly #inputs: readonly MatrixInput[]

  /** @internal */
  static async create(
    connection: Connection,
    A: CsrMatrix,
    options?: TriangularOptions,
  ): Promise<HostedTriangular> {
    const id = connection.newId()
    const inputs = ArrayBuffer.isView(A?.values) ? [new MatrixInput(A)] : []
    const pending = inputs.map(({ isPending }) => isPending)
    const stats = await connection.call('createTriangular', id, A, pending, options)
    return new HostedTriangular(connection, id, inputs, stats)
  }

  private constructor(connection: Connection, id: number, inputs: readonly MatrixInput[], stats: PlanStats) {
    super(connection, id)
    this.stats = stats
    this.#inputs = inputs
  }

  /** x = T^-1 b, in the caller's row order. Returns x, which may be b, or is a new array if none is given. */
  solve(b: ArrayLike<number>, x?: Float64Array): Promise<Float64Array>
  async solve(b: ArrayLike<number>, x?: Float64Array, ...extra: unknown[]): Promise<Float64Array> {
    refuseExtra(extra, 'solve(b, x)')
    return this.#run('solve', copyOf(b, 'b'), x)
  }

  /** Solves for several right-hand sides: element i of the kth of `count` is B[i * count + k]. */
  solveMany(B: ArrayLike<number>, X?: Float64Array): Promise<Float64Array>
  async solveMany(B: ArrayLike<number>, X?: Float64Array, ...extra: unknown[]): Promise<Float64Array> {
    refuseExtra(extra, 'solveMany(B, X)')
    return this.#run('solveMany', copyOf(B, 'B'), X)
  }

  /** Takes new values, in the order of the matrix's `values`, without a new inspection. */
  override update(values: ArrayLike<number>): Promise<void>
  override async update(values: ArrayLike<number>, ...extra: unknown[]): Promise<void> {
    refuseExtra(extra, 'update(values)')
    const copy = copyOf(values, 'values')
    return this.connection.inTurn(async (call) => {
      await call('update', this.id, copy)
      for (const input of this.#inputs) input.markFresh()
    })
  }

  async #run(method: 'solve' | 'solveMany', b: Float64Array, x?: Float64Array): Promise<Float64Array> {
    const result = await this.connection.inTurn((call) =>
      withFreshValues(this.#inputs, (fresh) => call('substitute', this.id, method, b, fresh)),
    )
    if (x === undefined) return result
    requireVector(x, result.length, 'x')
    x.set(result)
    return x
  }
}

/** An argument as it is now, since the caller may change it before the call has its turn. */
function copyOf(v: ArrayLike<number>, name: string): Float64Array {
  return v instanceof Float64Array ? v.slice() : asVector(v, name)
}
