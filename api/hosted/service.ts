/* The host's side: a runtime whose solvers and plans are known to the caller by number. */
import { type Endpoint, expose, transfer } from 'comlink'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { divertOutput } from '../../runtime/cpu/output.ts'
import { portToParent } from '../../runtime/cpu/thread.ts'
import { Engine, type RuntimeOptions } from '../../runtime/engine.ts'
import type { TypedArray } from '../../kernels/arena.ts'
import { Plan, type PlanOptions } from '../../runtime/plan.ts'
import { arraysOf, type PlanArrays } from '../../runtime/plan-arrays.ts'
import { packThrown, type Thrown } from '../../runtime/thrown.ts'
import { Triangular, type TriangularOptions } from '../../runtime/triangular.ts'
import type { RunOptions, SolverOptions } from '../../solvers/settings.ts'
import { Solver } from '../../solvers/solver.ts'
import { Factor, type FactorOptions, type FactorSolveOptions, type FactorSummary } from '../factor.ts'
import { endpointOf } from './endpoint.ts'
import { copiedArrays, revived, type SentLoop } from './loops.ts'
import { type FreshValues, markPending, takeFreshValues } from './written-values.ts'

/** What stands for the signal and the callback of a solve, which cannot be sent. */
export interface Watch {
  readonly id: number
  readonly isAborted: boolean
  readonly wantsProgress: boolean
}

/** Sent beside comlink's messages, on the same channel, so that it arrives before the solve's result. */
export interface ProgressMessage {
  readonly watch: number
  readonly progress: unknown
}

interface Callbacks {
  readonly signal: AbortSignal
  readonly onProgress?: (progress: unknown) => void
}

export class Service {
  private readonly endpoint: Endpoint
  private readonly resources = new Map<number, Solver | Triangular | Plan | Factor>()
  private readonly planArrays = new WeakMap<Plan, PlanArrays>()
  private readonly triangleValues = new WeakMap<Triangular, Float64Array>()
  private readonly controllers = new Map<number, AbortController>()
  private engine!: Engine

  constructor(endpoint: Endpoint) {
    this.endpoint = endpoint
  }

  async open(options?: RuntimeOptions) {
    this.engine = await Engine.create(options)
    return { threads: this.engine.team.threads, backend: this.engine.backend }
  }

  solveOnce(watch: Watch, A: CsrMatrix, b: ArrayLike<number>, settings: SolverOptions, run: RunOptions) {
    return this.watching(watch, (callbacks) =>
      Solver.solveOnce(this.engine, A, b, { ...settings, ...run, ...callbacks }),
    )
  }

  async createSolver(watch: Watch, id: number, A: CsrMatrix, options: SolverOptions) {
    const make = (callbacks: RunOptions) => Solver.create(this.engine, A, { ...options, ...callbacks })
    this.resources.set(id, await this.watching(watch, make))
  }

  solve(watch: Watch, id: number, b: ArrayLike<number>, run: RunOptions) {
    const solver = this.resources.get(id) as Solver
    return this.watching(watch, (callbacks) => solver.solve(b, { ...run, ...callbacks }))
  }

  async createTriangular(id: number, A: CsrMatrix, pending: boolean[], options?: TriangularOptions) {
    markPending([A?.values], pending)
    const triangular = await Triangular.create(this.engine, A, options)
    this.resources.set(id, triangular)
    this.triangleValues.set(triangular, A.values)
    return triangular.stats
  }

  substitute(id: number, method: 'solve' | 'solveMany', b: Float64Array, fresh: FreshValues) {
    const triangular = this.resources.get(id) as Triangular
    takeFreshValues([this.triangleValues.get(triangular)!], fresh)
    return triangular[method](b)
  }

  async createFactor(watch: Watch, id: number, A: CsrMatrix, options: FactorOptions) {
    const factor = await this.watching(watch, (callbacks) =>
      Factor.create(this.engine, A, { ...options, ...callbacks }),
    )
    this.resources.set(id, factor)
    return summaryOf(factor)
  }

  async updateFactor(watch: Watch, id: number, values: ArrayLike<number>) {
    const factor = this.resources.get(id) as Factor
    await this.watching(watch, (callbacks) => factor.update(values, callbacks))
    return summaryOf(factor)
  }

  /** The factor checks `b`, which may be whatever the method takes. */
  solveByFactor(
    watch: Watch,
    id: number,
    method: 'solve' | 'solveMany',
    b: unknown,
    options: FactorSolveOptions,
  ): Promise<Float64Array | Float64Array[]> {
    const factor = this.resources.get(id) as Factor
    return this.watching(watch, ({ signal }) =>
      factor[method](b as Float64Array, undefined, { ...options, signal }),
    )
  }

  rcond(id: number) {
    return (this.resources.get(id) as Factor).rcond()
  }

  async createPlan(id: number, sent: SentLoop[], pending: boolean[], options?: PlanOptions) {
    const loops = sent.map(revived)
    const arrays = arraysOf(loops)
    markPending(sentValuesOf(arrays), pending)
    const plan = await Plan.create(this.engine, loops, options)
    this.resources.set(id, plan)
    this.planArrays.set(plan, arrays)
    return plan.stats
  }

  async runPlan(watch: Watch, id: number, contents: TypedArray[], fresh: FreshValues) {
    const plan = this.resources.get(id) as Plan
    const arrays = this.planArrays.get(plan)!
    const { sent, returned } = copiedArrays(arrays)
    sent.forEach((array, index) => array.set(contents[index]))
    takeFreshValues(sentValuesOf(arrays), fresh)
    await this.watching(watch, (callbacks) => plan.run(callbacks))
    return returned
  }

  /** `matrix` counts the matrices that the plan only reads. */
  updatePlan(id: number, values: ArrayLike<number>, matrix?: number) {
    const plan = this.resources.get(id) as Plan
    const named = matrix === undefined ? undefined : this.planArrays.get(plan)!.constant[matrix]
    return plan.update(values, (named?.given as CsrMatrix | undefined) ?? named)
  }

  update(id: number, values: ArrayLike<number>) {
    return this.resources.get(id)!.update(values)
  }

  abort(watch: number) {
    this.controllers.get(watch)?.abort()
  }

  dispose(id: number) {
    this.resources.get(id)?.dispose()
    this.resources.delete(id)
  }

  close() {
    return this.engine?.close()
  }

  /** Waits for the GPU's outstanding answers. Dawn fails the process if a thread ends with one still due. */
  async settle() {
    const { engine } = this
    if (engine?.backend !== 'gpu') return
    const roundTrip = async (): Promise<void> => {
      const { raw } = await engine.device()
      raw.pushErrorScope('validation')
      await raw.popErrorScope()
    }
    await engine.enqueue(roundTrip).catch(() => {})
  }

  private watching<T>({ id, isAborted, wantsProgress }: Watch, run: (callbacks: Callbacks) => Promise<T>) {
    const controller = new AbortController()
    if (isAborted) controller.abort()
    this.controllers.set(id, controller)
    const report = (progress: unknown): void =>
      this.endpoint.postMessage({ watch: id, progress } satisfies ProgressMessage)
    return run({ signal: controller.signal, onProgress: wantsProgress ? report : undefined }).finally(() =>
      this.controllers.delete(id),
    )
  }
}

/** The values that the caller sent for each matrix that a plan only reads. */
const sentValuesOf = ({ constant }: PlanArrays): ArrayLike<number>[] =>
  constant.map((matrix) => (matrix.given ?? matrix).values)

const summaryOf = ({ stats, inertia, logDet }: Factor): FactorSummary => ({ stats, inertia, logDet })

/** How a call ends. */
type Outcome = { readonly value: unknown } | { readonly failure: Thrown }

/** The one function that the host exposes. */
export type Dispatch = (method: keyof Service, args: unknown[]) => Promise<Outcome>

/** Makes this thread the host of the one that started it. */
export async function serveParent(): Promise<void> {
  const port = await portToParent()
  divertOutput(port.post)
  const endpoint = endpointOf(port)
  const service = new Service(endpoint)
  let calls = 0
  const dispatch: Dispatch = async (method, args) => {
    calls++
    try {
      const value = await Reflect.apply(service[method], service, args)
      const buffer = (value?.x ?? value)?.buffer
      return transfer({ value }, buffer instanceof ArrayBuffer ? [buffer] : [])
    } catch (error) {
      return { failure: packThrown(error) }
    } finally {
      if (--calls === 0) await service.settle()
    }
  }
  expose(dispatch, endpoint)
}
