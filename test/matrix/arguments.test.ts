/* An argument beyond those that a function takes is an error, and is never dropped. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import * as library from '../../index.ts'
import { failure } from './failure.ts'
import { MARKET, MARKET_RHS } from './samples.ts'

const { assembler, diag, diagonal, fromDense, identity, kron, matmul, multiply, toDense, transpose } = library

const folder = mkdtempSync(join(tmpdir(), 'sparseloom-'))
afterAll(() => rmSync(folder, { recursive: true }))

const ROWS = [
  [1, 2, 3],
  [4, 5, 0],
]
const [A, I] = [fromDense(ROWS), identity(2)]
const COMPLEX = { dtype: 'complex128' } as const

/** A call of each function, with every argument that it takes. */
const FULL_CALLS = {
  add: [A, A, 1, 2],
  adjoint: [A],
  assembler: [2],
  blocks: [[[A]]],
  constrain: [I, [1, 2], [0], [3]],
  detectBlockSize: [A],
  diag: [[1, 2], 1, {}],
  diagonal: [A, 1],
  fromBsr: [{ ...I, blockSize: 1 }],
  fromCsc: [library.toCsc(A)],
  fromCsr: [A],
  fromDense: [ROWS],
  fromMathjs: [library.toMathjs(A)],
  fromTriplets: [{ rows: 1, rowIdx: [0], colIdx: [0], values: [1] }],
  gallery: ['poisson2d:2', {}],
  identity: [2, 3],
  kron: [A, A],
  matmul: [I, A],
  multiply: [I, [1, 2], new Float64Array(2)],
  readMatrix: [Buffer.from(MARKET), {}],
  readSystem: [Buffer.from(MARKET_RHS), {}],
  readVector: [Buffer.from('1\n2'), {}],
  submatrix: [A, [0], [1]],
  toBsr: [A, 1],
  toCsc: [A],
  toDense: [A],
  toMathjs: [A, undefined],
  transpose: [A],
  writeMatrix: [join(folder, 'A.mtx'), A],
  writeVector: [join(folder, 'x.mtx'), [1], {}],
}

test('the calls above cover what the package exports from matrix/, reorder/ and gallery/', () => {
  const index = readFileSync(new URL('../../index.ts', import.meta.url), 'utf8')
  const names = [...index.matchAll(/export ([^']*) from '\.\/(?:matrix|reorder|gallery)\//g)]
    .flatMap(([, list]) => list.match(/\w+/g))
    .filter((name) => Object.hasOwn(library, name))
  expect(Object.keys(FULL_CALLS)).toEqual(names.sort())
})

test.each(Object.entries(FULL_CALLS))(
  '%s refuses one more argument, unless it is undefined',
  async (name, args) => {
    const call = async (...extra) => library[name](...args, ...extra)
    expect(await call(undefined)).toEqual(await call())
    for (const extra of [[0], [null], [{}], [undefined, 'csc']])
      await expect(call(...extra)).rejects.toThrow(failure('INVALID_ARGUMENT', `${name}(`))
  },
)

test("so do an assembler's methods", () => {
  const K = assembler(1)
  expect(() => K.add([0], [1], 2)).toThrow(failure('INVALID_ARGUMENT', 'add(dofs, element)'))
  expect(() => K.finish('csc')).toThrow(failure('INVALID_ARGUMENT', 'finish()'))
  expect(() => K.reset(2)).toThrow(failure('INVALID_ARGUMENT', 'reset()'))
})

test('the index and the array that map and reduce pass are no arguments', () => {
  expect([A, A].map(transpose)).toEqual([transpose(A), transpose(A)])
  expect([A, A].map(diagonal)).toEqual([Float64Array.of(1, 5), Float64Array.of(1, 5)])
  expect([2, 2].map(identity)).toEqual([I, I])
  expect([[1], [1, 1]].map(diag)).toEqual([identity(1), I])
  expect([[3, 4]].map(multiply.bind(null, I))).toEqual([Float64Array.of(3, 4)])
  expect([[I, I, A].reduce(matmul), [I, I].reduce(kron)]).toEqual([A, identity(4)])
})

test('multiply writes into y, which may overlap x', () => {
  const y = Float64Array.of(7, 7)
  expect(multiply(A, [1, 1, 1], y)).toBe(y)
  expect([...y]).toEqual([6, 9])
  const x = Float64Array.of(1, 1, 1)
  expect([...multiply(A, x, x.subarray(0, 2))]).toEqual([6, 9])
  expect([...multiply(diag([0, 1], COMPLEX), [2, 3], y)]).toEqual([-3, 2])
  expect(() => multiply(A, x, x)).toThrow(failure('WRONG_LENGTH', 'y has length 3'))
  expect(() => multiply(A, x, new Int32Array(2))).toThrow(failure('INVALID_ARGUMENT', 'Float64Array'))
})

test('diagonal and diag take an offset, and identity a number of columns', () => {
  expect([-2, -1, 0, 1, 2, 9].map((k) => [...diagonal(A, k)])).toEqual([[], [4], [1, 5], [2, 0], [3], []])
  expect(toDense(diag([7, 8], 1)).flat()).toEqual([0, 7, 0, 0, 0, 8, 0, 0, 0])
  expect(toDense(diag([7], -2)).flat()).toEqual([0, 0, 0, 0, 0, 0, 7, 0, 0])
  expect([...diagonal(diag([1, 2, 3, 4], -1, COMPLEX), -1)]).toEqual([1, 2, 3, 4])
  expect(toDense(identity(2, 3)).join(';')).toBe('1,0,0;0,1,0')
  expect(toDense(identity(3, 2)).join(';')).toBe('1,0;0,1;0,0')
  expect(() => diagonal(A, 0.5)).toThrow(failure('INVALID_ARGUMENT', 'must be an integer'))
  expect(() => diag([1], {}, 1)).toThrow(failure('INVALID_ARGUMENT', 'diag(values, options)'))
})
