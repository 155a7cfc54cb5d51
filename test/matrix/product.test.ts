import { expect, test } from 'vitest'
import { runToEnd } from '../../base/resumable.ts'
import { fromCsr, gallery, multiply, toDense, transpose } from '../../index.ts'
import { matrixProduct, tripleProduct } from '../../matrix/product.ts'
import { dense, distance, fromEntries, randomMatrix, randomVector } from '../support/matrices.ts'

const column = (rows) => dense(Array.from({ length: rows }, () => [1]))

test('multiplies rectangular matrices, and keeps an entry that cancels', () => {
  // prettier-ignore
  const C = matrixProduct(dense([[1, 2, 0], [0, 0, 0], [0, 3, 4]]), dense([[0, 2], [5, -1], [6, 0]]))
  expect(toDense(C).flat()).toEqual([10, 0, 0, 0, 39, -3])
  expect([...C.rowPtr]).toEqual([0, 2, 2, 4])
})

test.each([0, 1, 40, 700])('products of %i rows act as their factors do, and have sorted rows', (rows) => {
  const [R, A, P] = [1, 2, 3].map((seed) => randomMatrix({ rows, perRow: 4, seed }))
  const x = randomVector(rows)
  const APx = multiply(A, multiply(P, x))
  expect(distance(multiply(matrixProduct(A, P), x), APx)).toBeLessThan(1e-13)
  const C = runToEnd(tripleProduct(R, A, P))
  expect(distance(multiply(C, x), multiply(R, APx))).toBeLessThan(1e-13)
  expect(fromCsr(C).colIdx).toEqual(C.colIdx)
})

test('pairing the points of a line gives the Laplacian of half the line', () => {
  const P = fromEntries(
    6,
    [0, 1, 2, 3, 4, 5].map((i) => [i, i >> 1, 1]),
    3,
  )
  const coarse = runToEnd(tripleProduct(transpose(P), gallery('poisson2d:6x1'), P))
  expect(toDense(coarse).flat()).toEqual([6, -1, 0, -1, 6, -1, 0, -1, 6])
})

test('grows far past the size of its factors, up to its limit', () => {
  const [u, v] = [column(100), transpose(column(100))]
  expect(matrixProduct(u, v).values).toEqual(new Float64Array(10_000).fill(1))
  expect(() => matrixProduct(u, v, 5000)).toThrow(expect.objectContaining({ code: 'TOO_LARGE' }))
})

test('refuses shapes that do not conform', () => {
  expect(() => matrixProduct(column(3), column(3))).toThrow('3 x 1 matrix cannot multiply a 3 x 1')
})
