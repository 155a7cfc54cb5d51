import type { CpuStrategy } from '../../dag/strategies/index.ts'
import { type BoundLoop, type CpuLoop, type StepLimit, writtenBy } from '../../kernels/loop.ts'
import type { Engine } from '../engine.ts'
import type { Scope } from '../memory.ts'
import { type Counts, countsOf, type Inputs, type Part } from '../part.ts'
import { fusedStepsOf, ONCE, runSteps, type Stepper } from '../repetition.ts'
import { CpuBinder } from './binder.ts'
import { compile } from './compile.ts'
import { inspect } from './inspection.ts'
import type { Program } from './program.ts'
import { type Pacing, pacingOfStep } from './team.ts'

/** What stands for the loops of the steps that a last, shorter block leaves out. */
const SKIPPED: BoundLoop = { kernel: () => {}, rehearsal: () => () => {} }

/** The programs of a run, which takes its steps in blocks of `stepsAtOnce`. */
interface Blocks {
  readonly limit: StepLimit
  readonly stepsAtOnce: number
  readonly whole: readonly Program[]
  /** For the steps that are left over. They follow the same schedule, with nothing to do in its later steps. */
  readonly last?: readonly Program[]
}

/** Loops that have been tiled, scheduled, packed and compiled for the threads. */
export class Executable<B extends BoundLoop = BoundLoop> implements Part, Stepper {
  readonly backend = 'cpu'
  readonly counts: Counts
  readonly loops: readonly B[]
  private readonly binder: CpuBinder
  private readonly engine: Engine
  private readonly blocks: Blocks

  /** Graphs that `describe` builds last only for the inspection. Its loops are one step of a run. */
  static async compile<B extends BoundLoop>(
    engine: Engine,
    scope: Scope,
    describe: () => readonly CpuLoop<B>[],
    inputs: Inputs,
    strategy: CpuStrategy,
    limit: StepLimit = ONCE,
  ): Promise<Executable<B>> {
    const constant = new Set(inputs.constant.map(({ values }) => values))
    const { loops, written, inspection, stepsAtOnce } = engine.inspect(() => {
      const step = describe()
      const stepsAtOnce = fusedStepsOf(
        step.map(({ shape }) => shape),
        limit,
      )
      const described = Array.from({ length: stepsAtOnce }, () => step).flat()
      const shapes = described.map(({ shape }) => shape)
      const isPacked = described.map(
        ({ sweeps }) => sweeps !== undefined && constant.has(sweeps.matrix.values),
      )
      return {
        loops: described.map(({ bind, sweeps }) => ({ bind, sweeps })),
        stepsAtOnce,
        written: writtenBy(step),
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
    const programsOf = (steps: number): Program[] => {
      const active = bound.map((loop, index) => (index * stepsAtOnce < steps * bound.length ? loop : SKIPPED))
      return inspection.programs.map((tasks) => compile(scope, tasks, active, strategy))
    }
    const [whole, leftOver] = [programsOf(stepsAtOnce), limit.times % stepsAtOnce]
    const blocks = { limit, stepsAtOnce, whole, last: leftOver > 0 ? programsOf(leftOver) : undefined }
    for (const values of constant) if (!inputs.pending?.has(values)) await binder.start(values)

    const counts = {
      levels,
      tasks: inspection.programs.reduce((sum, { calls }) => sum + calls.ptr.length - 1, 0),
      syncs: whole.reduce((sum, { syncs }) => sum + syncs, 0),
      threads: Math.max(1, ...whole.map(({ entries }) => entries.filter(Boolean).length)),
    }
    return new Executable(engine, binder, bound, blocks, countsOf([{ counts }], limit.times / stepsAtOnce))
  }

  private constructor(engine: Engine, binder: CpuBinder, loops: B[], blocks: Blocks, counts: Counts) {
    this.engine = engine
    this.binder = binder
    this.loops = loops
    this.blocks = blocks
    this.counts = counts
  }

  get stepsAtOnce(): number {
    return this.blocks.stepsAtOnce
  }

  admit(original: Float64Array, values: Float64Array): void {
    this.binder.admit(original, values)
  }

  setValues(original: Float64Array, values: Float64Array): Promise<void> {
    return this.binder.setValues(original, values)
  }

  async run(pacing?: Pacing): Promise<void> {
    const { limit } = this.blocks
    this.binder.stageIn()
    try {
      await (limit === ONCE ? this.advance(1, pacing) : runSteps(this, limit, pacing))
    } catch (error) {
      for (const loop of this.loops) loop.reset?.()
      throw error
    }
    this.binder.stageOut()
  }

  async advance(steps: number, pacing?: Pacing): Promise<void> {
    const { team } = this.engine
    const programs = steps === this.stepsAtOnce ? this.blocks.whole : this.blocks.last!
    for (const [index, program] of programs.entries()) {
      if (pacing || !team.runsAtOnce(program))
        await team.run(program, pacing && pacingOfStep(pacing, index, programs.length))
    }
    for (const loop of this.loops) loop.verify?.()
  }

  read(scalars: readonly Float64Array[]): number[] {
    return scalars.map((scalar) => this.binder.array(scalar)[0])
  }
}
