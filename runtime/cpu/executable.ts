import type { CpuStrategy } from '../../dag/strategies/index.ts'
import { type BoundLoop, type CpuLoop, writtenBy } from '../../kernels/loop.ts'
import type { Engine } from '../engine.ts'
import type { Scope } from '../memory.ts'
import type { Counts, Inputs, Part } from '../part.ts'
import { CpuBinder } from './binder.ts'
import { compile } from './compile.ts'
import { inspect } from './inspection.ts'
import type { Program } from './program.ts'
import { type Pacing, pacingOfStep } from './team.ts'

/** Loops that have been tiled, scheduled, packed and compiled for the threads. */
export class Executable<B extends BoundLoop = BoundLoop> implements Part {
  readonly backend = 'cpu'
  readonly counts: Counts
  readonly loops: readonly B[]
  private readonly binder: CpuBinder
  private readonly engine: Engine
  private readonly programs: readonly Program[]

  /** Graphs that `describe` builds last only for the inspection. */
  static async compile<B extends BoundLoop>(
    engine: Engine,
    scope: Scope,
    describe: () => readonly CpuLoop<B>[],
    inputs: Inputs,
    strategy: CpuStrategy,
  ): Promise<Executable<B>> {
    const constant = new Set(inputs.constant.map(({ values }) => values))
    const { loops, written, inspection } = engine.inspect(() => {
      const described = describe()
      const shapes = described.map(({ shape }) => shape)
      const isPacked = described.map(
        ({ sweeps }) => sweeps !== undefined && constant.has(sweeps.matrix.values),
      )
      return {
        loops: described.map(({ bind, sweeps }) => ({ bind, sweeps })),
        written: writtenBy(described),
        inspection: inspect(scope, shapes, isPacked, strategy, engine.team.threads),
      }
    })
    const { batches, isFused, levels } = inspection
    const sweeps = loops.flatMap((loop) => loop.sweeps ?? [])
    const binder = new CpuBinder(engine, scope, {
      constant,
      written,
      sweeps,
      isFused,
      push: strategy.pushes ?? false,
    })

    // The sweeps come first, as they decide the order of the rows that a product shares with them.
    const bound = new Array<B>(loops.length)
    for (const index of [...loops.keys()].sort((a, b) => Number(!loops[a].sweeps) - Number(!loops[b].sweeps)))
      bound[index] = await loops[index].bind(binder, batches[index])
    const programs = inspection.programs.map((tasks) => compile(scope, tasks, bound, strategy))
    for (const values of constant) if (!inputs.pending?.has(values)) await binder.start(values)

    return new Executable(engine, binder, bound, programs, {
      levels,
      tasks: inspection.programs.reduce((sum, { calls }) => sum + calls.ptr.length - 1, 0),
      syncs: programs.reduce((sum, { syncs }) => sum + syncs, 0),
      threads: Math.max(1, ...programs.map(({ entries }) => entries.filter(Boolean).length)),
    })
  }

  private constructor(engine: Engine, binder: CpuBinder, loops: B[], programs: Program[], counts: Counts) {
    this.engine = engine
    this.binder = binder
    this.loops = loops
    this.programs = programs
    this.counts = counts
  }

  admit(original: Float64Array, values: Float64Array): void {
    this.binder.admit(original, values)
  }

  setValues(original: Float64Array, values: Float64Array): Promise<void> {
    return this.binder.setValues(original, values)
  }

  async run(pacing?: Pacing): Promise<void> {
    const { team } = this.engine
    this.binder.stageIn()
    try {
      for (const [index, program] of this.programs.entries()) {
        if (pacing || !team.runsAtOnce(program))
          await team.run(program, pacing && pacingOfStep(pacing, index, this.programs.length))
      }
      for (const loop of this.loops) loop.verify?.()
    } catch (error) {
      for (const loop of this.loops) loop.reset?.()
      throw error
    }
    this.binder.stageOut()
  }
}
