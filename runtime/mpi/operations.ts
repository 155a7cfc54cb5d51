import type { TiledOperations } from '../cpu/tiled/operations.ts'
import type { Operator, Scalar, Vector } from '../steps/operands.ts'
import type { Operations, Routine } from '../steps/operations.ts'
import { segmentsOf } from '../steps/segments.ts'
import type { Step } from '../steps/steps.ts'
import type { Communicator } from './communicator.ts'
import { joined, scatter } from './distribution.ts'
import type { Halo, View } from './halo.ts'

/** Runs a solver's steps on each rank's rows. The reductions of a segment cross the ranks in one message. */
export class DistributedOperations implements Operations {
  readonly epsilon = Number.EPSILON
  /** The operators whose products reach other ranks. */
  readonly halos = new Map<Operator, Halo>()
  private readonly comm: Communicator
  private readonly local: TiledOperations

  constructor(comm: Communicator, local: TiledOperations) {
    this.comm = comm
    this.local = local
  }

  get threads(): number {
    return this.local.threads
  }

  async compile(steps: readonly Step[]): Promise<Routine> {
    const actions: (() => unknown)[] = []
    let report: Float64Array = new Float64Array(0)
    let waiting: Step[] = []
    const flush = async (then?: () => void): Promise<void> => {
      const routine = waiting.length > 0 && (await this.local.compile(waiting))
      const reports = waiting.some(({ op }) => op === 'report')
      if (routine) actions.push(() => routine.run(1).then(([own]) => reports && (report = own)))
      if (then) actions.push(then)
      waiting = []
    }
    for (const segment of segmentsOf(steps)) {
      for (const step of segment) {
        const halo = step.op === 'multiply' && this.halos.get(step.A)
        if (halo) await flush(() => halo.start(this.view(step.x)))
        waiting.push(step)
        if (halo) await flush(() => halo.finish(this.view(step.y)))
      }
      const sums = segment.flatMap((step) =>
        step.op === 'dot' || step.op === 'project' ? [step.result] : [],
      )
      if (sums.length > 0) await flush(() => this.reduce(sums))
    }
    await flush()
    return {
      batch: 1,
      async run() {
        for (const action of actions) await action()
        return [report]
      },
    }
  }

  /** Only for set-ups, which need no other rank. */
  run(steps: readonly Step[]): Promise<Float64Array> {
    return this.local.run(steps)
  }

  write(target: Vector | Scalar, data: Float64Array, factor: number): void {
    this.local.write(target, data, factor)
  }

  read(vector: Vector, into: Float64Array, factor: number): Promise<void> {
    return this.local.read(vector, into, factor)
  }

  private view(vector: Vector): View {
    const { storage } = this.local
    return { array: storage.array(vector), position: storage.tilesOf(vector.space).position }
  }

  private reduce(scalars: readonly Scalar[]): void {
    const arrays = scalars.map((scalar) => this.local.storage.array(scalar))
    scatter(this.comm.reduce(joined(arrays), 'sum'), arrays)
  }
}
