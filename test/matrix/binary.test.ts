import { gzipSync } from 'node:zlib'
import { expect, onTestFinished, test, vi } from 'vitest'
import type { ErrorCode } from '../../base/errors.ts'
import { readMatrix, readSystem, readVector } from '../../matrix/io/files.ts'
import { toDense } from './dense.ts'
import { failure } from './failure.ts'
import {
  DENSE,
  HARWELL,
  inChunks,
  MARKET,
  MARKET_RHS,
  npy,
  pack,
  petsc,
  RHS,
  scipyMembers,
  tar,
  zip,
} from './samples.ts'

const main = { name: 'm/m.mtx', text: MARKET }
const sides = { name: 'm/m_b.mtx', text: MARKET_RHS }
const csr = (replaced: Record<string, Buffer>, options = {}) => zip(scipyMembers('csr', replaced), options)

test.each(['csr', 'csc', 'coo', 'dia', 'bsr'] as const)(
  'SciPy %s, stored or deflated, with or without zip64',
  async (format) => {
    for (const options of [{}, { deflate: true }, { zip64: true }, { deflate: true, zip64: true }]) {
      expect(toDense(await readMatrix(inChunks(zip(scipyMembers(format), options), 7)))).toEqual(DENSE)
    }
  },
)

test('NumPy arrays in either order, alone or zipped', async () => {
  const byColumn = npy('>f4', [4, 0, 0, 2.5, -1, 0], [2, 3], true)
  for (const bytes of [npy('<f8', DENSE.flat(), [2, 3]), byColumn, zip({ 'arr_0.npy': byColumn })]) {
    expect(toDense(await readMatrix(bytes))).toEqual(DENSE)
  }
  expect([...(await readVector(npy('<i8', [3, 0, -1])))]).toEqual([3, 0, -1])
})

test.each(
  Object.entries({
    PETSc: petsc('>i4'),
    'PETSc with 64-bit indices': petsc('>i8'),
    'dense PETSc': Buffer.concat([
      pack('>i4', [1211216, 2, 3, -1]),
      pack('>f8', DENSE.flat()),
      petsc('>i4').subarray(-24),
    ]),
    'tar.gz': gzipSync(tar(main, sides)),
    'tar with the matrix last': tar(
      { name: 'm/', text: '', type: '5' },
      { name: 'm/m_x.mtx', text: '?' },
      sides,
      main,
    ),
    'tar of Rutherford-Boeing': tar({ name: './m/m.rb', text: HARWELL }),
    'tar with long names': tar(
      { name: '././@LongLink', text: main.name, type: 'L' },
      { ...main, name: 'cut' },
      { name: 'PaxHeader', text: `18 path=${sides.name}\n`, type: 'x' },
      { ...sides, name: 'cut' },
    ),
  }),
)('%s holds a system', async (_, bytes) => {
  const { matrix, rhs } = await readSystem(inChunks(bytes, 5))
  expect(toDense(matrix)).toEqual(DENSE)
  expect([...rhs!]).toEqual(RHS)
  expect(await readVector(bytes)).toEqual(rhs)
})

test('a band of ones is read, however well it deflates', async () => {
  const [rows, width] = [3000, 200]
  const indices = Array.from({ length: rows * width }, (_, k) => Math.floor(k / width) + (k % width))
  const arrays = {
    shape: npy('<i8', [rows, rows + width]),
    indptr: npy(
      '<i4',
      Array.from({ length: rows + 1 }, (_, row) => row * width),
    ),
    indices: npy('<i4', indices),
    data: npy(
      '<f8',
      indices.map(() => 1),
    ),
  }
  const bytes = csr(arrays, { deflate: true })
  expect(12 * indices.length).toBeGreaterThan(100 * bytes.length)
  expect((await readMatrix(bytes)).colIdx.every((col, k) => col === indices[k])).toBe(true)
})

test('an upper triangle from PETSc is mirrored on request, and never taken in silence', async () => {
  const fileOf = (lengths, columns, values) =>
    Buffer.concat([
      pack('>i4', [1211216, lengths.length, lengths.length, values.length, ...lengths, ...columns]),
      pack('>f8', values),
    ])
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const scalar = fileOf([2, 1], [0, 1, 1], [4, -1, 5])
  const blocked = fileOf(
    [4, 4, 2, 2],
    [0, 1, 2, 3, 0, 1, 2, 3, 2, 3, 2, 3],
    [9, 1, 2, 3, 1, 9, 4, 5, 9, 6, 6, 9],
  )
  const mirrored = async (bytes) => toDense(await readMatrix(bytes, { symmetry: 'symmetric' })).flat()
  expect(await mirrored(scalar)).toEqual([4, -1, -1, 5])
  expect(await mirrored(blocked)).toEqual([9, 1, 2, 3, 1, 9, 4, 5, 2, 4, 9, 6, 3, 5, 6, 9])
  await readMatrix(scalar, { symmetry: 'general' })
  expect(warn).not.toHaveBeenCalled()
  for (const bytes of [scalar, blocked]) await readMatrix(bytes)
  expect(warn.mock.calls).toEqual(Array(2).fill([expect.stringContaining('--symmetry symmetric')]))
})

test('a right-hand side matters only when it is asked for', async () => {
  const bytes = tar(main, { ...sides, text: '%%MatrixMarket matrix array real general\n1 1\n5\n' })
  expect(toDense(await readMatrix(bytes))).toEqual(DENSE)
  await expect(readSystem(bytes)).rejects.toThrow(failure('WRONG_LENGTH', 'has 1 rows'))
  expect(await readSystem(tar(main))).not.toHaveProperty('rhs')
  await expect(readVector(tar(main))).rejects.toThrow(failure('WRONG_LENGTH', 'no right-hand side'))
})

const flipped = (bytes: Buffer, at: number) => Buffer.from(bytes).fill(bytes.at(at)! ^ 1, at, at + 1)

test.each<[string, ErrorCode, Buffer]>([
  ['complex', 'UNSUPPORTED_FORMAT', petsc('>i4', [4, 0, -1, 0, 2.5, 0], [1, 0, 2, 0])],
  ["'|O'", 'UNSUPPORTED_FORMAT', npy('|O', Buffer.alloc(8), [1])],
  ['Excel', 'UNSUPPORTED_FORMAT', zip({ 'xl/workbook.xml': Buffer.from('<a/>') })],
  ["such as 'notes.txt'", 'UNSUPPORTED_FORMAT', tar({ name: 'notes.txt', text: '' })],
  ['second matrix', 'UNSUPPORTED_FORMAT', tar(main, { ...main, name: 'n/n.mtx' })],
  ['A (indices.npy): an index is 3', 'INDEX_OUT_OF_RANGE', csr({ indices: npy('<i4', [0, 3, 1]) })],
  ['an index is 4294967296', 'INDEX_OUT_OF_RANGE', csr({ indices: npy('<i8', [0, 2 ** 32, 1]) })],
  ['pointer 2 is 2', 'MALFORMED_FILE', csr({ indptr: npy('<i4', [0, 2, 2]) })],
  ['must have 3', 'MALFORMED_FILE', csr({ indices: npy('<i4', [], [2 ** 30]) })],
  ['NaN', 'NOT_FINITE', petsc('>i4', [4, NaN, 1])],
  ['zip data is corrupt', 'MALFORMED_FILE', csr({}).subarray(0, -30)],
  ['zip data is corrupt', 'MALFORMED_FILE', flipped(csr({}), csr({}).indexOf(pack('<f8', [2.5])))],
  ['zip data is corrupt', 'MALFORMED_FILE', csr({}, { deflate: true, claim: 100 })],
  ['inside the values', 'MALFORMED_FILE', petsc('>i4').subarray(0, 50)],
  ['tar data is corrupt', 'MALFORMED_FILE', tar(main).subarray(0, 560)],
  ['tar data is corrupt', 'MALFORMED_FILE', flipped(tar(main, sides), 1030)],
  ['A (m/m.mtx), line 4', 'MALFORMED_FILE', tar({ ...main, text: MARKET.replace('2.5', 'x') })],
  ['may exceed', 'TOO_LARGE', npy('<f8', [], [1e6, 1e6])],
  ['only 3 entries', 'TOO_LARGE', csr({ shape: npy('<i8', [1e9, 1e9]) })],
  ['GiB', 'TOO_LARGE', csr({ data: npy('<f8', [], [1e9]) })],
  ['archive holds', 'TOO_LARGE', csr({}, { zip64: true, claim: 2 ** 40 })],
  ['400 times', 'TOO_LARGE', csr({ data: npy('<f8', Buffer.alloc(2 ** 23), [2 ** 20]) }, { deflate: true })],
  ['GiB', 'TOO_LARGE', pack('>i4', [1211216, 1e8, 1e8, 2e9])],
  ['claims', 'TOO_LARGE', tar({ ...main, claim: 2 ** 35 })],
])('an error says "%s" (case %#)', async (text, code, bytes) => {
  await expect(readMatrix(bytes, { name: 'A' })).rejects.toThrow(failure(code, text))
})
