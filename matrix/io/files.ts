import { refuseExtra } from '../../base/arguments.ts'
import { requireArray, requireFinite } from '../../base/checks.ts'
import { type Dtype, isComplex, requirePairs } from '../complex.ts'
import { asAnyCsr, type CsrMatrix } from '../csr.ts'
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { booleanOption, checkOptions, integerOption, oneOf } from '../../base/options.ts'
import { nodeModule } from '../../base/platform.ts'
import { type Share, shareOf } from '../share.ts'
import { accessError, fileSystem, isPath } from './file-system.ts'
import type { LinearSystem } from './parse.ts'
import type { ReadChoices, Request, Symmetry } from './reading.ts'
import { save } from './save.ts'
import { type Bytes, chunksOf } from './streams.ts'

export type { LinearSystem, Symmetry }

/** A path, a file: URL, a file's bytes, or a stream of them such as `process.stdin` or `response.body`. */
export type Source = string | URL | Uint8Array | AsyncIterable<Uint8Array>

/** How to read a file. Most settle what a file leaves open, and are named by the error that then stops the reading. */
export interface ReadOptions extends ReadChoices {
  /** What error messages call the source. Defaults to its path. */
  readonly name?: string
}

const READ_OPTIONS = [
  'name',
  'indexBase',
  'symmetry',
  'layout',
  'header',
  'labels',
  'decimal',
  'variable',
  'dtype',
]
const SYMMETRIES = ['general', 'symmetric', 'skew-symmetric']
const MATRIX_LAYOUTS = ['triplets', 'dense', 'edges', 'abaqus']
const VECTOR_LAYOUTS = [...MATRIX_LAYOUTS, 'list']

/** The formats are loaded on demand, so that a page which reads no file does not download them. */
const readers = () => import('./parse.ts')
const writers = () => import('./encode.ts')

const READ_BYTES = 2 ** 18

/** The matrix in a file, whose format is told from its content. */
export function readMatrix(source: Source, options?: ReadOptions): Promise<CsrMatrix>
export async function readMatrix(
  source: Source,
  options?: ReadOptions,
  ...extra: unknown[]
): Promise<CsrMatrix> {
  refuseExtra(extra, 'readMatrix(source, options)')
  const request = requestFor('matrix', source, options, 'readMatrix')
  const { parseSystem } = await readers()
  return (await parseSystem(bytesOf(source, request.file), request)).matrix
}

/** Some rows of that matrix. From Matrix Market, the others are never held. */
export async function readRows(
  source: Source,
  options: ReadOptions | undefined,
  share: Share,
): Promise<CsrMatrix> {
  const request = { ...requestFor('matrix', source, options, 'readMatrix'), share, dtype: 'float64' as const }
  const { parseSystem } = await readers()
  return shareOf((await parseSystem(bytesOf(source, request.file), request)).matrix, share)
}

/** The matrix in a file and, if it holds any, its first right-hand side. */
export function readSystem(source: Source, options?: ReadOptions): Promise<LinearSystem>
export async function readSystem(
  source: Source,
  options?: ReadOptions,
  ...extra: unknown[]
): Promise<LinearSystem> {
  refuseExtra(extra, 'readSystem(source, options)')
  const request = requestFor('system', source, options, 'readSystem')
  const { parseSystem } = await readers()
  return parseSystem(bytesOf(source, request.file), request)
}

/** The vector in a file, or the first right-hand side of a file that holds a system. */
export function readVector(source: Source, options?: ReadOptions): Promise<Float64Array>
export async function readVector(
  source: Source,
  options?: ReadOptions,
  ...extra: unknown[]
): Promise<Float64Array> {
  refuseExtra(extra, 'readVector(source, options)')
  const request = requestFor('vector', source, options, 'readVector')
  const { parseVector } = await readers()
  return parseVector(bytesOf(source, request.file), request)
}

/**
 * Writes A in the format that the extension names, or if it names none as Matrix Market. A format that cannot be
 * written is refused. A failure leaves any old file as it was.
 */
export function writeMatrix(path: string | URL, A: CsrMatrix): Promise<void>
export async function writeMatrix(path: string | URL, A: CsrMatrix, ...extra: unknown[]): Promise<void> {
  refuseExtra(extra, 'writeMatrix(path, A)')
  const matrix = asAnyCsr(A)
  const { encodeMatrix } = await writers()
  await save(path, (file) => encodeMatrix(matrix, file))
}

/** Writes x as `writeMatrix` writes a matrix. With the dtype 'complex128', x is (real, imaginary) pairs. */
export function writeVector(
  path: string | URL,
  x: ArrayLike<number>,
  options?: { readonly dtype?: Dtype },
): Promise<void>
export async function writeVector(
  path: string | URL,
  x: ArrayLike<number>,
  options: { readonly dtype?: Dtype } = {},
  ...extra: unknown[]
): Promise<void> {
  refuseExtra(extra, 'writeVector(path, x, options)')
  checkOptions(options, ['dtype'], 'writeVector')
  requireArray(x, 'x')
  if (isComplex(options)) requirePairs(x, Math.ceil(x.length / 2), 'x')
  requireFinite(x, 'x')
  const { encodeVector } = await writers()
  await save(path, (file) => encodeVector(x, file, isComplex(options)))
}

function requestFor(
  wants: Request['wants'],
  source: Source,
  options: ReadOptions | undefined,
  where: string,
): Request {
  checkOptions(options, READ_OPTIONS, where)
  const { name, ...choices } = options ?? {}
  const { indexBase, symmetry, layout, header, labels, decimal, variable } = choices
  if (indexBase !== undefined) integerOption(indexBase, 'indexBase', 0, 1)
  if (symmetry !== undefined) oneOf(symmetry, SYMMETRIES, 'symmetry')
  if (layout !== undefined) oneOf(layout, wants === 'vector' ? VECTOR_LAYOUTS : MATRIX_LAYOUTS, 'layout')
  if (choices.dtype !== undefined) oneOf(choices.dtype, ['float64', 'complex128'], 'dtype')
  if (header !== undefined) booleanOption(header, 'header')
  if (labels !== undefined) booleanOption(labels, 'labels')
  if (decimal !== undefined) oneOf(decimal, ['.', ','], 'decimal')
  if (variable !== undefined && typeof variable !== 'string') {
    const message = `variable must be a name, but is ${describe(variable)}.`
    throw new InputError('INVALID_OPTION', message, { option: 'variable' })
  }
  const file = String(name ?? (isPath(source) ? source : 'input'))
  return { ...choices, file, wants, companion: (rename) => companionOf(source, rename) }
}

async function companionOf(source: Source, rename: (path: string) => string): Promise<Bytes | undefined> {
  if (!isPath(source)) return undefined
  const path = typeof source === 'string' ? source : (await nodeModule('url')).fileURLToPath(source)
  const other = rename(path)
  return other !== path && (await nodeModule('fs')).existsSync(other) ? bytesOf(other, other) : undefined
}

async function* bytesOf(source: Source, file: string): Bytes {
  try {
    if (isPath(source)) yield* readFile(source)
    else if (source instanceof Uint8Array) yield* pieces(source)
    else for await (const chunk of iterableOf(source)) yield* pieces(chunk)
  } catch (error) {
    throw accessError(error, file, 'read')
  }
}

function iterableOf(stream: unknown): AsyncIterable<unknown> {
  if (typeof Object(stream)[Symbol.asyncIterator] === 'function') return stream as AsyncIterable<unknown>
  if (typeof Object(stream).getReader === 'function') return chunksOf(stream as ReadableStream<unknown>)
  throw notBytes(stream)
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

function notBytes(value: unknown): InputError {
  const message = `Expected a path, a URL, a Uint8Array or a stream of Uint8Arrays, but got ${describe(value)}.`
  return new InputError('INVALID_ARGUMENT', message)
}
