import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { requireFinite, requireLength, requireSquare } from '../../base/checks.ts'
import { asCsr, fromCsr } from '../../matrix/csr.ts'
import { fromTriplets } from '../../matrix/triplets.ts'
import { entryLists, fromEntries, toDense } from './dense.ts'
import { failure } from './failure.ts'

const good = { rows: 2, cols: 2, rowPtr: [0, 2, 3], colIdx: [0, 1, 1], values: [1, 2, 3] }

const typed = ({ rowPtr, colIdx, values, ...size }: typeof good) => ({
  ...size,
  rowPtr: new Int32Array(rowPtr),
  colIdx: new Int32Array(colIdx),
  values: new Float64Array(values),
})

describe('fromCsr and asCsr', () => {
  test.each([fromCsr, asCsr])('sort rows and sum repeats, leaving the input alone', (build) => {
    const input = typed({ ...good, rowPtr: [0, 3, 4], colIdx: [1, 0, 1, 1], values: [1, 2, 3, 0] })
    const before = structuredClone(input)
    expect(build(input)).toEqual(typed({ ...good, values: [2, 4, 0] }))
    expect(input).toEqual(before)
  })

  test('only asCsr shares a valid matrix', () => {
    const A = typed(good)
    expect(asCsr(A)).toBe(A)
    expect(fromCsr(A).values).not.toBe(A.values)
    expect(asCsr({ ...A, cols: undefined })).toEqual(A)
  })

  test('a matrix may be empty', () => {
    expect(fromCsr({ rows: 0, rowPtr: [0], colIdx: [], values: [] })).toMatchObject({ rows: 0, cols: 0 })
  })

  test.each([
    [{ rows: -1 }, failure('INVALID_ARGUMENT', 'rows')],
    [{ cols: 2 ** 31 }, failure('TOO_LARGE', '2147483648')],
    [{ rowPtr: [0, 3] }, failure('WRONG_LENGTH', 'rowPtr')],
    [{ rowPtr: [1, 2, 3] }, failure('INVALID_ARGUMENT', 'count from 0', { index: 0 })],
    [{ rowPtr: [0, 4, 3] }, failure('INVALID_ARGUMENT', 'rowPtr[2]', { index: 2 })],
    [{ rowPtr: [0, 1, 2] }, failure('WRONG_LENGTH', 'rowPtr[2]')],
    [{ values: [1, 2] }, failure('WRONG_LENGTH', 'values')],
    [{ colIdx: [0, 1, 2] }, failure('INDEX_OUT_OF_RANGE', 'row 1', { row: 1, index: 2 })],
    [{ colIdx: [-1, 1, 1] }, failure('INDEX_OUT_OF_RANGE', 'row 0')],
    [{ values: [1, NaN, 3] }, failure('NOT_FINITE', 'NaN', { row: 0, col: 1, index: 1 })],
    [{ colIdx: [0, 0, 1], values: [1e308, 1e308, 1] }, failure('NOT_FINITE', 'sum to Infinity')],
  ])('%j is refused', (change, error) => {
    expect(() => fromCsr({ ...good, ...change })).toThrow(error)
    expect(() => asCsr(typed({ ...good, ...change }))).toThrow(error)
  })

  test.each([0.5, 2 ** 32, '1', null])('the index %j is not coerced', (index) => {
    expect(() => asCsr({ ...good, colIdx: [0, 1, index] })).toThrow(
      failure('INDEX_OUT_OF_RANGE', 'colIdx[2]'),
    )
  })

  test('what is not a matrix is named', () => {
    expect(() => asCsr(Promise.resolve(good))).toThrow(failure('INVALID_ARGUMENT', 'await'))
    expect(() => asCsr([[1]])).toThrow(failure('INVALID_ARGUMENT', 'an Array'))
    expect(() => asCsr({ ...good, values: undefined })).toThrow(failure('INVALID_ARGUMENT', 'values'))
  })
})

describe('fromTriplets', () => {
  test('equals the dense sum of its entries, in short rows and long', () => {
    const property = fc.property(entryLists(3, 40, 300), (entries) => {
      const dense = Array.from({ length: 3 }, () => new Array(40).fill(0))
      for (const [row, col, value] of entries) dense[row][col] += value
      const A = fromEntries(3, 40, entries)
      expect(toDense(A)).toEqual(dense)
      expect(asCsr(A)).toBe(A)
    })
    fc.assert(property, { seed: 1 })
  })

  test.each([
    [{ rowIdx: [0, 2] }, failure('INDEX_OUT_OF_RANGE', 'count from 0', { index: 1 })],
    [{ colIdx: [0] }, failure('WRONG_LENGTH', 'colIdx')],
    [{ values: [Infinity, 1] }, failure('NOT_FINITE', 'values[0]')],
    [{ rows: 2e9 }, failure('TOO_LARGE', '7.5 GiB')],
  ])('%j is refused', (change, error) => {
    expect(() =>
      fromTriplets({ rows: 2, rowIdx: [0, 1], colIdx: [0, 1], values: [1, 1], ...change }),
    ).toThrow(error)
  })
})

test('argument checks name what is wrong', () => {
  expect(() => requireSquare(fromEntries(2, 3, []), 'solve')).toThrow(failure('NOT_SQUARE', '2 x 3'))
  expect(() => requireLength([1], 2, 'b')).toThrow(failure('WRONG_LENGTH', 'b has length 1'))
  expect(() => requireFinite(Float64Array.of(0, NaN), 'b')).toThrow(
    failure('NOT_FINITE', 'b[1]', { index: 1 }),
  )
  expect(() => requireFinite(new Array(2), 'b')).toThrow(failure('NOT_FINITE', 'b[0] is undefined'))
})
