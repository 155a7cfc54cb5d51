/* Runs the direct solver's jobs on an engine. */
import { totalCost } from '../dag/graph.ts'
import { compileBase64 } from '../kernels/module.ts'
import { stealingProgram } from '../runtime/cpu/stealing.ts'
import type { Engine } from '../runtime/engine.ts'
import type { Pacer } from '../runtime/pacer.ts'
import { KERNELS_BASE64 } from './binary.generated.ts'
import { kernelsOf } from './kernels.ts'
import { type FactorProgress, type Job, Machine, type Tasks } from './machine.ts'

/** How a caller follows a job, and stops it. */
export interface Watch {
  readonly pacer: Pacer
  /** Called whenever the event loop turns in an analysis or a factorisation. */
  readonly onProgress?: (progress: FactorProgress) => void
}

/** Shorter work is done by the caller alone while the workers are still loading, or have no core to run on. */
const WORKER_START_NS = 40e6

/** The two builds of the kernels. That for complex values is loaded when it is first needed. */
interface Build {
  readonly width: number
  readonly load: () => Promise<string>
  readonly executors: WeakMap<Engine, Promise<Executor>>
  compiled?: Promise<WebAssembly.Module>
}

const REAL: Build = { width: 1, load: async () => KERNELS_BASE64, executors: new WeakMap() }

const COMPLEX: Build = {
  width: 2,
  load: async () => (await import('./complex-binary.generated.ts')).KERNELS_BASE64,
  executors: new WeakMap(),
}

export class Executor {
  readonly machine: Machine
  private readonly engine: Engine
  private readonly module: WebAssembly.Module
  /** The id under which the team has `runTask`, once a job has needed its threads. */
  private kernel?: number

  /** An engine's one executor for real values, or its one for complex values. */
  static of(engine: Engine, isComplex = false): Promise<Executor> {
    const build = isComplex ? COMPLEX : REAL
    if (!build.executors.has(engine)) build.executors.set(engine, Executor.create(engine, build))
    return build.executors.get(engine)!
  }

  private static async create(engine: Engine, build: Build): Promise<Executor> {
    const module = await (build.compiled ??= build.load().then(compileBase64))
    const instance = await WebAssembly.instantiate(module, { env: { memory: engine.heap.memory } })
    return new Executor(
      engine,
      module,
      new Machine(engine.heap, engine.team.threads, kernelsOf(instance), build.width),
    )
  }

  private constructor(engine: Engine, module: WebAssembly.Module, machine: Machine) {
    this.engine = engine
    this.module = module
    this.machine = machine
  }

  /** Runs a job from inside a queued call of the engine. An abort still runs its `finally` blocks. */
  async run<T>(job: Job<T>, watch: Watch): Promise<T> {
    const { machine } = this
    try {
      machine.progress = undefined
      // A job may be too short to yield, and still be one of thousands.
      const first = watch.pacer.pause()
      if (first) await first
      for (;;) {
        const step = job.next()
        if (step.done) return step.value
        if (step.value) await this.runOnThreads(step.value, watch)
        const turn = watch.pacer.pause()
        if (!turn) continue
        await turn
        if (machine.progress) watch.onProgress?.(machine.progress)
      }
    } finally {
      job.return(undefined as T)
    }
  }

  private async runOnThreads(tasks: Tasks, { pacer, onProgress }: Watch): Promise<void> {
    const { team } = this.engine
    const { machine, module } = this
    this.kernel ??= await team.load({ module, name: 'runTask', args: machine.job.byteOffset })
    tasks.program ??= {
      ...stealingProgram(tasks.scope, { ...tasks.graph, kernel: this.kernel }, team.threads),
      isElastic: totalCost(tasks.graph) < WORKER_START_NS,
    }
    const report = (fraction: number): void => {
      if (tasks.operation === 'factor') machine.progress = { phase: 'factor', fraction }
      if (machine.progress) onProgress?.(machine.progress)
    }
    await team.run(tasks.program, { pacer, onProgress: onProgress && report })
  }
}
