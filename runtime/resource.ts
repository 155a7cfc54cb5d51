import { refuseExtra } from '../base/arguments.ts'
import { ExecutionError } from '../base/errors.ts'
import './disposal.ts'
import type { Engine } from './engine.ts'
import type { Scope } from './memory.ts'
import type { Pacer } from './pacer.ts'

const dropped = new FinalizationRegistry<{ engine: Engine; scope: Scope }>(({ engine, scope }) =>
  engine.afterQueue(() => scope.dispose()),
)

/** A plan or a solver: it owns part of a runtime's memory until it is disposed of or collected. */
export abstract class Resource {
  readonly #engine: Engine
  readonly #scope: Scope
  #disposed = false

  /** @internal */
  constructor(engine: Engine, scope: Scope) {
    this.#engine = engine
    this.#scope = scope
    dropped.register(this, { engine, scope }, this)
  }

  /** Gives the memory back, after the calls already made have finished. */
  dispose(): void
  dispose(...extra: unknown[]): void {
    refuseExtra(extra, 'dispose()')
    if (this.#disposed) return
    this.#disposed = true
    dropped.unregister(this)
    this.#engine.afterQueue(() => this.#scope.dispose())
  }

  [Symbol.dispose](): void {
    this.dispose()
  }

  /** @internal Queues a call on the runtime. */
  protected call<T>(action: () => Promise<T>, pacer?: Pacer): Promise<T> {
    if (!this.#disposed) return this.#engine.enqueue(action, this.#scope, pacer)
    return Promise.reject(
      new ExecutionError('DISPOSED', `This ${this.constructor.name} has been disposed of.`),
    )
  }
}
