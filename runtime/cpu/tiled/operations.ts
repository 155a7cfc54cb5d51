import { strategyFor } from '../../../dag/strategies/index.ts'
import type { Arena } from '../../../kernels/arena.ts'
import type { Engine } from '../../engine.ts'
import type { Scope } from '../../memory.ts'
import { withFactors } from '../../steps/factoring.ts'
import type { Scalar, Vector } from '../../steps/operands.ts'
import type { Operations, Routine } from '../../steps/operations.ts'
import { segmentsOf } from '../../steps/segments.ts'
import type { Step } from '../../steps/steps.ts'
import { factorOnThreads } from './blocks.ts'
import { Segment, type Shared, uploadValues } from './segment.ts'
import { Storage } from './storage.ts'

/** A routine that fills or factors this many entries lets the event loop turn while it runs. */
const MIN_PACED_ENTRIES = 1_000_000

/** Runs a solver's steps on the threads of a runtime, fused tile by tile. */
export class TiledOperations implements Operations {
  readonly epsilon = Number.EPSILON
  threads = 1
  private readonly engine: Engine
  private readonly scope: Scope
  readonly storage: Storage

  constructor(engine: Engine, scope: Scope, strategy = 'auto') {
    this.engine = engine
    this.scope = scope
    this.storage = new Storage(engine, scope, strategyFor(strategy, 'cpu'))
  }

  compile(steps: readonly Step[]): Promise<Routine> {
    return this.compileIn(this.scope, steps)
  }

  run(steps: readonly Step[]): Promise<Float64Array> {
    return this.engine.borrow(async (scope) => (await (await this.compileIn(scope, steps)).run(1))[0])
  }

  write(target: Vector | Scalar, data: Float64Array, factor: number): void {
    this.storage.write(target, data, factor)
  }

  async read(vector: Vector, into: Float64Array, factor: number): Promise<void> {
    this.storage.read(vector, into, factor)
  }

  private async compileIn(arena: Arena, given: readonly Step[]): Promise<Routine> {
    const { storage, engine } = this
    const { team, pacer } = engine
    const steps = await withFactors(given, (problem, values) => factorOnThreads(this.engine, problem, values))
    for (const step of steps) if ('A' in step) await storage.encode(step.A)
    const shared: Shared = { arena, storage, values: new Map(), report: new Float64Array(0) }
    const entries = await pacer.run(uploadValues(shared, steps))
    const isPaced = entries >= MIN_PACED_ENTRIES
    const segments: Segment[] = []
    for (const segment of segmentsOf(steps)) {
      await pacer.pause()
      segments.push(new Segment(shared, segment, team.threads))
    }
    for (const { program } of segments)
      this.threads = Math.max(this.threads, program.entries.filter(Boolean).length)
    return {
      batch: 1,
      async run() {
        for (const { before, program, after } of segments) {
          for (const action of before) {
            const pending = action()
            if (pending instanceof Promise) await pending
          }
          if (isPaced) await team.run(program, { pacer: engine.pacer })
          else if (!team.runsAtOnce(program)) await team.run(program)
          for (const action of after) action()
        }
        return [shared.report]
      },
    }
  }
}
