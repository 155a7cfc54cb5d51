import { expect, test } from 'vitest'
import {
  assembler,
  constrain,
  Dag,
  fromBsr,
  fromCsc,
  fromCsr,
  fromTriplets,
  submatrix,
  toDense,
} from '../../index.ts'
import { failure } from './failure.ts'

const big = (...indices) => BigInt64Array.from(indices, BigInt)
const values = [4, -1, 5]

test('BigInt index arrays are taken wherever indices are', () => {
  const upper = [
    [4, -1],
    [0, 5],
  ]
  const A = fromCsr({ rows: 2, rowPtr: big(0, 2, 3), colIdx: BigUint64Array.of(0n, 1n, 1n), values })
  const K = assembler(2)
  K.add(big(1, 0), [5, 0, -1, 4])
  const others = [
    fromCsc({ rows: 2, colPtr: big(0, 1, 3), rowIdx: big(0, 0, 1), values }),
    fromTriplets({ rows: 2, rowIdx: big(0, 0, 1), colIdx: big(0, 1, 1), values }),
    fromBsr({ rows: 2, blockSize: 2, rowPtr: big(0, 1), colIdx: big(0), values: upper.flat() }),
    submatrix(A, big(0, 1), big(0, 1)),
    K.finish(),
  ]
  for (const matrix of [A, ...others]) expect(toDense(matrix)).toEqual(upper)
  expect(constrain(A, [1, 1], big(1), 2)).toEqual(constrain(A, [1, 1], [1], 2))
  expect(Dag.fromEdges(2, big(0), big(1))).toEqual(Dag.fromEdges(2, [0], [1]))
})

test('an index past 32 bits does not wrap around', () => {
  expect(() => fromTriplets({ rows: 2, rowIdx: big(2 ** 32), colIdx: [0], values: [1] })).toThrow(
    failure('INDEX_OUT_OF_RANGE', '4294967296'),
  )
})
