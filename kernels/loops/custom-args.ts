/* The `args` of a user's kernel. Their typed arrays, at any depth, are shared. The rest is copied and read-only. */
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import type { TypedArray } from '../arena.ts'

type Data = Record<string, unknown>

/** The methods by which a built-in object changes, frozen or not. */
const MUTATORS = /^(set|add$|delete$|clear$|getOrInsert)/

/** The typed arrays in `args` by their paths, such as `mesh.v` or `layers.0`. Throws if the rest cannot be sent. */
export function arraysIn(args: Data): Map<string, TypedArray> {
  const arrays = new Map<string, TypedArray>()
  copyArgs(args, (array, path) => {
    arrays.set(path, array)
    return array
  })
  return arrays
}

/** A deep copy of `args` in which each typed array is replaced. An object's class is lost, as on the way to a thread. */
export function copyArgs(args: Data, replace: (array: TypedArray, path: string) => TypedArray): Data {
  const copies = new Map<object, object>()
  // A list of work, not recursion: a linked list in `args` may be deeper than the stack.
  const unfilled: { from: object; to: object; prefix: string }[] = []

  const copyOf = (value: unknown, parent: string, key: unknown): unknown => {
    if (typeof value === 'function' || typeof value === 'symbol')
      throw unsendable(parent + String(key), value)
    if (typeof value !== 'object' || value === null) return value
    const path = parent + String(key)
    if (isTypedArray(value)) return replace(value, path)
    if (copies.has(value)) return copies.get(value)
    const empty = emptyLike(value)
    if (empty) unfilled.push({ from: value, to: empty, prefix: `${path}.` })
    copies.set(value, empty ?? cloneOf(value, path))
    return copies.get(value)
  }

  const root: Data = {}
  copies.set(args, root)
  unfilled.push({ from: args, to: root, prefix: '' })
  for (const { from, to, prefix } of unfilled) {
    if (from instanceof Map && to instanceof Map) {
      for (const [key, value] of from) {
        const name = typeof key === 'object' ? to.size : key
        to.set(copyOf(key, prefix, name), copyOf(value, prefix, name))
      }
    } else if (from instanceof Set && to instanceof Set) {
      for (const value of from) to.add(copyOf(value, prefix, to.size))
    } else {
      for (const [key, value] of Object.entries(from)) (to as Data)[key] = copyOf(value, prefix, key)
    }
  }
  return root
}

/** Freezes all of a thread's copy but its typed arrays, so that in strict mode a write to it throws. */
export function freezeArgs(args: Data): Data {
  const objects = new Set<object>([args])
  for (const object of objects) {
    const members = object instanceof Map || object instanceof Set ? [...object.entries()].flat() : []
    for (const member of [...members, ...Object.values(object)])
      if (typeof member === 'object' && member !== null && !ArrayBuffer.isView(member)) objects.add(member)
    if (object instanceof Map || object instanceof Set || object instanceof Date) refuseMutators(object)
    // A search moves `lastIndex`, which is no result of the kernel's.
    if (!(object instanceof RegExp)) Object.freeze(object)
  }
  return args
}

/**
 * Frozen `args` for a function in sloppy mode, which would ignore a failed write: they are seen through proxies
 * that throw. Each proxy stands on a stand-in, since that of a frozen object may not give out other proxies. Maps and
 * sets do not work through a proxy, so they are copied with their members guarded.
 */
export function guardArgs(args: Data): Data {
  const proxies = new Map<object, object>()
  const guard = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value
    if (proxies.has(value)) return proxies.get(value)
    if (value instanceof Map || value instanceof Set) return guardMembers(value)
    if (!Array.isArray(value) && Object.getPrototypeOf(value) !== Object.prototype) return value
    const refuse = (_: object, key: string | symbol): never => refuseWrite(String(key))
    const standIn = Array.isArray(value) ? [...value] : { ...value }
    const get = (target: object, key: string | symbol): unknown => guard(Reflect.get(target, key))
    proxies.set(value, new Proxy(standIn, { get, set: refuse, deleteProperty: refuse }))
    return proxies.get(value)
  }
  const guardMembers = (collection: Map<unknown, unknown> | Set<unknown>): object => {
    const copy = collection instanceof Map ? new Map() : new Set()
    proxies.set(collection, copy)
    for (const [key, member] of collection.entries()) {
      if (copy instanceof Map) copy.set(guard(key), guard(member))
      else copy.add(guard(member))
    }
    refuseMutators(copy)
    return copy
  }
  return guard(args) as Data
}

/** If a kernel threw this because it wrote to its copy of `args`, what to tell its author. */
export function lostWriteAdvice(error: unknown): string | undefined {
  const isWrite = error instanceof TypeError && /read.?only|not extensible|delete/i.test(error.message)
  if (!isWrite) return undefined
  return 'Each thread has its own copy of all in `args` but the typed arrays, so a write to that would be lost. Write to a typed array.'
}

function refuseMutators(builtIn: object): void {
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(builtIn)))
    if (MUTATORS.test(name)) Object.defineProperty(builtIn, name, { value: () => refuseWrite(name) })
}

function refuseWrite(key: string): never {
  throw new TypeError(`Cannot use '${key}' to change read-only data`)
}

function isTypedArray(value: unknown): value is TypedArray {
  return ArrayBuffer.isView(value) && !(value instanceof DataView)
}

/** An empty container of the same kind, if this is one. */
function emptyLike(value: object): object | undefined {
  if (Array.isArray(value)) return new Array(value.length)
  if (value instanceof Map) return new Map()
  if (value instanceof Set) return new Set()
  return Object.prototype.toString.call(value) === '[object Object]' ? {} : undefined
}

function cloneOf(value: object, path: string): object {
  // Bytes that are not shared can be neither frozen nor written back.
  if ((value instanceof DataView ? value.buffer : value) instanceof ArrayBuffer)
    throw unsendable(path, value, 'a typed array, such as a Uint8Array of these bytes')
  try {
    return structuredClone(value)
  } catch {
    throw unsendable(path, value)
  }
}

function unsendable(
  path: string,
  value: unknown,
  expected = 'data that can be sent to a thread',
): InputError {
  const option = `args.${path}`
  return new InputError('INVALID_OPTION', `${option} must be ${expected}, but is ${describe(value)}.`, {
    option,
  })
}
