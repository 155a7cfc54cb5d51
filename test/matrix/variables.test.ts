import { describe, expect, test } from 'vitest'
import { readMatrix, readSystem, readVector } from '../../matrix/io/files.ts'
import { toDense } from './dense.ts'
import { failure } from './failure.ts'
import { DENSE, inChunks, matlab, npy, OCTAVE, pack, RHS, SCIPY_ARRAYS, zip } from './samples.ts'

async function systemIn(bytes, options?) {
  const { matrix, rhs } = await readSystem(inChunks(bytes, 7), options)
  return [toDense(matrix), rhs && [...rhs]]
}

describe.each([
  ['<', false],
  ['<', true],
  ['>', true],
] as const)('a .mat file in the order %s, compressed: %s,', (order, isCompressed) => {
  const { sparse, full, text, struct, cell, logical, fullLogical, file } = matlab(order)
  const byColumns = [4, 0, 0, 2.5, -1, 0]

  test("gives the collection's problem, or any field of it", async () => {
    const fields = {
      title: text(''),
      A: sparse(''),
      Zeros: full('', [2, 2], [1, 2, 3, 4]),
      b: full('', [2, 1], RHS),
    }
    const bytes = file(isCompressed, struct('Problem', fields))
    expect(await systemIn(bytes)).toEqual([DENSE, RHS])
    expect([...(await readVector(bytes))]).toEqual(RHS)
    expect(toDense(await readMatrix(bytes, { variable: 'Problem.Zeros' })).flat()).toEqual([1, 3, 2, 4])
  })

  test('gives its only matrix and its only vector', async () => {
    const bytes = file(
      isCompressed,
      text('note'),
      full('n', [1, 1], [2]),
      full('K', [2, 3], byColumns),
      full('f', [1, 2], RHS),
    )
    expect(await systemIn(bytes)).toEqual([DENSE, undefined])
    expect([...(await readVector(bytes))]).toEqual(RHS)
  })

  test('gives complex values as pairs', async () => {
    const bytes = file(
      isCompressed,
      full('A', [2, 2], [1, 0, 0, 4], [0, 2, 0, -5]),
      full('b', [2, 1], RHS, [7, 8]),
    )
    const { matrix, rhs } = await readSystem(bytes)
    expect([matrix.dtype, [...matrix.colIdx], [...matrix.values]]).toEqual([
      'complex128',
      [0, 0, 1],
      [1, 0, 0, 2, 4, -5],
    ])
    expect([...rhs]).toEqual([1.5, 7, -2, 8])
  })

  test.each([
    ['MATLAB', logical(5, 9, Buffer.of(1, 1)), [1, 0, 0, 1]],
    ['Octave', logical(9, 9, pack(`${order}f8`, [1, 1])), [1, 0, 0, 1]],
    ['SciPy, with a stored False', logical(5, 2, Buffer.of(1, 0)), [1, 0, 0, 0]],
    ['a writer of full ones as int32', fullLogical([0, 1, 0, 1]), [0, 0, 1, 1]],
  ])('gives a logical matrix from %s', async (_, array, elements) => {
    expect(toDense(await readMatrix(file(isCompressed, array, text('note')))).flat()).toEqual(elements)
  })

  test('does not give a vector in place of a matrix that it cannot read', async () => {
    const bytes = file(isCompressed, cell('K', sparse('')), full('f', [2, 1], RHS))
    await expect(readMatrix(bytes)).rejects.toThrow(failure('UNSUPPORTED_FORMAT', "'K' is a cell array"))
  })

  test('needs a name where it has two', async () => {
    const bytes = file(isCompressed, sparse('K'), full('M', [2, 3], byColumns, byColumns))
    await expect(readMatrix(bytes)).rejects.toThrow(
      failure('MALFORMED_FILE', 'M (2 x 3). Name one, as in variable'),
    )
    await expect(readMatrix(bytes, { variable: 'C' })).rejects.toThrow(
      failure('UNSUPPORTED_FORMAT', 'It has K'),
    )
    expect(toDense(await readMatrix(bytes, { variable: 'K' }))).toEqual(DENSE)
    await expect(readMatrix(bytes.subarray(0, -3), { variable: 'K' })).rejects.toThrow('cut short')
  })
})

test('version 7.3 says how to save it anew', async () => {
  const bytes = Buffer.from(`${'MATLAB 7.3 MAT-file'.padEnd(124)}\0\x02IM`)
  await expect(readMatrix(bytes)).rejects.toThrow(failure('UNSUPPORTED_FORMAT', "'-v7'"))
})

test("Octave's text gives its size and base, and two matrices are never added", async () => {
  expect(await systemIn(Buffer.from(OCTAVE))).toEqual([DENSE, RHS])
  const both = Buffer.from(`${OCTAVE}# name: M\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n7\n8\n`)
  await expect(readMatrix(both)).rejects.toThrow(failure('MALFORMED_FILE', '--variable A'))
  expect(toDense(await readMatrix(both, { variable: 'M' })).flat()).toEqual([7, 0, 0, 8])
})

describe('an archive from numpy.savez', () => {
  const savez = (arrays) =>
    zip(Object.fromEntries(Object.entries(arrays).map(([name, bytes]) => [`${name}.npy`, bytes])), {
      deflate: true,
    })
  const [A, b] = [npy('<f8', DENSE.flat(), [2, 3]), npy('<f8', RHS)]

  test('gives A and b', async () => {
    const bytes = savez({ x0: npy('<f8', [0, 0, 0]), b, A, note: npy('<U1', Buffer.from('a\0\0\0'), []) })
    expect(await systemIn(bytes)).toEqual([DENSE, RHS])
    expect([...(await readVector(bytes))]).toEqual(RHS)
    expect([...(await readVector(bytes, { variable: 'x0' }))]).toEqual([0, 0, 0])
  })

  test('needs a name where it has two matrices', async () => {
    const bytes = savez({ K: A, M: npy('<i4', [1, 0, 0, 1], [2, 2]) })
    await expect(readMatrix(bytes)).rejects.toThrow(failure('MALFORMED_FILE', '--variable K'))
    expect(toDense(await readMatrix(bytes, { variable: 'M' })).flat()).toEqual([1, 0, 0, 1])
  })

  test.each([
    ['pickled', { A: npy('|O', Buffer.from('pickle'), []), b }],
    ['in parts', SCIPY_ARRAYS.csr],
  ])('points to save_npz for a sparse matrix that is %s', async (_, arrays) => {
    await expect(readMatrix(savez(arrays))).rejects.toThrow(failure('UNSUPPORTED_FORMAT', 'save_npz'))
  })
})
