import { cached } from '../base/cached.ts'
import { Engine, type RuntimeOptions } from './engine.ts'

/** An engine that nobody uses is closed after this long: the cost of a new one against holding its memory. */
export const LINGER_MS = 2000

interface Shared {
  readonly engine: Promise<Engine>
  users: number
  timer?: ReturnType<typeof setTimeout>
}

const engines = new Map<string, Shared>()

/** Lends an engine with these options to a call that has no runtime of its own. */
export async function withSharedEngine<T>(
  options: RuntimeOptions,
  use: (engine: Engine) => Promise<T>,
): Promise<T> {
  const { engine, release } = holdSharedEngine(options)
  try {
    return await use(await engine)
  } finally {
    release()
  }
}

/** The same for what outlives a call. The engine stays open until `release` is called, once. */
export function holdSharedEngine(options: RuntimeOptions): { engine: Promise<Engine>; release(): void } {
  const key = `${typeof options.threads} ${options.threads} ${options.backend}`
  const shared = cached(engines, key, (): Shared => ({ engine: Engine.create(options), users: 0 }))
  clearTimeout(shared.timer)
  shared.users++
  const release = (): void => {
    if (--shared.users > 0) return
    shared.timer = setTimeout(() => {
      engines.delete(key)
      shared.engine.then((engine) => engine.close()).catch(() => {})
    }, LINGER_MS)
    // In a browser, a timer is a number.
    shared.timer.unref?.()
  }
  return { engine: shared.engine, release }
}
