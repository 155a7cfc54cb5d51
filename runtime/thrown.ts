/*
 * How something that was thrown crosses to another thread. A structured clone would keep only an error's message and
 * stack, and would fail altogether on an object that holds a function.
 */
import { ExecutionError, FileError, InputError, NumericalError, SparseloomError } from '../base/errors.ts'

/** An error arrives as the first of these that it is an instance of. */
const ERROR_CLASSES = [
  ...[InputError, FileError, NumericalError, ExecutionError, SparseloomError],
  ...[AggregateError, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError, Error],
]

interface Field {
  readonly key: string
  readonly content: Thrown
  readonly enumerable: boolean
}

/** A value that was cloned whole, or an object field by field. `type` is an index into `ERROR_CLASSES`. */
export type Thrown =
  | { readonly value: unknown }
  | { readonly type: number | 'array' | 'object'; readonly fields: readonly Field[] }

/** Leaves out the fields that cannot be sent, and those that lead back to one of the objects that it is `within`. */
export function packThrown(value: unknown, within: readonly object[] = []): Thrown {
  if (typeof value === 'function' || typeof value === 'symbol') return { value: String(value) }
  if (typeof value !== 'object' || value === null) return { value }
  try {
    if (!(value instanceof Error) && !holdsError(value)) return { value: structuredClone(value) }
  } catch {
    // Some of its fields may still be sent.
  }
  const path = [...within, value]
  const fields = keysOf(value).flatMap((key): Field[] => {
    try {
      const content = Reflect.get(value, key)
      if (typeof content === 'function' || path.includes(content)) return []
      const enumerable = Object.prototype.propertyIsEnumerable.call(value, key)
      return [{ key, content: packThrown(content, path), enumerable }]
    } catch {
      // A getter threw, which must not hide the error itself.
      return []
    }
  })
  if (value instanceof Error)
    return { type: ERROR_CLASSES.findIndex((type) => value instanceof type), fields }
  return { type: Array.isArray(value) ? 'array' : 'object', fields }
}

export function unpackThrown(thrown: Thrown): unknown {
  if ('value' in thrown) return thrown.value
  const { type, fields } = thrown
  const object =
    type === 'array' ? [] : type === 'object' ? {} : Reflect.construct(Error, [], ERROR_CLASSES[type])
  for (const { key, content, enumerable } of fields)
    Object.defineProperty(object, key, {
      value: unpackThrown(content),
      enumerable,
      writable: true,
      configurable: true,
    })
  return object
}

function holdsError(value: object): boolean {
  return !ArrayBuffer.isView(value) && Object.values(value).some((member) => member instanceof Error)
}

/** Of an error, also the hidden fields such as `cause`, and what its class gives it, such as `name` or a getter. */
function keysOf(value: object): string[] {
  if (!(value instanceof Error)) return Object.keys(value)
  const keys = new Set<string>()
  const isKnown = (holder: object): boolean => ERROR_CLASSES.some(({ prototype }) => prototype === holder)
  for (let holder: object = value; !isKnown(holder); holder = Object.getPrototypeOf(holder))
    for (const key of Object.getOwnPropertyNames(holder)) keys.add(key)
  return [...keys]
}
