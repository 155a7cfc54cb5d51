import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import {
  add,
  adjoint,
  blocks,
  diag,
  diagonal,
  fromCsc,
  fromCsr,
  identity,
  kron,
  matmul,
  multiply,
  readMatrix,
  readSystem,
  readVector,
  submatrix,
  toCsc,
  transpose,
  writeMatrix,
  writeVector,
} from '../../index.ts'
import { complexMatrix } from '../support/complex.ts'

const folder = mkdtempSync(join(tmpdir(), 'sparseloom-complex-'))
afterAll(() => rmSync(folder, { recursive: true }))

const dtype = 'complex128'
const text = (...lines) => new TextEncoder().encode(`${lines.join('\n')}\n`)
const plain = (values) => Array.from(values, (value) => value + 0)

/** [[1 + 2i, 3i], [0, 4 - i]] */
const A = complexMatrix(2, 2, [
  [0, 0, 1, 2],
  [0, 1, 0, 3],
  [1, 1, 4, -1],
])

test('fromCsr sorts and sums pairs, and checks them', () => {
  const input = {
    rows: 2,
    rowPtr: [0, 3, 4],
    colIdx: [1, 0, 1, 1],
    values: [1, 1, 1, 2, -1, 2, 4, -1],
    dtype,
  }
  expect(fromCsr(input)).toEqual(A)
  expect(fromCsc(toCsc(A))).toEqual(A)
  expect(() => fromCsr({ ...input, values: [1, 2, 3, 4] })).toThrow(/pairs/)
  expect(() => fromCsr({ ...input, dtype: 'complex' })).toThrow(/dtype must be/)
})

test('the algebra is that of complex numbers', () => {
  expect(plain(multiply(A, [0, 1, 1, 1]))).toEqual([-5, 4, 5, 3])
  expect(plain(transpose(A).values)).toEqual([1, 2, 0, 3, 4, -1])
  expect(plain(adjoint(A).values)).toEqual([1, -2, 0, -3, 4, 1])
  expect(plain(add(A, identity(2), [0, 1], 2).values)).toEqual([0, 1, -3, 0, 3, 4])
  expect(plain(matmul(A, A).values)).toEqual([-3, 4, -3, 15, 15, -8])
  expect(plain(kron(diag([0, 1], { dtype }), A).values)).toEqual([-2, 1, -3, 0, 1, 4])
  expect(
    plain(
      diagonal(
        blocks([
          [A, null],
          [null, identity(1)],
        ]),
      ),
    ),
  ).toEqual([1, 2, 4, -1, 1, 0])
  expect(plain(submatrix(A, [0], [1, 0]).values)).toEqual([0, 3, 1, 2])
})

test.each([
  ['hermitian', [2, 0, 3, -4, 3, 4]],
  ['symmetric', [2, 0, 3, 4, 3, 4]],
])('reads a %s triangle from Matrix Market and Harwell-Boeing', async (symmetry, expected) => {
  const market = text(`%%MatrixMarket matrix coordinate complex ${symmetry}`, '2 2 2', '1 1 2 0', '2 1 3 4')
  const array = text(`%%MatrixMarket matrix array complex ${symmetry}`, '2 2', '2 0', '3 4', '0 0')
  const harwell = text(
    ...[
      'Title',
      '4 1 1 1 1',
      `C${symmetry[0].toUpperCase()}A 2 2 2 0`,
      '(3I2) (2I2) (4F4.1) (4F4.1)',
      'F 1 0',
    ],
    ...[' 1 3 3', ' 1 2', ' 2.0 0.0 3.0 4.0', ' 5.0 6.0 0.0 7.0'],
  )
  for (const file of [market, array, harwell])
    expect(await readMatrix(file)).toMatchObject({ dtype, values: Float64Array.from(expected) })
  expect(plain((await readSystem(harwell)).rhs)).toEqual([5, 6, 0, 7])
})

test('what is written reads back, and other formats refuse', async () => {
  for (const name of ['A.mtx', 'A.npz', 'A.mtx.gz']) {
    await writeMatrix(join(folder, name), A)
    expect(await readMatrix(join(folder, name))).toEqual(A)
  }
  for (const name of ['x.mtx', 'x.npy']) {
    await writeVector(join(folder, name), [1, 0, 0, -2.5], { dtype })
    expect(plain(await readVector(join(folder, name)))).toEqual([1, 0, 0, -2.5])
    await expect(readVector(join(folder, name), { dtype: 'float64' })).rejects.toThrow(/complex/)
  }
  expect(plain(await readVector(text('1', '2'), { dtype }))).toEqual([1, 0, 2, 0])
  await expect(writeMatrix(join(folder, 'A.csv'), A)).rejects.toThrow(/cannot hold complex/)
  await expect(
    readMatrix(text('%%MatrixMarket matrix coordinate complex hermitian', '1 1 1', '1 1 2 1')),
  ).rejects.toThrow(/real diagonal/)
  await expect(
    readMatrix(text('%%MatrixMarket matrix coordinate complex general', '1 1 1', '1 1 2')),
  ).rejects.toThrow(/imaginary part/)
})
