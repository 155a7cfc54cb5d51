import { refuseExtra } from '../base/arguments.ts'
import { strategyNamed } from '../dag/strategies/index.ts'
import type { StrategyChoice } from '../dag/strategies/names.ts'
import { type Loop, requireLoops } from '../kernels/loop.ts'
import { fillStandIns, standInsAmong } from '../kernels/loops/plain-arrays.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { InputError } from '../base/errors.ts'
import { checkOptions, numberOption } from '../base/options.ts'
import type { Engine } from './engine.ts'
import type { Scope } from './memory.ts'
import { overlaps } from './overlap.ts'
import { checkCallbacks, Pacer } from './pacer.ts'
import { type Part, type PlanStats, statsOf } from './part.ts'
import { runPhases } from './phases.ts'
import { arraysOf, type PlanArrays, requireSeparate } from './plan-arrays.ts'
import { PlanCompiler } from './plan-compiler.ts'
import { Resource } from './resource.ts'
import { type Lease, requireLive } from './vectors.ts'
import { MatrixInput, type WriteCount, writeCountOf } from './written-values.ts'

/** How the loops of a plan are scheduled. */
export interface PlanOptions {
  /** A name from `sparseloom strategies`. Default 'auto', or 'work-stealing' if a custom loop has a `dag` and no `costs`. */
  readonly strategy?: StrategyChoice
  /** How often it will run. With few runs, 'auto' skips the inspection that they would not repay. */
  readonly expectedRuns?: number
}

/** How far a run of a plan has come. */
export interface PlanProgress {
  /** About how much of the run is done, from 0 to 1. */
  readonly fraction: number
}

/** How the caller follows and stops a run of a plan. */
export interface PlanRunOptions {
  /** Ends the run with the error `ABORTED`. What the plan writes is then partly written. */
  readonly signal?: AbortSignal
  /** Called about every 15 ms, and once at the end. */
  readonly onProgress?: (progress: PlanProgress) => void
}

export function expectedRunsOf({ expectedRuns }: PlanOptions): number | undefined {
  return expectedRuns === undefined ? undefined : numberOption(expectedRuns, 'expectedRuns', 1)
}

/** What a plan shares with its caller, and so with other plans. */
interface Uses {
  /** The matrices that it only reads. */
  readonly inputs: readonly MatrixInput[]
  /** For each, the lease of its values. The plan has copied them, and needs them again only if they are written. */
  readonly inputLeases: readonly (Lease | undefined)[]
  /** Those whose values a loop also reads through another array, and so not from the plan's copy. */
  readonly viewedTwice: ReadonlySet<MatrixInput>
  /** Of the arrays that it writes. */
  readonly outputs: readonly WriteCount[]
  /** Of the runtime's vectors that it works on in place. */
  readonly leases: readonly Lease[]
  /** The vectors that it reads in place of plain arrays. */
  readonly standIns: ReadonlyMap<Float64Array, readonly number[]>
}

/** A sequence of loops as one schedule. Its results are those of running the loops one after another. */
export class Plan extends Resource {
  readonly stats: PlanStats
  /** The parts of a phase run side by side. */
  readonly #phases: Part[][]
  readonly #uses: Uses

  /** @internal */
  static async create(engine: Engine, loops: readonly Loop[], options: PlanOptions = {}): Promise<Plan> {
    checkOptions(options, ['strategy', 'expectedRuns'], 'plan')
    const expectedRuns = expectedRunsOf(options)
    const strategy =
      options.strategy === undefined ? undefined : strategyNamed(options.strategy ?? 'auto').name
    requireLoops(loops)
    const arrays = arraysOf(loops)
    requireSeparate(engine.heap, loops, arrays.written)
    const rows = loops.flatMap((loop) => loop.parts).reduce((sum, { shape }) => sum + shape.graph.size, 0)
    return engine.build(rows, async (scope) => {
      const start = performance.now()
      const uses = usesOf(engine, arrays)
      const pending = new Set(uses.inputs.filter(({ isPending }) => isPending).map(({ values }) => values))
      const compiler = new PlanCompiler(engine, scope, { constant: arrays.constant, pending }, strategy)
      const phases = await compiler.compile(loops, expectedRuns)
      for (const output of uses.outputs) output.hasWriter = true
      return new Plan(
        engine,
        scope,
        phases,
        uses,
        statsOf(phases.flat(), compiler.strategyName, scope, start),
      )
    })
  }

  private constructor(engine: Engine, scope: Scope, phases: Part[][], uses: Uses, stats: PlanStats) {
    super(engine, scope)
    this.#phases = phases
    this.#uses = uses
    this.stats = stats
  }

  /** Runs the loops on what their vectors hold now. A long run lets the event loop turn. */
  run(options?: PlanRunOptions): Promise<void>
  async run(options: PlanRunOptions = {}, ...extra: unknown[]): Promise<void> {
    if (extra.length > 0) refuseExtra(extra, 'plan.run(options)')
    checkOptions(options, ['signal', 'onProgress'], 'run')
    checkCallbacks(options)
    const { signal, onProgress } = options
    return this.call(async () => {
      const { inputs, inputLeases, outputs, leases, standIns } = this.#uses
      leases.forEach(requireLive)
      fillStandIns(standIns)
      for (const [index, input] of inputs.entries()) {
        if (!input.isStale) continue
        if (inputLeases[index]) requireLive(inputLeases[index])
        await this.#setValues([input], input.source)
      }
      const pacer = new Pacer(signal, 'The run')
      const whole = { pacer, onProgress: onProgress && ((fraction: number) => onProgress({ fraction })) }
      try {
        await runPhases(this.#phases, whole)
      } finally {
        for (const output of outputs) output.runs++
      }
      onProgress?.({ fraction: 1 })
    })
  }

  /** Takes new values for a matrix that the plan reads, which need be named only if there are several. */
  update(values: ArrayLike<number>, matrix?: CsrMatrix): Promise<void>
  async update(values: ArrayLike<number>, matrix?: CsrMatrix, ...extra: unknown[]): Promise<void> {
    refuseExtra(extra, 'plan.update(values, A)')
    return this.call(async () => {
      const { inputs, viewedTwice } = this.#uses
      const matches = inputs.filter(({ source }) => matrix === undefined || source === matrix?.values)
      const refuse = (problem: string): never => {
        throw new InputError('INVALID_ARGUMENT', `This plan ${problem}.`)
      }
      if (matches.length === 0) refuse('has no such matrix among those that it reads and does not write')
      if (matches.some(({ source }) => source !== matches[0].source))
        refuse('reads several matrices: say which, as update(values, A)')
      if (matches.some((input) => viewedTwice.has(input)))
        refuse(
          'also reads those values through another array, which update would not change. Give every loop A.values itself, of a matrix with sorted rows',
        )
      await this.#setValues(matches, values)
    })
  }

  /** `inputs` are the loops' copies of one matrix. If the values are refused, all keep their old ones. */
  async #setValues(inputs: readonly MatrixInput[], given: ArrayLike<number>): Promise<void> {
    const parts = this.#phases.flat()
    const changes = inputs.map((input) => ({ input, values: input.converted(given), writes: input.writes }))
    for (const { input, values } of changes) for (const part of parts) part.admit(input.values, values)
    for (const { input, values, writes } of changes) {
      for (const part of parts) await part.setValues(input.values, values)
      input.markFresh(writes)
    }
  }
}

function usesOf({ vectors, heap }: Engine, { constant, live, written }: PlanArrays): Uses {
  const inputs = constant.map((matrix) => new MatrixInput(matrix))
  const isViewedTwice = ({ view }: MatrixInput): boolean =>
    live.some((array) => view && overlaps(heap, array, view))
  return {
    inputs,
    inputLeases: inputs.map(({ view }) => view && vectors.leaseOf(view)),
    viewedTwice: new Set(inputs.filter(isViewedTwice)),
    outputs: written.map(writeCountOf),
    leases: live.flatMap((array) => vectors.leaseOf(array) ?? []),
    standIns: standInsAmong(live),
  }
}
