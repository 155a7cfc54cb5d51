import { expect } from 'vitest'
import type { ErrorCode, Place } from '../../base/errors.ts'

/** Matches an error by its code, a part of its message and, if given, its place. */
export function failure(code: ErrorCode, text: string, place?: Place) {
  return expect.objectContaining({ code, message: expect.stringContaining(text), ...(place && { place }) })
}
