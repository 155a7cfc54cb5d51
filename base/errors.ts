/** What went wrong, for programs. A code keeps its meaning; the wording of a message may change. */
export type ErrorCode =
  | 'INVALID_OPTION'
  | 'INVALID_ARGUMENT'
  | 'WRONG_LENGTH'
  | 'INDEX_OUT_OF_RANGE'
  | 'NOT_FINITE'
  | 'NOT_SQUARE'
  | 'NOT_SYMMETRIC'
  | 'CYCLE'
  | 'INVALID_SCHEDULE'
  | 'FILE_ACCESS'
  | 'MALFORMED_FILE'
  | 'UNSUPPORTED_FORMAT'
  | 'TOO_LARGE'
  | 'ZERO_PIVOT'
  | 'MISSING_PIVOT'
  | 'NOT_POSITIVE_DEFINITE'
  | 'OUT_OF_MEMORY'
  | 'ABORTED'
  | 'DISPOSED'
  | 'BACKEND_UNAVAILABLE'
  | 'KERNEL_FAILED'
  | 'WORKER_FAILED'
  | 'OUT_OF_RANGE'
  | 'INVALID_KERNEL'
  | 'DEVICE_LOST'
  | 'DEVICE_FAILED'

/** The place at fault. Rows, columns, indices and nodes count from 0, a file's lines from 1. */
export interface Place {
  readonly row?: number
  readonly col?: number
  readonly index?: number
  readonly nodes?: readonly number[]
  readonly option?: string
  readonly file?: string
  readonly line?: number
}

/** The base of every error that the library throws. */
export class SparseloomError extends Error {
  readonly code: ErrorCode
  readonly place: Place

  constructor(code: ErrorCode, message: string, place: Place = {}, options?: { cause?: unknown }) {
    super(message, options)
    this.code = code
    this.place = place
  }
}

/** An argument or option that cannot be used. */
export class InputError extends SparseloomError {
  override readonly name = 'InputError'
}

/** A file that cannot be opened, understood or written. */
export class FileError extends SparseloomError {
  override readonly name = 'FileError'
}

/** Valid input on which the arithmetic breaks down. */
export class NumericalError extends SparseloomError {
  override readonly name = 'NumericalError'
}

/** A run that could not start or finish. */
export class ExecutionError extends SparseloomError {
  override readonly name = 'ExecutionError'
}

/** An error about a row, as one about the row that it stands for elsewhere. */
export function withRowRenamed(error: unknown, rename: (row: number) => number): unknown {
  if (!(error instanceof SparseloomError) || error.place.row === undefined) return error
  const row = rename(error.place.row)
  const message = error.message.replace(/\b(row) \d+/i, `$1 ${row}`)
  return reviveError({ name: error.name, code: error.code, message, place: { ...error.place, row } })
}

/** An error from its fields, which are all that crosses to another thread or process. */
export function reviveError(
  fields: Pick<SparseloomError, 'name' | 'code' | 'message' | 'place'>,
  options?: ErrorOptions,
): SparseloomError {
  const type = { InputError, FileError, NumericalError, ExecutionError }[fields.name] ?? SparseloomError
  return new type(fields.code, fields.message, fields.place, options)
}
