/* The commands under --mpi. Only rank 0 writes anything. */
import { existsSync } from 'node:fs'
import { requireLength } from '../base/checks.ts'
import { SparseloomError } from '../base/errors.ts'
import { isGalleryName } from '../gallery/index.ts'
import { readVector } from '../matrix/io/files.ts'
import type { RuntimeOptions } from '../runtime/engine.ts'
import { createWorld, type DistributedMatrix, type World } from '../api/mpi.ts'
import { BAD_INPUT, type Output } from './command.ts'
import { usageError } from './flags.ts'
import {
  describeSystem,
  matrixOptions,
  type SystemFlags,
  type SystemWords,
  vectorOptions,
} from './problem.ts'
import { requireWritable, saveVector } from './results.ts'

/** A system spread over the ranks. */
export interface DistributedSystem extends SystemWords {
  readonly world: World
  readonly A: DistributedMatrix
  readonly b: Float64Array
  /** Writes the whole of x to --out, if that was given. */
  save(x: Float64Array): Promise<void>
}

export async function onAllRanks(
  operand: string,
  flags: SystemFlags,
  run: (system: DistributedSystem) => Promise<Output>,
): Promise<Output> {
  if (operand === '-' || flags.rhs === '-')
    throw usageError('Under --mpi each rank reads for itself, so it needs a file, not standard input.')
  const world = await createWorld({ threads: flags.threads, backend: flags.backend } as RuntimeOptions)
  try {
    const output = await run(await loadSystem(world, operand, flags))
    world.comm.isEndingTogether = true
    return world.rank === 0 ? output : { status: output.status }
  } catch (error) {
    // An error that is this rank's alone aborts the job when the process exits.
    if (!(error instanceof SparseloomError) || !world.comm.agreedErrors.has(error)) throw error
    world.comm.isEndingTogether = true
    if (world.rank === 0) throw error
    return { status: BAD_INPUT }
  }
}

async function loadSystem(world: World, operand: string, flags: SystemFlags): Promise<DistributedSystem> {
  const { rhs, out } = flags
  const onRoot = (action: () => unknown): Promise<unknown> =>
    world.comm.together(() => world.rank === 0 && action())
  if (out) await onRoot(() => requireWritable(out, 'vector'))
  const isGallery = isGalleryName(operand) && !existsSync(operand)
  const A = await (isGallery ? world.gallery(operand) : world.readMatrix(operand, matrixOptions(flags)))
  const ownPart = async (file: string): Promise<Float64Array> => {
    const whole = await readVector(file, vectorOptions(flags))
    requireLength(whole, A.rows, `The right-hand side in ${file}`)
    return whole.slice(A.first, A.first + A.local.rows)
  }
  return {
    ...describeSystem(operand, { rows: A.rows, cols: A.rows, entries: A.entries }, rhs),
    world,
    A,
    b: await (rhs
      ? world.comm.together(() => ownPart(rhs))
      : A.multiply(new Float64Array(A.local.rows).fill(1))),
    async save(x) {
      const whole = out && world.gather(x)
      if (whole) await onRoot(() => saveVector(out, whole))
    },
  }
}
