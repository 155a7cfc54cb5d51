/* Where commands write their results: to a file, or for '-' to standard output. */
import { accessSync, constants, existsSync } from 'node:fs'
import { dirname } from 'node:path'
import { requireFinite } from '../base/checks.ts'
import { FileError } from '../base/errors.ts'
import type { Dtype } from '../matrix/complex.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { encodeColumns, encodeMatrix, encodeVector } from '../matrix/io/encode.ts'
import { formatFor, type Written } from '../matrix/io/extensions.ts'
import { save } from '../matrix/io/save.ts'
import type { Bytes } from '../matrix/io/streams.ts'
import { printFile } from './standard-output.ts'

/** Extensions that get Matrix Market. Any other that is unknown may be a slip, and is refused. */
const PLAIN_EXTENSIONS = ['', 'mm', 'dat', 'out']

/** Throws unless the file can be written, in a format for `what` if that is given. Commands ask before they work. */
export function requireWritable(file: string, what?: Written, dtype?: Dtype): void {
  if (file === '-') return
  if (what) formatFor(file, what, dtype === 'complex128', (extension) => PLAIN_EXTENSIONS.includes(extension))
  try {
    accessSync(existsSync(file) ? file : dirname(file), constants.W_OK)
  } catch (cause) {
    const problem = existsSync(dirname(file)) ? 'permission is denied' : 'its directory does not exist'
    throw new FileError('FILE_ACCESS', `${file} cannot be written: ${problem}.`, { file }, { cause })
  }
}

/** A real vector is printed as one number on each line. */
export function saveVector(file: string, x: ArrayLike<number>, dtype?: Dtype): Promise<void> {
  requireFinite(x, 'x')
  const holdsPairs = dtype === 'complex128'
  return saveAs(file, holdsPairs ? '.mtx' : '.txt', (name) => encodeVector(x, name, holdsPairs))
}

export function saveMatrix(file: string, A: CsrMatrix): Promise<void> {
  return saveAs(file, '.mtx', (name) => encodeMatrix(A, name))
}

export function saveColumns(file: string, columns: readonly Float64Array[], dtype?: Dtype): Promise<void> {
  return saveAs(file, '.mtx', (name) => encodeColumns(columns, name, dtype === 'complex128'))
}

export function saveText(file: string, text: string | Iterable<string>): Promise<void> {
  return saveAs(file, '', () => (typeof text === 'string' ? [text] : text))
}

/** `printedAs` is the extension whose format standard output gets. */
function saveAs(
  file: string,
  printedAs: string,
  contentOf: (name: string) => Bytes | Iterable<string>,
): Promise<void> {
  return file === '-' ? printFile(contentOf(printedAs)) : save(file, contentOf)
}
