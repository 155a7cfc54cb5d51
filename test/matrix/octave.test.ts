/* Text laid out as Octave 7 saves it. A bar stands for the end of a line. */
import { expect, test } from 'vitest'
import { readMatrix, readSystem, readVector } from '../../matrix/io/files.ts'
import { toDense } from './dense.ts'
import { failure } from './failure.ts'
import { inChunks } from './samples.ts'

const value = (name, type, body) => `# name: ${name}|# type: ${type}|${body}|||`
const size = (rows, cols) => `# rows: ${rows}|# columns: ${cols}`
const row = (name, ...numbers) => value(name, 'matrix', `${size(1, numbers.length)}| ${numbers.join(' ')}`)
const square = (name, a) => value(name, 'diagonal matrix', `${size(2, 2)}|${a}|${a}`)
const struct = (name, ...fields) =>
  value(name, 'scalar struct', `# ndims: 2| 1 1|# length: ${fields.length}|${fields.join('')}`)
const cell = (name, ...elements) => value(name, 'cell', `${size(1, elements.length)}|${elements.join('')}`)
const range = (name, numbers) => value(name, 'double_range', `# base, limit, increment|${numbers}`)
const file = (...values) => Buffer.from(`# Created by Octave|${values.join('')}`.replaceAll('|', '\n'))

test.each([
  ['scalar', '2.5', '2.5'],
  ['bool', '1', '1'],
  ['uint64 scalar', '7', '7'],
  ['global matrix', `${size(2, 2)}| 1 2| 3 4`, '1,2;3,4'],
  ['bool matrix', `${size(2, 2)}| 1 0| 1 1`, '1,0;1,1'],
  ['int8 matrix', '# ndims: 2| 2 3|  1|  4|  -2|  5|  3|  6', '1,-2,3;4,5,6'],
  ['sparse bool matrix', `# nnz: 1|${size(2, 2)}|2 1 1`, '0,0;1,0'],
  ['float diagonal matrix', `${size(2, 3)}|1|2`, '1,0,0;0,2,0'],
  ['permutation matrix', '# size: 3|# orient: c|2|3|1', '0,0,1;1,0,0;0,1,0'],
  ['permutation matrix', '# size: 3|# orient: r|2|3|1', '0,1,0;0,0,1;1,0,0'],
])('a %s', async (type, body, rows) => {
  expect(toDense(await readMatrix(file(value('A', type, body)))).join(';')).toBe(rows)
})

test.each([
  ['complex scalar', '(1,-2)', [0], [1, -2]],
  ['complex matrix', `${size(2, 2)}| (0,0) (0,2)| (3,0) (0,0)`, [1, 0], [0, 2, 3, 0]],
  ['sparse complex matrix', `# nnz: 2|${size(2, 2)}|2 1 (1,2)|1 2 (3,-4e-1)`, [1, 0], [3, -0.4, 1, 2]],
  ['complex diagonal matrix', `${size(2, 2)}|(1,1)|(2,0)`, [0, 1], [1, 1, 2, 0]],
])('a %s', async (type, body, colIdx, pairs) => {
  const A = await readMatrix(file(value('A', type, body)))
  expect([A.dtype, [...A.colIdx], [...A.values]]).toEqual(['complex128', colIdx, pairs])
})

test.each([
  ['1 3 1', [1, 2, 3]],
  ['5 0 -2', [5, 3, 1]],
  ['0 0.29999999999999999 0.10000000000000001', [0, 0.1, 0.2, 0.3]],
  ['7 2 0', [7, 7]],
  ['1 0 1', []],
])('the range %s', async (numbers, elements) => {
  expect([...(await readVector(file(range('b', numbers))))]).toEqual(elements)
})

test('a huge range is refused, and only if it is chosen', async () => {
  const bytes = file(range('t', '1 1e9 1'), square('K', 2))
  expect([...(await readMatrix(bytes)).values]).toEqual([2, 2])
  await expect(readVector(bytes)).rejects.toThrow(failure('TOO_LARGE', '1000000000'))
})

test('members have the names that index them, and never stand for a variable', async () => {
  const text = 'x||# name: A|# type: scalar|3'
  const element = (a) => square('<cell-element>', a)
  const bytes = file(
    square('A', 0.5),
    square('A', 1),
    struct('old', struct('inner', square('A', 2), struct('none')), square('A', 3)),
    cell('c', element(4), struct('<cell-element>', square('A', 5))),
    value('s', 'struct', `# ndims: 2| 1 2|# length: 1|${cell('A', element(6), element(7))}`),
    value('f', 'function handle', `@<anonymous>|@(x) A * x|# length: 1|${square('A', -1)}`),
    value('note', 'string', `# elements: 1|# length: ${text.length}|${text}`),
    value('found', 'lazy_index', square('index_value', 8)),
    value('missing', 'scalar', 'NA'),
    square('last', 9),
  )
  const names = ['A', 'old.inner.A', 'old.A', 'c{1}', 'c{2}.A', 's(1).A', 's(2).A', 'found', 'last']
  for (const source of [bytes, Buffer.from(String(bytes).replaceAll('\n', '\r\n'))]) {
    const matrices = await Promise.all(
      names.map((variable) => readMatrix(inChunks(source, 50), { variable })),
    )
    expect(matrices.map(({ values }) => values[0])).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9])
  }
})

test('the right-hand side is the b beside A, of whatever type', async () => {
  const system = [square('A', 2), range('b', '1 2 1'), row('x0', 0, 0)]
  for (const bytes of [file(...system), file(row('b', 8, 9), struct('Problem', ...system))]) {
    expect([...(await readSystem(bytes)).rhs]).toEqual([1, 2])
    expect([...(await readVector(bytes))]).toEqual([1, 2])
  }
})

test('an array that cannot be read is not replaced by another', async () => {
  const cube = value('K', 'matrix', '# ndims: 3| 2 1 2| 1| 1| 1| 1')
  await expect(readMatrix(file(cube, row('f', 1, 2)))).rejects.toThrow(
    failure('UNSUPPORTED_FORMAT', "'K' is an array of 3 dimensions"),
  )
  const cut = value('s', 'scalar struct', `# ndims: 2| 1 1|# length: 2|${square('A', 1)}`)
  await expect(readMatrix(file(cut))).rejects.toThrow(failure('MALFORMED_FILE', 'cut short'))
})
