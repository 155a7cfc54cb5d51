/*
 * Promises whose reactions we can run ourselves, without returning to the event loop. The build compiles the solvers'
 * async functions against this class for sparseloom/sync (scripts/build/synchronous.ts), so both entries have one source.
 */
import { InputError } from '../../base/errors.ts'

type Outcome<T> = { readonly value: T } | { readonly error: unknown }
type Resolve<T> = (value: T | PromiseLike<T>) => void

/** The reactions that are due, in order. */
const reactions: (() => void)[] = []
let isFlushDue = false

export class DrivenPromise<T> {
  #outcome?: Outcome<T>
  readonly #followers: (() => void)[] = []

  static resolve<T>(value?: T | PromiseLike<T>): DrivenPromise<T> {
    return value instanceof DrivenPromise ? value : new DrivenPromise<T>((resolve) => resolve(value!))
  }

  static reject(error: unknown): DrivenPromise<never> {
    return new DrivenPromise((_, reject) => reject(error))
  }

  static all<T>(items: Iterable<T | PromiseLike<T>>): DrivenPromise<T[]> {
    return new DrivenPromise((resolve, reject) => {
      const promises = Array.from(items, (item) => DrivenPromise.resolve(item))
      const values: T[] = []
      let left = promises.length
      if (left === 0) resolve(values)
      promises.forEach((promise, k) =>
        promise.then((value) => {
          values[k] = value
          if (--left === 0) resolve(values)
        }, reject),
      )
    })
  }

  static allSettled<T>(items: Iterable<T | PromiseLike<T>>): DrivenPromise<unknown[]> {
    const settled = (item: T | PromiseLike<T>) =>
      DrivenPromise.resolve(item).then<unknown>(
        (value) => ({ status: 'fulfilled', value }),
        (reason) => ({ status: 'rejected', reason }),
      )
    return DrivenPromise.all<unknown>(Array.from(items, settled))
  }

  /** Runs reactions until a promise has settled, and returns its value or throws its error. */
  static settle<T>(promise: PromiseLike<T>): T {
    const driven = DrivenPromise.resolve(promise)
    while (!driven.#outcome && reactions.length > 0) reactions.shift()!()
    if (!driven.#outcome) {
      const message =
        'This call would have to wait for the one that it was made from. Make it after that has returned.'
      throw new InputError('INVALID_ARGUMENT', message)
    }
    if ('error' in driven.#outcome) throw driven.#outcome.error
    return driven.#outcome.value
  }

  constructor(start: (resolve: Resolve<T>, reject: (error: unknown) => void) => void) {
    const end = (outcome: Outcome<T>): void => {
      this.#outcome ??= outcome
      this.#followers.splice(0).forEach(schedule)
    }
    const reject = (error: unknown): void => end({ error })
    const resolve: Resolve<T> = (value) => {
      if (value instanceof DrivenPromise) value.then(resolve, reject)
      else if (typeof (value as PromiseLike<T> | undefined)?.then === 'function')
        reject(foreignPromiseError())
      else end({ value: value as T })
    }
    try {
      start(resolve, reject)
    } catch (error) {
      reject(error)
    }
  }

  then<U>(onValue?: (value: T) => unknown, onError?: (error: unknown) => unknown): DrivenPromise<U> {
    return new DrivenPromise<U>((resolve, reject) => {
      const react = (): void => {
        const outcome = this.#outcome!
        try {
          if ('value' in outcome) resolve((onValue ? onValue(outcome.value) : outcome.value) as U)
          else if (onError) resolve(onError(outcome.error) as U)
          else reject(outcome.error)
        } catch (error) {
          reject(error)
        }
      }
      if (this.#outcome) schedule(react)
      else this.#followers.push(react)
    })
  }

  catch<U>(onError: (error: unknown) => unknown): DrivenPromise<T | U> {
    return this.then(undefined, onError)
  }

  finally(onEnd: () => unknown): DrivenPromise<T> {
    const thenAsBefore = (): unknown => DrivenPromise.resolve(onEnd()).then(() => this)
    return this.then(thenAsBefore, thenAsBefore)
  }
}

/** What no call waits for, such as the freeing of a collected factor, runs when the event loop gets to it. */
function schedule(reaction: () => void): void {
  reactions.push(reaction)
  if (isFlushDue) return
  isFlushDue = true
  void Promise.resolve().then(() => {
    while (reactions.length > 0) reactions.shift()!()
    isFlushDue = false
  })
}

function foreignPromiseError(): InputError {
  const message =
    "A function that is given to sparseloom/sync must not return a promise. For that, use solve from 'sparseloom'."
  return new InputError('INVALID_ARGUMENT', message)
}

/** What the solvers use of WebAssembly, done at once. */
export const drivenWebAssembly = {
  Memory: WebAssembly.Memory,
  compile: (bytes: BufferSource) => new DrivenPromise((resolve) => resolve(new WebAssembly.Module(bytes))),
  instantiate: (module: WebAssembly.Module, imports?: WebAssembly.Imports) =>
    new DrivenPromise((resolve) => resolve(new WebAssembly.Instance(module, imports))),
}
