import { collect, EntryList, type Sequence } from '../entry-list.ts'
import { owners, readIndices, readPointers } from '../layouts.ts'
import type { Entries } from '../reading.ts'
import { elementsOf, type NpyArray } from './npy.ts'

/** A sparse matrix whose size is within the limits, and a way to open its other arrays. */
interface Saved {
  readonly rows: number
  readonly cols: number
  /** The array of the values, and its elements or one part of them. */
  readonly data: NpyArray
  readonly values: Sequence
  array(name: string): Promise<NpyArray>
}

type Listed = Omit<Entries, 'rows' | 'cols'>

/** Readers by the name of SciPy's format. Each checks every length before it reads any array. */
export const scipyLayouts: ReadonlyMap<string, (saved: Saved) => Promise<Listed>> = new Map([
  ['csr', readCsr],
  ['csc', readCsc],
  ['coo', readCoo],
  ['dia', readDia],
  ['bsr', readBsr],
])

async function readCsr(saved: Saved): Promise<Listed> {
  const [entries] = dataShape(saved, 1)
  const [rowIdx, colIdx] = await readCompressed(saved, saved.rows, saved.cols, entries)
  return { rowIdx, colIdx, values: await collect(saved.values, Float64Array) }
}

async function readCsc(saved: Saved): Promise<Listed> {
  const { rowIdx, colIdx, values } = await readCsr({ ...saved, rows: saved.cols, cols: saved.rows })
  return { rowIdx: colIdx, colIdx: rowIdx, values }
}

async function readCoo(saved: Saved): Promise<Listed> {
  const [entries] = dataShape(saved, 1)
  const [row, col] = [await saved.array('row'), await saved.array('col')]
  const [rowIndices, colIndices] = [sized(row, entries), sized(col, entries)]
  return {
    rowIdx: await readIndices(row.reader, rowIndices, 'a row index', 0, saved.rows),
    colIdx: await readIndices(col.reader, colIndices, 'a column index', 0, saved.cols),
    values: await collect(saved.values, Float64Array),
  }
}

/** data[d, j] is the entry in column j of the diagonal offsets[d]. Zeros are padding. */
async function readDia(saved: Saved): Promise<Listed> {
  const { rows, cols, data } = saved
  const [diagonals, length] = dataShape(saved, 2)
  const stored = await saved.array('offsets')
  if (diagonals > rows + cols) {
    throw stored.reader.error(
      'MALFORMED_FILE',
      `a ${rows} x ${cols} matrix cannot have ${diagonals} diagonals.`,
    )
  }
  const offsets = await collect(sized(stored, diagonals), Float64Array)
  const entries = new EntryList(diagonals * length)
  await saved.values.read((value, k) => {
    const col = indexAlong(data, 1, k)
    const row = col - offsets[indexAlong(data, 0, k)]
    if (value !== 0 && row >= 0 && row < rows && col < cols) entries.push(row, col, value)
  })
  return entries.toTriplets(rows, cols)
}

/** Compressed rows of dense blocks; data[b] is block b. */
async function readBsr(saved: Saved): Promise<Listed> {
  const { rows, cols, data } = saved
  const [blocks, height, width] = dataShape(saved, 3)
  if (rows % height !== 0 || cols % width !== 0) {
    throw data.reader.error('MALFORMED_FILE', `blocks of ${height} x ${width} do not tile ${rows} x ${cols}.`)
  }
  const [blockRow, blockCol] = await readCompressed(saved, rows / height, cols / width, blocks)
  const entries = new EntryList(blocks * height * width)
  await saved.values.read((value, k) => {
    const block = indexAlong(data, 0, k)
    const row = blockRow[block] * height + indexAlong(data, 1, k)
    entries.push(row, blockCol[block] * width + indexAlong(data, 2, k), value)
  })
  return entries.toTriplets(rows, cols)
}

/** The major and the minor index of each entry. */
async function readCompressed({ array }: Saved, majors: number, minors: number, entries: number) {
  const [indptr, indices] = [await array('indptr'), await array('indices')]
  const [pointerList, indexList] = [sized(indptr, majors + 1), sized(indices, entries)]
  const pointers = await readPointers(indptr.reader, pointerList, 0, entries)
  const minor = await readIndices(indices.reader, indexList, 'an index', 0, minors)
  return [owners(pointers), minor]
}

function dataShape({ data: { shape, reader } }: Saved, dimensions: number): readonly number[] {
  if (shape.length === dimensions) return shape
  throw reader.error(
    'MALFORMED_FILE',
    `the array has ${shape.length} dimensions, but must have ${dimensions}.`,
  )
}

function sized(array: NpyArray, count: number): Sequence {
  const elements = elementsOf(array)
  if (elements.count === count) return elements
  throw array.reader.error(
    'MALFORMED_FILE',
    `the array has ${elements.count} elements, but must have ${count}.`,
  )
}

/** The index along `axis` of the element that is stored k-th. */
function indexAlong({ shape, byColumn }: NpyArray, axis: number, k: number): number {
  let stride = 1
  for (let other = 0; other < shape.length; other++) {
    if (byColumn ? other < axis : other > axis) stride *= shape[other]
  }
  return Math.floor(k / stride) % shape[axis]
}
