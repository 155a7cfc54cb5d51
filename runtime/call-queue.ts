/*
 * The calls of a runtime share its threads, so they run one at a time, in the order they were made. The exception
 * is a call made by a user's function that another call is waiting for: it is a part of that call, and runs within it.
 */
import { Pacer } from './pacer.ts'

interface Call {
  readonly queue: CallQueue
  /** The plan or solver that it works on. No two calls of one owner are under way at once. */
  readonly owner?: object
  /** The call whose callback made this one. */
  readonly parent?: Call
  /** It came while a callback was awaited, on an engine that cannot tell whether the callback made it. */
  readonly mayBeNested: boolean
  /** It frees what any earlier call may be using, and so waits for them all. */
  readonly isCleanup: boolean
  /** Made when it is first asked for, unless the caller gave one. */
  pacer?: Pacer
  start(): void
  /** Set once its callback has ended. */
  resume?: () => void
}

/** The callbacks within which some code runs, innermost first. */
interface Context {
  readonly call: Call
  readonly outer?: Context
}

/** Where JavaScript can follow a function through its awaits. Browsers cannot. */
let storage: import('node:async_hooks').AsyncLocalStorage<Context> | undefined
/** Without that, the context is known only until the callback's first await. */
let immediate: Context | undefined
/** The unfinished calls that have run a callback. Following awaits slows every promise, so it stops with the last. */
const calling = new Set<Call>()

export class CallQueue {
  private readonly waiting: Call[] = []
  /** Calls that are under way, but wait for their callback. */
  private readonly suspended: Call[] = []
  private running?: Call
  private readonly followsAwaits: boolean

  constructor(followsAwaits = true) {
    this.followsAwaits = followsAwaits && globalThis.process?.getBuiltinModule !== undefined
  }

  /** That of the call that is running. */
  get pacer(): Pacer {
    return this.running ? (this.running.pacer ??= new Pacer()) : new Pacer()
  }

  enqueue<T>(action: () => T | Promise<T>, owner?: object, pacer?: Pacer): Promise<T> {
    const parent = this.parentFor(owner)
    const mayBeNested = !this.followsAwaits && !parent && this.suspended.length > 0
    return this.add(action, { owner, parent, mayBeNested, isCleanup: false }, pacer)
  }

  /** Runs once every call that was made before it has ended. */
  afterAll<T>(action: () => T | Promise<T>): Promise<T> {
    return this.add(action, { mayBeNested: false, isCleanup: true })
  }

  /** Whether a call made now would run within another. */
  get isNested(): boolean {
    return this.followsAwaits ? this.parentFor() !== undefined : this.suspended.length > 0
  }

  /** Runs a user's function in the middle of the running call. */
  async callBack<T>(action: () => T): Promise<Awaited<T>> {
    const call = this.running!
    const context = { call, outer: this.context }
    calling.add(call)
    this.suspended.push(call)
    this.running = undefined
    try {
      if (!this.followsAwaits) return await withImmediate(context, action)
      storage ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)<Context>()
      return await storage.run(context, action)
    } finally {
      await new Promise<void>((resolve) => {
        call.resume = resolve
        this.advance()
      })
    }
  }

  private get context(): Context | undefined {
    return this.followsAwaits ? storage?.getStore() : immediate
  }

  /** A callback's call on a solver that is waiting for that callback can only follow the solver's own call. */
  private parentFor(owner?: object): Call | undefined {
    let parent: Call | undefined
    for (let context = this.context; context; context = context.outer) {
      const { call } = context
      if (call.queue !== this || !this.suspended.includes(call)) continue
      parent = owner !== undefined && call.owner === owner ? undefined : (parent ?? call)
    }
    return parent
  }

  private add<T>(
    action: () => T | Promise<T>,
    { owner, parent, mayBeNested, isCleanup }: Pick<Call, 'owner' | 'parent' | 'mayBeNested' | 'isCleanup'>,
    pacer?: Pacer,
  ): Promise<T> {
    let call!: Call
    const turn = new Promise<void>(
      (start) => (call = { queue: this, owner, parent, mayBeNested, isCleanup, pacer, start }),
    )
    this.waiting.push(call)
    this.advance()
    return turn.then(async () => {
      try {
        return await action()
      } finally {
        if (calling.delete(call) && calling.size === 0) storage?.disable()
        this.running = undefined
        this.advance()
      }
    })
  }

  private advance(): void {
    if (this.running) return
    const { suspended, waiting } = this
    if (suspended.length === 0) {
      this.running = waiting.shift()
      return this.running?.start()
    }
    const hasChild = (call: Call): boolean => [...suspended, ...waiting].some(({ parent }) => parent === call)
    const resumable = suspended.findIndex((call) => call.resume && !hasChild(call))
    if (resumable >= 0) {
      const [call] = suspended.splice(resumable, 1)
      this.running = call
      call.resume!()
      call.resume = undefined
      return
    }
    const next = this.nextNested()
    if (next < 0) return
    this.running = next === 0 ? waiting.shift() : waiting.splice(next, 1)[0]
    this.running?.start()
  }

  /** The place of a waiting call that may start while others are suspended, or -1. */
  private nextNested(): number {
    const { suspended, waiting } = this
    const isFree = ({ owner }: Call): boolean => !owner || !suspended.some((call) => call.owner === owner)
    const nested = waiting.findIndex(
      (call) => call.parent && isFree(call) && !suspended.some(({ parent }) => parent === call.parent),
    )
    if (nested >= 0) return nested
    // A callback may be waiting for this call. If it is not, the calls before it must still come first.
    const last = waiting.findLastIndex((call) => (call.mayBeNested || call.parent) && isFree(call))
    if (this.followsAwaits || last < 0) return -1
    return waiting.findIndex((call, index) => index <= last && !call.isCleanup && isFree(call))
  }
}

function withImmediate<T>(context: Context, action: () => T): T {
  const outer = immediate
  immediate = context
  try {
    return action()
  } finally {
    immediate = outer
  }
}
