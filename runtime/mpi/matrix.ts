import { refuseExtra } from '../../base/arguments.ts'
import { asCsr, type CsrMatrix } from '../../matrix/csr.ts'
import { InputError } from '../../base/errors.ts'
import { multiply } from '../../matrix/structure.ts'
import { finiteValues } from '../values.ts'
import type { Communicator } from './communicator.ts'
import { Distribution } from './distribution.ts'
import { Halo } from './halo.ts'

/** A square matrix whose rows are spread over the ranks, in their order. Its vectors are spread alike. */
export class DistributedMatrix {
  /** The rows of the whole matrix. */
  readonly rows: number
  readonly entries: number
  /** The number in the whole matrix of this rank's first row. */
  readonly first: number
  /** This rank's rows, with the columns of the whole matrix. */
  readonly local: CsrMatrix
  /** @internal */
  readonly distribution: Distribution
  readonly #comm: Communicator
  #halo?: Halo

  /** @internal */
  static async create(
    comm: Communicator,
    rowsOf: () => CsrMatrix | Promise<CsrMatrix>,
  ): Promise<DistributedMatrix> {
    const local = await comm.together(async () => asCsr(await rowsOf(), 'sparseloom/mpi'))
    const distribution = new Distribution(comm, local.rows)
    await comm.together(() => {
      if (local.cols === distribution.total) return
      throw new InputError(
        'NOT_SQUARE',
        `The ranks hold ${distribution.total} rows in all, so cols must be that, but is ${local.cols}.`,
      )
    })
    return new DistributedMatrix(comm, local, distribution)
  }

  private constructor(comm: Communicator, local: CsrMatrix, distribution: Distribution) {
    this.#comm = comm
    this.local = local
    this.distribution = distribution
    this.rows = distribution.total
    this.first = distribution.first
    this.entries = comm.reduce(Float64Array.of(local.values.length), 'sum')[0]
  }

  /** @internal Collective, the first time. */
  get halo(): Halo {
    return (this.#halo ??= new Halo(this.#comm, this.local, this.distribution))
  }

  /** This rank's part of A x, from its part of x. */
  multiply(x: ArrayLike<number>): Promise<Float64Array>
  async multiply(x: ArrayLike<number>, ...extra: unknown[]): Promise<Float64Array> {
    const array = await this.#comm.together(() => {
      refuseExtra(extra, 'multiply(x)')
      return finiteValues(x, this.local.rows, 'x')
    })
    this.halo.start({ array })
    const y = multiply(this.halo.interior, array)
    this.halo.finish({ array: y })
    return y
  }
}
