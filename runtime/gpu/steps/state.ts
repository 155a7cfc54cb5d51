import { InputError } from '../../../base/errors.ts'
import { cached } from '../../../base/cached.ts'
import type { Scalar } from '../../steps/operands.ts'
import type { Buffers } from '../buffers.ts'

/** Room for a solver's scalars. Each workgroup holds a copy. */
export const SCALARS = 160

/** The most workgroups of a fused dispatch, and so the most parts of a reduction. */
export const MAX_GROUPS = 128

/** A state holds the scalars; for each, 0 or 1 + the slot of the parts that replace it; their number; the parts. */
export const [PENDING_AT, GROUPS_AT, PARTS_AT] = [SCALARS, 2 * SCALARS, 2 * SCALARS + 1]

/** The scalar that is 1 once a guarded routine has converged. */
export const HALTED = 0

/**
 * The scalars of a solver on the device. Workgroups cannot meet within a dispatch, so each dispatch reads one of
 * two states and writes the other, and leaves its reductions in parts for the next to add up (Rupp et al. 2016a).
 */
export class State {
  readonly pair: readonly GPUBuffer[]
  /** The one that is up to date, as of the commands recorded so far. */
  current = 0
  /** Scalars that have been given a place. */
  used = HALTED + 1
  private readonly buffers: Buffers
  private readonly offsets = new Map<Scalar, number>()

  constructor(buffers: Buffers) {
    this.buffers = buffers
    this.pair = [0, 1].map(() => buffers.array({}, PARTS_AT + SCALARS * MAX_GROUPS))
  }

  /** The bytes of a state that can be in use. */
  get bytes(): number {
    return 4 * (PARTS_AT + this.used * MAX_GROUPS)
  }

  offsetOf(scalar: Scalar): number {
    return cached(this.offsets, scalar, () => {
      if (this.used + scalar.length <= SCALARS) return (this.used += scalar.length) - scalar.length
      throw new InputError('INVALID_OPTION', 'On the GPU, restart can be at most 128.', { option: 'restart' })
    })
  }

  write(scalar: Scalar, values: Float32Array): void {
    const [at, state] = [this.offsetOf(scalar), this.pair[this.current]]
    this.buffers.device.write(state, values, 4 * at)
    this.buffers.device.write(state, new Float32Array(values.length), 4 * (PENDING_AT + at))
  }

  /** Some scalars of a state that has been read back, one after another. */
  decode(state: Float32Array, scalars: readonly Scalar[]): Float64Array {
    const indices = scalars.flatMap((scalar) =>
      Array.from({ length: scalar.length }, (_, k) => this.offsetOf(scalar) + k),
    )
    return Float64Array.from(indices, (index) => {
      const first = PARTS_AT + (state[PENDING_AT + index] - 1) * MAX_GROUPS
      return first < PARTS_AT
        ? state[index]
        : state.subarray(first, first + state[GROUPS_AT]).reduce((sum, part) => sum + part, 0)
    })
  }
}
