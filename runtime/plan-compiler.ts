/* From the loops of a plan to the parts that run them, phase by phase. */
import { strategyFor } from '../dag/strategies/index.ts'
import { Loop, type Repetition, type RowLoop, type StepLimit, touchedBy } from '../kernels/loop.ts'
import { withSharedSums } from '../kernels/loops/shared-sums.ts'
import { Executable } from './cpu/executable.ts'
import type { Engine } from './engine.ts'
import type { Scope } from './memory.ts'
import type { Inputs, Part } from './part.ts'
import { type Phase, phasesOf } from './phases.ts'
import { RepeatedPhases, withShortRepeatsUnrolled } from './repetition.ts'

export class PlanCompiler {
  /** The strategy of the plan, as its statistics name it. */
  strategyName: string
  private readonly engine: Engine
  private readonly scope: Scope
  private readonly inputs: Inputs
  /** The strategy, if the caller has named one. */
  private readonly chosen?: string

  constructor(engine: Engine, scope: Scope, inputs: Inputs, chosen?: string) {
    this.engine = engine
    this.scope = scope
    this.inputs = inputs
    this.chosen = chosen
    this.strategyName = chosen ?? 'auto'
  }

  /** The phases of some loops that will run about `runs` times. A repeat that is not unrolled is a phase by itself. */
  async compile(loops: readonly Loop[], runs?: number): Promise<Part[][]> {
    const phases: Part[][] = []
    const waiting: Loop[] = []
    const compileWaiting = async (): Promise<void> => {
      for (const phase of phasesOf(waiting.splice(0), this.engine))
        phases.push(await this.compilePhase(phase, runs))
    }
    for (const loop of withShortRepeatsUnrolled(loops)) {
      if (loop instanceof Loop) waiting.push(loop)
      else {
        await compileWaiting()
        phases.push(await this.compileRepetition(loop, runs))
      }
    }
    await compileWaiting()
    return phases
  }

  /** A step that lies on one back end keeps its arrays there until the last has ended. */
  private async compileRepetition(repetition: Repetition, runs?: number): Promise<Part[]> {
    const step = withShortRepeatsUnrolled(repetition.step)
    if (step.length === 0) return []
    const steps = runs && runs * repetition.times
    if (step.every((loop) => loop instanceof Loop)) {
      // A step may also need a copy of what the step before it wrote, so two are looked at.
      const [phase, ...later] = phasesOf([...step, ...step], this.engine)
      if (later.length === 0 && (phase.cpu.length === 0 || phase.gpu.length === 0))
        return this.compilePhase(phasesOf(step, this.engine)[0], steps, repetition)
    }
    return [new RepeatedPhases(await this.compile(repetition.step, steps), repetition)]
  }

  private async compilePhase({ cpu, gpu }: Phase, runs?: number, limit?: StepLimit): Promise<Part[]> {
    const [onThreads, onDevice] = [cpu, gpu].map((loops) => loops.flatMap(({ parts }) => parts))
    return [
      ...(onDevice.length > 0 ? [await this.compileForDevice(onDevice, limit)] : []),
      ...(onThreads.length > 0 ? [await this.compileForThreads(onThreads, runs, limit)] : []),
    ]
  }

  private async compileForDevice(loops: readonly RowLoop[], limit?: StepLimit): Promise<Part> {
    const { DevicePart } = await import('./gpu/part.ts')
    const strategy = strategyFor(this.chosen ?? 'auto', 'gpu')
    return DevicePart.compile(
      await this.engine.device(),
      this.scope,
      loops,
      this.inputsOf(loops),
      strategy,
      limit,
    )
  }

  private compileForThreads(loops: readonly RowLoop[], runs?: number, limit?: StepLimit): Promise<Part> {
    const steals = this.chosen === undefined && loops.some(({ shape }) => shape.costs === 'unknown')
    if (steals) this.strategyName = 'work-stealing'
    const strategy = strategyFor(steals ? 'work-stealing' : (this.chosen ?? 'auto'), 'cpu', runs)
    const inputs = this.inputsOf(loops)
    // A solve that pushes its results along the columns forms no sums by rows.
    const rewritten = strategy.pushes
      ? loops
      : withSharedSums(loops, new Set(inputs.constant.map(({ values }) => values)))
    return Executable.compile(this.engine, this.scope, () => rewritten, inputs, strategy, limit)
  }

  private inputsOf(loops: readonly RowLoop[]): Inputs {
    const touched = touchedBy(loops)
    return { ...this.inputs, constant: this.inputs.constant.filter(({ values }) => touched.has(values)) }
  }
}
