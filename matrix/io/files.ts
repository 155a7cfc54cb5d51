import { requireArray, requireFinite } from '../../base/checks.ts'
import { asCsr, type CsrMatrix } from '../csr.ts'
import { describe } from '../../base/describe.ts'
import { InputError, SparseloomError } from '../../base/errors.ts'
import { checkOptions, integerOption, oneOf } from '../../base/options.ts'
import { type Share, shareOf } from '../share.ts'
import { encodeMatrix, encodeVector } from './encode.ts'
import { fileError } from './file-error.ts'
import { parseSystem, parseVector, type LinearSystem } from './parse.ts'
import type { Request } from './reading.ts'
import type { Bytes } from './streams.ts'
import type { Symmetry } from './reading.ts'
import { MIRRORS } from './symmetry.ts'

export type { LinearSystem, Symmetry }

/** A path, a file: URL, a file's bytes, or a stream of them such as `process.stdin` or `response.body`. */
export type Source = string | URL | Uint8Array | AsyncIterable<Uint8Array>

export interface ReadOptions {
  /** What error messages call the source. Defaults to its path. */
  readonly name?: string
  /** The index of the first row and column, in triplet text or Matrix Market. */
  readonly indexBase?: 0 | 1
  /** Overrides what the file declares: 'general' takes the entries as they are, the others mirror one triangle. */
  readonly symmetry?: Symmetry
}

const READ_BYTES = 2 ** 18

/** These stand for a descriptor that is already open, even when it leads to a regular file. */
const DESCRIPTOR_PATH = /^\/dev\/(stdout|stderr|fd\/\d+)$/

const SYSTEM_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or directory',
  EISDIR: 'it is a directory',
  ENOTDIR: 'a part of the path is not a directory',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
}

/** The matrix in a file, whose format is told from its content. */
export async function readMatrix(source: Source, options?: ReadOptions): Promise<CsrMatrix> {
  const request = requestFor('matrix', source, options, 'readMatrix')
  return (await parseSystem(bytesOf(source, request.file), request)).matrix
}

/** Some rows of that matrix. From Matrix Market, the others are never held. */
export async function readRows(
  source: Source,
  options: ReadOptions | undefined,
  share: Share,
): Promise<CsrMatrix> {
  const request = { ...requestFor('matrix', source, options, 'readMatrix'), share }
  return shareOf((await parseSystem(bytesOf(source, request.file), request)).matrix, share)
}

/** The matrix in a file and, if it holds any, its first right-hand side. */
export async function readSystem(source: Source, options?: ReadOptions): Promise<LinearSystem> {
  const request = requestFor('system', source, options, 'readSystem')
  return parseSystem(bytesOf(source, request.file), request)
}

/** The vector in a file, or the first right-hand side of a file that holds a system. */
export async function readVector(source: Source, options?: ReadOptions): Promise<Float64Array> {
  const request = requestFor('vector', source, options, 'readVector')
  return parseVector(bytesOf(source, request.file), request)
}

/** Writes A in the format that the extension names, or else Matrix Market. A failure leaves any old file as it was. */
export async function writeMatrix(path: string | URL, A: CsrMatrix): Promise<void> {
  const matrix = asCsr(A)
  await save(path, (file) => encodeMatrix(matrix, file))
}

/** Writes x as `writeMatrix` writes a matrix. */
export async function writeVector(path: string | URL, x: ArrayLike<number>): Promise<void> {
  requireArray(x, 'x')
  requireFinite(x, 'x')
  await save(path, (file) => encodeVector(x, file))
}

/** Loaded on demand, so that the library also imports in a browser. */
async function fileSystem() {
  if (typeof process === 'undefined')
    throw new Error(
      'a browser has no files by path; read from the bytes of a File, or the body of a response',
    )
  return (await import('node:fs')).promises
}

function isPath(source: unknown): source is string | URL {
  return typeof source === 'string' || source instanceof URL
}

function requestFor(
  wants: Request['wants'],
  source: Source,
  options: ReadOptions | undefined,
  where: string,
): Request {
  checkOptions(options, ['name', 'indexBase', 'symmetry'], where)
  const { name, indexBase, symmetry } = options ?? {}
  if (indexBase !== undefined) integerOption(indexBase, 'indexBase', 0, 1)
  if (symmetry !== undefined) oneOf(symmetry, Object.keys(MIRRORS), 'symmetry')
  return { file: String(name ?? (isPath(source) ? source : 'input')), wants, indexBase, symmetry }
}

async function* bytesOf(source: Source, file: string): Bytes {
  try {
    if (isPath(source)) yield* readFile(source)
    else if (source instanceof Uint8Array) yield* pieces(source)
    else if (Symbol.asyncIterator in Object(source)) for await (const chunk of source) yield* pieces(chunk)
    else throw notBytes(source)
  } catch (error) {
    throw accessError(error, file, 'read')
  }
}

function* pieces(bytes: unknown): Iterable<Uint8Array> {
  if (!(bytes instanceof Uint8Array)) throw notBytes(bytes)
  for (let start = 0; start < bytes.length; start += READ_BYTES)
    yield bytes.subarray(start, start + READ_BYTES)
}

async function* readFile(path: string | URL): Bytes {
  if (/^https?:\/\//.test(String(path)))
    throw new Error("it is a web address; fetch it, and pass the response's body")
  const handle = await (await fileSystem()).open(path)
  try {
    const buffer = new Uint8Array(READ_BYTES)
    for (;;) {
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, null)
      if (bytesRead === 0) return
      yield buffer.subarray(0, bytesRead)
    }
  } finally {
    await handle.close()
  }
}

async function save(path: string | URL, encode: (file: string) => Bytes): Promise<void> {
  if (!isPath(path))
    throw new InputError('INVALID_ARGUMENT', `Expected a path to write to, but got ${describe(path)}.`)
  try {
    const fs = await fileSystem()
    const file = typeof path === 'string' ? path : (await import('node:url')).fileURLToPath(path)
    const bytes = encode(file)
    const old = await fs.stat(file).catch(() => undefined)
    if (!old) return await replace(file, bytes)
    if (!old.isFile() || DESCRIPTOR_PATH.test(file)) return await fs.writeFile(file, bytes, { flag: 'a' })
    // A rename would succeed on a write-protected file, and would replace a link instead of its target.
    await fs.access(file, fs.constants.W_OK)
    await replace(await fs.realpath(file), bytes, old.mode)
  } catch (error) {
    throw accessError(error, String(path), 'written')
  }
}

/** Writes beside the target and renames, so that the target is always either the old file or the new one. */
async function replace(target: string, bytes: Bytes, mode?: number): Promise<void> {
  const fs = await fileSystem()
  const temporary = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`
  const handle = await fs.open(temporary, 'wx')
  try {
    if (mode !== undefined) await handle.chmod(mode)
    await fs.writeFile(handle, bytes)
    await handle.sync()
    await handle.close()
    await fs.rename(temporary, target)
  } catch (error) {
    await handle.close()
    await fs.rm(temporary, { force: true })
    throw error
  }
}

function notBytes(value: unknown): InputError {
  const message = `Expected a path, a URL, a Uint8Array or a stream of Uint8Arrays, but got ${describe(value)}.`
  return new InputError('INVALID_ARGUMENT', message)
}

function accessError(error: unknown, file: string, action: 'read' | 'written'): SparseloomError {
  if (error instanceof SparseloomError) return error
  const { code = '', message = String(error) } = Object(error) as { code?: string; message?: string }
  return fileError(
    'FILE_ACCESS',
    { file },
    `cannot be ${action}: ${SYSTEM_PROBLEMS[code] ?? message}.`,
    error,
  )
}
