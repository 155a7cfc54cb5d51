import { fusibleGroups } from '../../dag/joint.ts'
import type { CpuStrategy } from '../../dag/strategies/index.ts'
import { type BoundLoop, type CpuLoop, writtenBy } from '../../kernels/loop.ts'
import type { Emit, Kernel } from '../../kernels/batches.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { InputError } from '../../base/errors.ts'
import type { Engine } from '../engine.ts'
import type { Scope } from '../memory.ts'
import type { Part } from '../part.ts'
import { CpuBinder } from './binder.ts'
import { inspect, type Inspection } from './inspection.ts'
import { assemble, type Program } from './program.ts'
import { stealingProgram } from './stealing.ts'
import { type Pacing, pacingOfStep } from './team.ts'

/** Loops that have been scheduled, packed and assembled: the one path from loops to threads. */
export class Executable<B extends BoundLoop = BoundLoop> implements Part {
  readonly backend = 'cpu'
  readonly counts = { levels: 0, tasks: 0, syncs: 0, threads: 1 }
  private readonly binder: CpuBinder
  readonly loops: B[] = []
  private readonly engine: Engine
  private readonly scope: Scope
  private readonly strategy: CpuStrategy
  private readonly programs: Program[] = []

  /** No loop of the whole plan writes the `constant` matrices. Graphs that `describe` builds last only for the inspection. */
  static async compile<B extends BoundLoop>(
    engine: Engine,
    scope: Scope,
    describe: () => readonly CpuLoop<B>[],
    constant: readonly CsrMatrix[],
    strategy: CpuStrategy,
  ): Promise<Executable<B>> {
    const groups = engine.inspect(() =>
      fusibleGroups(describe(), ({ shape }) => shape).map((loops) => {
        const shapes = loops.map(({ shape }) => shape)
        return { loops, inspection: inspect(scope, shapes, strategy, engine.team.threads) }
      }),
    )
    const originals = new Set(constant.map(({ values }) => values))
    const written = writtenBy(groups.flatMap(({ loops }) => loops))
    const binder = new CpuBinder(engine, scope, {
      constant: originals,
      written,
      push: strategy.pushes ?? false,
    })
    const executable = new Executable<B>(engine, scope, strategy, binder)
    for (const { loops, inspection } of groups) await executable.pack(loops, inspection)
    for (const values of originals) await binder.start(values)
    return executable
  }

  private constructor(engine: Engine, scope: Scope, strategy: CpuStrategy, binder: CpuBinder) {
    this.engine = engine
    this.scope = scope
    this.strategy = strategy
    this.binder = binder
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

  private async pack(group: readonly CpuLoop<B>[], inspection: Inspection): Promise<void> {
    const { batches, callPtr, loop, batch, sync, stage, rehearses, stolen } = inspection
    const bound: B[] = []
    for (const [index, member] of group.entries()) bound.push(await member.bind(this.binder, batches[index]))
    this.loops.push(...bound)

    const rehearsal = (index: number, task: number): Kernel => {
      const kernel = bound[index].rehearsal?.(stage![task] % 2 === 0 ? 0 : 1)
      if (kernel) return kernel
      const message = `The strategy '${this.strategy.name}' is for triangular solves by rows, not for ${group[index].name}.`
      throw new InputError('INVALID_OPTION', message, { option: 'strategy' })
    }
    const emitTask = (task: number, emit: Emit): void => {
      const rehearsed = rehearses?.[task] ?? -1
      const source = rehearsed < 0 ? task : rehearsed
      for (let call = callPtr[source]; call < callPtr[source + 1]; call++) {
        const kernel = rehearsed < 0 ? bound[loop[call]].kernel : rehearsal(loop[call], task)
        kernel(batch[call], emit)
      }
    }
    const kernel = stolen?.loopOf.map((index) => (index < 0 ? 0 : bound[index].loaded!))
    const program = stolen
      ? stealingProgram(this.scope, { ...stolen.graph, kernel }, sync.threads, emitTask)
      : assemble(this.scope, sync, emitTask)
    this.programs.push({ ...program, isElastic: this.strategy.name === 'auto' })
    const { counts } = this
    counts.levels += inspection.levels
    counts.tasks += callPtr.length - 1
    counts.syncs += program.syncs
    counts.threads = Math.max(counts.threads, program.entries.filter(Boolean).length)
  }
}
