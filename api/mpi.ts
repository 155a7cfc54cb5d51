/* The entry point sparseloom/mpi. Every call is collective: all ranks make it, in the same order. */
import { cpus } from 'node:os'
import { refuseExtra } from '../base/arguments.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { type GalleryOptions, galleryRows } from '../gallery/index.ts'
import { type ReadOptions, readRows } from '../matrix/io/files.ts'
import { checkOptions } from '../base/options.ts'
import type { Share } from '../matrix/share.ts'
import { availableCores } from '../runtime/cpu/host.ts'
import { Engine, RUNTIME_OPTIONS, type RuntimeOptions } from '../runtime/engine.ts'
import { Communicator } from '../runtime/mpi/communicator.ts'
import { joined } from '../runtime/mpi/distribution.ts'
import { DistributedMatrix } from '../runtime/mpi/matrix.ts'
import { DistributedTriangular, type DistributedTriangularOptions } from '../runtime/mpi/triangular.ts'
import { asVector } from '../runtime/values.ts'
import { DistributedSolver, type DistributedSolverOptions } from '../solvers/mpi/solver.ts'

export type { Cluster } from '../dag/block-cyclic.ts'
export type { DistributedStats } from '../runtime/mpi/triangular.ts'
export type { DistributedResult, DistributedRunOptions } from '../solvers/mpi/solver.ts'
export type {
  DistributedMatrix,
  DistributedSolver,
  DistributedSolverOptions,
  DistributedTriangular,
  DistributedTriangularOptions,
  World,
}

/** One rank's view of a job: its own runtime, and its link to the others. */
class World {
  readonly rank: number
  readonly size: number
  /** @internal */
  readonly comm: Communicator
  readonly #engine: Engine

  /** @internal */
  constructor(comm: Communicator, engine: Engine) {
    this.comm = comm
    this.#engine = engine
    this.rank = comm.rank
    this.size = comm.size
  }

  /** The matrix of which this rank gives some consecutive rows, or none, with the columns of the whole. */
  matrix(rows: CsrMatrix): Promise<DistributedMatrix>
  async matrix(rows: CsrMatrix, ...extra: unknown[]): Promise<DistributedMatrix> {
    await this.comm.together(() => refuseExtra(extra, 'world.matrix(rows)'))
    return DistributedMatrix.create(this.comm, () => rows)
  }

  /** A problem from the gallery, of which each rank builds an even share. */
  gallery(name: string, options?: GalleryOptions): Promise<DistributedMatrix>
  async gallery(name: string, options?: GalleryOptions, ...extra: unknown[]): Promise<DistributedMatrix> {
    await this.comm.together(() => refuseExtra(extra, 'world.gallery(name, options)'))
    return DistributedMatrix.create(this.comm, () => galleryRows(name, options, this.#share))
  }

  /** A file, which each rank reads, keeping an even share. */
  readMatrix(path: string | URL, options?: ReadOptions): Promise<DistributedMatrix>
  async readMatrix(
    path: string | URL,
    options?: ReadOptions,
    ...extra: unknown[]
  ): Promise<DistributedMatrix> {
    await this.comm.together(() => refuseExtra(extra, 'world.readMatrix(path, options)'))
    return DistributedMatrix.create(this.comm, () => readRows(path, options, this.#share))
  }

  solver(A: DistributedMatrix, options?: DistributedSolverOptions): Promise<DistributedSolver>
  async solver(
    A: DistributedMatrix,
    options?: DistributedSolverOptions,
    ...extra: unknown[]
  ): Promise<DistributedSolver> {
    await this.comm.together(() => refuseExtra(extra, 'world.solver(A, options)'))
    return DistributedSolver.create(this.comm, this.#engine, A, options)
  }

  triangular(A: DistributedMatrix, options?: DistributedTriangularOptions): Promise<DistributedTriangular>
  async triangular(
    A: DistributedMatrix,
    options?: DistributedTriangularOptions,
    ...extra: unknown[]
  ): Promise<DistributedTriangular> {
    await this.comm.together(() => refuseExtra(extra, 'world.triangular(A, options)'))
    return DistributedTriangular.create(this.comm, this.#engine, A, options)
  }

  /** On rank 0, the whole of a vector. On the others, an empty array. */
  gather(part: ArrayLike<number>): Float64Array
  gather(part: ArrayLike<number>, ...extra: unknown[]): Float64Array {
    refuseExtra(extra, 'world.gather(part)')
    const own = asVector(part, 'part')
    return joined(
      this.comm.exchange(
        Array.from({ length: this.size }, (_, rank) => (rank === 0 ? own : new Float64Array(0))),
      ),
    )
  }

  /** Stops this rank's workers. MPI itself ends when the process does. */
  close(): Promise<void>
  async close(...extra: unknown[]): Promise<void> {
    refuseExtra(extra, 'world.close()')
    return this.#engine.close()
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  readonly #share: Share = (rows) => [
    Math.floor((rows * this.rank) / this.size),
    Math.floor((rows * (this.rank + 1)) / this.size),
  ]
}

/** Starts MPI. By default, the ranks on a machine share its cores evenly. */
export function createWorld(options?: RuntimeOptions): Promise<World>
export async function createWorld(options: RuntimeOptions = {}, ...extra: unknown[]): Promise<World> {
  const comm = await Communicator.open()
  const engine = await comm.together(async () => {
    refuseExtra(extra, 'createWorld(options)')
    checkOptions(options, RUNTIME_OPTIONS, 'createWorld')
    const share = Math.min(await availableCores(), Math.floor(cpus().length / comm.neighbours))
    return Engine.create({ ...options, threads: options.threads ?? Math.max(1, share) })
  })
  return new World(comm, engine)
}
