import type { CsrMatrix } from '../../csr.ts'
import { describe } from '../../../base/describe.ts'
import { indexInflationProblem } from '../../../base/limits.ts'
import { collect } from '../entry-list.ts'
import { requireClaim, wholeFile } from '../file-error.ts'
import type { Content, Request } from '../reading.ts'
import type { Bytes, Chunks } from '../streams.ts'
import { unfold } from '../symmetry.ts'
import { chooseVariable, type Variable } from '../variables.ts'
import {
  elementsOf,
  npyComplexVectorBytes,
  npyHeader,
  npyVectorBytes,
  openNpy,
  readArray,
  readValues,
  type NpyArray,
} from './npy.ts'
import { scipyLayouts } from './scipy-layouts.ts'
import { openZip, zipBytes } from './zip.ts'

/** A format's name has three letters, each of up to four bytes. */
const MAX_NAME_BYTES = 12

const INDEX_MEMBERS = ['indices.npy', 'row.npy', 'col.npy']

/** The matrix in a file from `scipy.sparse.save_npz`, or the array that the request means in one from `numpy.savez`. */
export async function readNpz(source: Bytes, request: Request): Promise<Content> {
  const { file } = request
  const at = wholeFile(file)
  const members = await openZip(source, file)
  const names = [...members.keys()]
  const opened: AsyncGenerator<Uint8Array>[] = []
  function open(name: string): Bytes {
    const bytes = members.get(name)?.open()
    if (!bytes) throw at.error('MALFORMED_FILE', `the archive lacks ${name}.`)
    opened.push(bytes)
    return bytes
  }
  const array = (name: string) => openNpy(open(`${name}.npy`), `${file} (${name}.npy)`)

  try {
    if (!members.has('format.npy') || !members.has('data.npy')) {
      const problem = whyNotArrays(names, request)
      if (problem) throw at.error('UNSUPPORTED_FORMAT', problem)
      const variables: Variable[] = []
      for (const name of names.map((member) => member.slice(0, -'.npy'.length)))
        variables.push(...variableOf(name, await array(name), request))
      return await chooseVariable(variables, request)
    }
    const format = await readName(await array('format'))
    const readLayout = scipyLayouts.get(format)
    if (!readLayout) {
      const known = [...scipyLayouts.keys()].join(', ')
      throw at.error('UNSUPPORTED_FORMAT', `the format is ${describe(format)}, but must be one of ${known}.`)
    }
    const shape = elementsOf(await array('shape'))
    if (shape.count !== 2) {
      throw at.error('UNSUPPORTED_FORMAT', `the sparse array must have 2 dimensions, but has ${shape.count}.`)
    }
    const [rows, cols] = await collect(shape, Float64Array)
    const data = await array('data')
    requireClaim(
      at,
      rows,
      cols,
      data.shape.reduce((count, side) => count * side, 1),
    )
    // Diagonals and blocks have few indices, and so do shrink that much.
    const indexBytes = INDEX_MEMBERS.reduce((sum, name) => sum + (members.get(name)?.packedBytes ?? 0), 0)
    const problem = data.shape.length === 1 && indexInflationProblem(indexBytes, data.shape[0])
    if (problem)
      throw at.error('TOO_LARGE', `the zip data ${problem}. If you trust it, save it with compressed=False.`)
    const entries = await readValues(data, async (values) => ({
      rows,
      cols,
      ...(await readLayout({ rows, cols, data, values, array })),
    }))
    return { matrix: unfold(at, request, entries) }
  } finally {
    for (const bytes of opened) await bytes.return(undefined)
  }
}

/** The bytes of A as `scipy.sparse.save_npz` writes compressed rows, without deflating them. */
export function npzBytes({ rows, cols, rowPtr, colIdx, values, dtype }: CsrMatrix): Bytes {
  return zipBytes({
    'format.npy': () => [npyHeader('|S3'), new TextEncoder().encode('csr')],
    'shape.npy': () => npyVectorBytes([rows, cols], '<i4'),
    'indptr.npy': () => npyVectorBytes(rowPtr, '<i4'),
    'indices.npy': () => npyVectorBytes(colIdx, '<i4'),
    'data.npy': () => (dtype === 'complex128' ? npyComplexVectorBytes(values) : npyVectorBytes(values)),
  })
}

/** The bytes of one array, as `numpy.savez` writes it. */
export function npzArrayBytes(npy: () => Chunks): Bytes {
  return zipBytes({ 'arr_0.npy': npy })
}

async function readName({ reader }: NpyArray): Promise<string> {
  return String.fromCharCode(...(await reader.upTo(MAX_NAME_BYTES)).filter((byte) => byte !== 0))
}

/** The variable that an array from `numpy.savez` is, unless it holds text. */
function variableOf(name: string, array: NpyArray, request: Request): Variable[] {
  const { type, shape } = array
  if (/^.[SU]/.test(type)) return []
  if (type === '|O')
    return [{ name, kind: 'a pickled Python object (save a sparse matrix with scipy.sparse.save_npz)' }]
  if (shape.length > 2) return [{ name, kind: `an array of ${shape.length} dimensions` }]
  const [rows = 1, cols = 1] = shape
  return [{ name, rows, cols, read: () => readArray(array, request) }]
}

/** Why an archive with these members is not a set of arrays to choose from; undefined if it is. */
function whyNotArrays(names: readonly string[], { variable, wants }: Request): string | undefined {
  if (names.includes('xl/workbook.xml')) return 'this is an Excel workbook. Save the sheet as CSV.'
  const listing = names.slice(0, 4).map(describe).join(', ') || 'nothing'
  const isNumpy = names.length > 0 && names.every((name) => name.endsWith('.npy'))
  const holdsParts = names.includes('data.npy') && INDEX_MEMBERS.some((name) => names.includes(name))
  // Without the name of their format, compressed rows cannot be told from compressed columns.
  if (isNumpy && !(holdsParts && variable === undefined && wants !== 'vector')) return undefined
  return `this zip archive holds ${listing}, and not a matrix from scipy.sparse.save_npz or numpy.savez.`
}
