/* How a call's end crosses between threads. A structured clone would drop an error's class, code and place. */
import { type ErrorCode, type Place, reviveError, SparseloomError } from '../../base/errors.ts'

interface Failure {
  readonly name: string
  readonly message: string
  readonly stack?: string
  readonly code?: ErrorCode
  readonly place?: Place
  readonly cause?: Failure
}

export type Outcome<T> = { readonly value: T } | { readonly failure: Failure }

export function failureOf(error: unknown): Failure {
  if (!(error instanceof Error)) return { name: 'Error', message: String(error) }
  const { name, message, stack, cause } = error
  return {
    name,
    message,
    stack,
    ...(error instanceof SparseloomError && { code: error.code, place: error.place }),
    ...(cause !== undefined && { cause: failureOf(cause) }),
  }
}

export function errorOf({ name, message, stack, code, place = {}, cause }: Failure): Error {
  const options = cause && { cause: errorOf(cause) }
  const error = code ? reviveError({ name, code, message, place }, options) : new Error(message, options)
  return Object.assign(error, { name }, stack && { stack })
}
