import { describe, expect, test } from 'vitest'
import type { ErrorCode } from '../../base/errors.ts'
import { readMatrix, readVector, type ReadOptions } from '../../matrix/io/files.ts'
import { toDense } from './dense.ts'
import { failure } from './failure.ts'
import { DENSE } from './samples.ts'

const bytesOf = (text: string) => Buffer.from(text.replaceAll('|', '\n'))
const matrixIn = async (text: string, options?: ReadOptions) =>
  toDense(await readMatrix(bytesOf(text), { name: 'A', ...options }))
const vectorIn = async (text: string) => [...(await readVector(bytesOf(text), { name: 'A' }))]

test.each(
  Object.entries({
    blanks: '0 0 4|  0\t2 -1 # note|1 1 2.5D0',
    'indices as reals': '0.0e+00 0.0e+00 4|0.0e+00 2.0e+00 -1|1.0e+00 1.0e+00 2.5',
    'a title, a header and empty rows': 'Stiffness, 2024,,|,,|i,j,Steifigkeit|0,0,4|,,|0,2,-1||1,1,2.5',
    'semicolons and decimal commas': 'sep=;|Zeile;Spalte;Wert|0;0;4|0;2;−1|1;1;2,500;',
    quotes: '"row","col","value"|"0","0","4"|"0","2","-1"|"1","1","2,5"',
    'named columns in any order': 'value,note,col,row|4,"a, b",0,0|-1,,2,0|2.5,c,1,1',
    'the row labels of pandas': ',0,1,2|0,0,0,4|1,0,2,-1|2,1,1,2.5',
    'an empty first column': ',0,0,4|,0,2,-1|,1,1,2.5',
    'a size that shows the base': '# size 2 x 3|1 1 4|1 3 -1|2 2 2.5',
  }),
)('triplets with %s', async (_, text) => {
  expect(await matrixIn(text)).toEqual(DENSE)
})

test('triplets with no index of 0 need their base', async () => {
  const text = '1,1,4|1,3,-1|2,2,2.5'
  await expect(matrixIn(text)).rejects.toThrow(
    'indexBase: 1 (--index-base 1) or indexBase: 0 (--index-base 0)',
  )
  expect(await matrixIn(text, { indexBase: 1 })).toEqual(DENSE)
  expect(await matrixIn(text, { indexBase: 0 })).toEqual([[0, 0, 0, 0], ...DENSE.map((row) => [0, ...row])])
  await expect(matrixIn('1 1 1|0 1 1', { indexBase: 1 })).rejects.toThrow(
    failure('INDEX_OUT_OF_RANGE', 'line 2'),
  )
})

test('one triangle of triplets can be mirrored', async () => {
  expect((await matrixIn('0 0 4|1 0 -1', { symmetry: 'symmetric' })).flat()).toEqual([4, -1, -1, 0])
})

test.each([
  'Load case 2|b|1.5||-2|0.25',
  '1,5|-2|0,25',
  '"1,5";|"-2";|;|"0,25";',
  ',0|0,1.5|1,-2|2,0.25',
  '"","x"|"1",1.5|"2",-2|"3",0.25',
  'index;value|1;1,5|2;-2|3;0,25',
])('a vector from %s', async (text) => {
  expect(await vectorIn(text)).toEqual([1.5, -2, 0.25])
})

test.each<[string, ErrorCode, number, string]>([
  ["'abc'", 'MALFORMED_FILE', 1, '0,0,abc|1,1,1'],
  ['column index is missing', 'MALFORMED_FILE', 2, '0,0,1|1,,1'],
  ['cut short', 'MALFORMED_FILE', 2, '0,0,1|1,1'],
  ['row index is -1', 'INDEX_OUT_OF_RANGE', 2, '0,0,1|-1,1,1'],
  ['column index is 2', 'INDEX_OUT_OF_RANGE', 2, '# size 2 x 2|0,2,1'],
  ['complex', 'UNSUPPORTED_FORMAT', 1, '0,0,(1+2j)'],
  ['complex', 'UNSUPPORTED_FORMAT', 2, 'row,col,value,imag|0,0,1,2'],
  ['complex', 'MALFORMED_FILE', 1, '0 0 1 2'],
  ['different decimal marks', 'MALFORMED_FILE', 2, '0;0;1,5|1;1;1.234'],
  ['thousands separator', 'MALFORMED_FILE', 2, '0;0;1|1;1;1.234'],
  ['thousands separator', 'MALFORMED_FILE', 1, '0,0,"1,234"'],
  ['size line', 'UNSUPPORTED_FORMAT', 1, '2 2 2|1 1 4|2 2 3'],
  ['no numbers', 'UNSUPPORTED_FORMAT', 1, '{"error": "not found"}'],
])('an error in triplets says "%s" (case %#)', async (text, code, line, content) => {
  await expect(matrixIn(content)).rejects.toThrow(failure(code, text, { file: 'A', line }))
})

test.each([
  ["'#DIV/0!'", 2, '1|#DIV/0!|3'],
  ["'1.5x'", 1, '1.5x|2'],
  ['about', 2, 'b|about 4.5|2'],
  ['missing', 3, 'b|""|2'],
  ['missing', 2, '1|""|2'],
  ['row numbers', 1, '0,1|1,1|2,1'],
  ['in order', 3, 'i,b|1,5|3,7'],
  ["'5' follows", 2, 'x,y|3,5|7,2'],
])('a column is not misread where the error says "%s"', async (text, line, content) => {
  await expect(vectorIn(content)).rejects.toThrow(failure('MALFORMED_FILE', text, { file: 'A', line }))
})

test('a huge index is refused before anything is allocated for it', async () => {
  await expect(matrixIn('0 0 1|1000000000 0 1')).rejects.toThrow(failure('TOO_LARGE', 'only 2 entries'))
})

const ENTRIES = '0,0,4|0,1,1|1,0,2|1,1,5|1,2,1|2,2,6'
const SQUARE = [
  [4, 1, 0],
  [2, 5, 1],
  [0, 0, 6],
]

test.each<[string, ReadOptions?]>([
  ...['Column1,Column2,Column3', 'u,v,w', 'A,B,C', 'x,y,value', 'r,c,v'].map((header) => [
    `${header}|${ENTRIES}`,
  ]),
  [`0,1,2|${ENTRIES}`, { header: true }],
  [`# j i v|${ENTRIES.replace(/(\d),(\d),/g, '$2,$1,')}`],
  [`# data from Monday|${ENTRIES.replaceAll(',', ' ')}`],
  [`# index of entries|${ENTRIES.replaceAll(',', ' ')}`],
  [`value,from,to|${ENTRIES}`, { layout: 'triplets' }],
  [`# col row value|${ENTRIES.replace(/(\d),(\d),/g, '$2 $1 ')}`],
  ['"i" "j" "x"|"1" 1 1 4|"2" 1 2 1|"3" 2 1 2|"4" 2 2 5|"5" 2 3 1|"6" 3 3 6', { indexBase: 1 }],
  ['4 1 0|2 5 1|0 0 6', { layout: 'dense' }],
  [',0,1,2|0,4,1,0|1,2,5,1|2,0,0,6', { layout: 'dense' }],
  ['"V1" "V2" "V3"|"1" 4 1 0|"2" 2 5 1|"3" 0 0 6', { layout: 'dense' }],
])('a matrix from %s', async (text, options) => {
  expect(await matrixIn(text, options)).toEqual(SQUARE)
})

test.each<[string, number[][]]>([
  [
    '2,-1,0|-1,2,-1|0,-1,2',
    [
      [2, -1, 0],
      [-1, 2, -1],
      [0, -1, 2],
    ],
  ],
  [
    '4,1|1,3',
    [
      [4, 1],
      [1, 3],
    ],
  ],
  [
    'a;b|1,5;2|0;-3|0,25;1',
    [
      [1.5, 2],
      [0, -3],
      [0.25, 1],
    ],
  ],
  [
    '\t0\t1|0\t1.5\t2.0|1\t0.0\t3.0',
    [
      [1.5, 2],
      [0, 3],
    ],
  ],
  [
    '1 0 0 2 0|0 3 0 0 4',
    [
      [1, 0, 0, 2, 0],
      [0, 3, 0, 0, 4],
    ],
  ],
  [
    '0 1 2|1 0 3',
    [
      [0, 2],
      [3, 0],
    ],
  ],
])('the shape of %s shows what it is', async (text, dense) => {
  expect(await matrixIn(text)).toEqual(dense)
})

test.each([
  ['--header yes', `0,1,2|${ENTRIES}`],
  ['--header yes', '0 1 2|1 0 3.0|1 1 4.0'],
  ['--header yes', '0,1|1.5,2.0|0.0,3.0'],
  ['--layout dense', '4 1 0|1 4 1|0 1 4'],
  ['--layout dense', '2 0 1|0 2 1|1 1 2'],
  ['--layout dense', '0,0,0,4.5|1,0,1,2.5|2,1,0,1.5|3,1,1,5.5'],
  ['--layout triplets', `c,r,stiffness|${ENTRIES}`],
  ['--layout dense', '1,0,0|0,1,0|0,0,1'],
  ['--layout dense', '1,2,3|4,5,6|7,8,10'],
  ['--layout dense', '9,0,2|0,7,0|4,0,5|0,6,0'],
  ['--layout dense', '0 2|1 2|2 0'],
  ['--layout triplets', `value,from,to|${ENTRIES}`],
  ['second table', '# i j v|0 0 1|# i j v|0 0 2'],
  ['second table', '# size 2 x 2|0 0 1|# size 2 x 2|0 0 2'],
  ['is missing', '1.5\t\t3\t4\t5|\t2\t3\t4\t5'],
])('a matrix that may be misread stops with "%s" (case %#)', async (advice, text) => {
  await expect(matrixIn(text)).rejects.toThrow(failure('MALFORMED_FILE', advice))
})

test.each<[string, ReadOptions?]>([
  ['1.5,-2,0.25'],
  ['   1.5000000e+00  -2.0000000e+00   2.5000000e-01'],
  ['"x"|"1" 1.5|"2" -2|"3" 0.25'],
  ['\t0|0\t1.5|1\t-2.0|2\t0.25'],
  ['0,1.5|1,-2.0|2,0.25'],
  [',load|a,1.5|b,-2.0|c,0.25'],
  ['0|1.5|-2.0|0.25', { header: true }],
  ['1,5|-2,0|0,25', { decimal: ',' }],
  ['1.5 -2|0.25', { layout: 'list' }],
])('a vector from %s', async (text, options) => {
  expect([...(await readVector(bytesOf(text), options))]).toEqual([1.5, -2, 0.25])
})

test("a row vector may be longer than a block, or wrapped by R's write", async () => {
  const x = Array.from({ length: 80_000 }, (_, k) => k / 7)
  expect((await vectorIn(x.join(','))).join()).toBe(x.join())
  expect(await vectorIn('1 2 3 4 5|6 7')).toEqual([1, 2, 3, 4, 5, 6, 7])
})

test.each([
  ['--decimal ,', '5,1|7,0|3,2'],
  ['--decimal ,', 'Load vector|1,5|2,7|3,3'],
  ['--rhs-header yes', '0|1.5|-2.0'],
  ['--rhs-layout list', '1 2 3 4 5|6 7 8 9 10'],
  ['is missing', 'index,value|0,|1,|2,'],
])('a vector that may be misread stops with "%s" (case %#)', async (advice, text) => {
  await expect(vectorIn(text)).rejects.toThrow(failure('MALFORMED_FILE', advice))
})

test.each([
  ['UNSUPPORTED_FORMAT', 'complex', 'row,col,value,value_imag|0,0,1,2'],
  ['UNSUPPORTED_FORMAT', 'complex', 'i,j,data,Im(data)|0,0,1,2'],
  ['MALFORMED_FILE', "column 'phase'", 'row,col,value,phase|0,0,1,1|1,1,1,2'],
  ['MALFORMED_FILE', "column 'e' has no values", 'a,b,e|1.5,2,|2.5,3,'],
  ['MALFORMED_FILE', 'column 5', 'row,col,value,note|0,0,1,a|1,1,1,b,2'],
  ['MALFORMED_FILE', 'further values', 'row,col,K,C,M|0,0,1,2,3'],
  ['MALFORMED_FILE', 'complex', '0 0 4.5 2.0|0 1 1.0 0.5|1 0 1.0 0.5|1 1 3.5 7.0'],
] as const)('no column of numbers is dropped: %s, "%s" (case %#)', async (code, advice, text) => {
  await expect(matrixIn(text)).rejects.toThrow(failure(code, advice))
})

test.each<[string, ReadOptions?]>([
  [`row,col,value,phase|${ENTRIES.replaceAll('|', ',9|')},9`, { layout: 'triplets' }],
  [
    `line,row,col,value|${ENTRIES.split('|')
      .map((line, k) => `${k + 1},${line}`)
      .join('|')}`,
  ],
  [`index,variable,value|${ENTRIES}`],
  ['dof,0,1,2|7,4,1,0|8,2,5,1|9,0,0,6', { layout: 'dense' }],
])('what is not an entry is left out of %s', async (text, options) => {
  expect(await matrixIn(text, options)).toEqual(SQUARE)
})

describe('numbers that may label a dense table', () => {
  const ROWS = ['4.5,-1.0,0.0,0.0', '-1.0,4.5,0.0,0.0', '0.0,0.0,2.0,0.0', '0.0,0.0,0.0,3.0']
  const WHOLE = ROWS.map((row) => row.replaceAll('.0', '').replace('4.5', '4'))
  const labelled = (labels, rows) => rows.map((row, k) => `${labels[k]},${row}`).join('|')
  const SMALL = ['4.0,1.0', '1.0,4.0']

  test.each([
    ['labels', labelled([0, 1, 2, 3], ROWS), ROWS],
    ['labels', labelled([1, 2, 3, 4], WHOLE), WHOLE],
    ['labels', labelled([10, 20, 35, 40], ROWS), ROWS],
    ['labels', labelled([0, 1], SMALL), SMALL],
    ['labels', labelled('abcd', ROWS), ROWS],
    ['labels', labelled([0, 1, 2], ROWS.slice(1)), ROWS.slice(1)],
    ['labels', `node,a,b,c,d|${labelled([9, 3, 5, 1], WHOLE)}`, WHOLE],
    ['header', `1,2,3,4|${WHOLE.join('|')}`, WHOLE],
    ['header', `A title|1,2,3,4|${ROWS.join('|')}`, ROWS],
    ['header', `11,12,21,22|${ROWS.join('|')}`, ROWS],
  ])('need the option %s in %s', async (option, text, rows) => {
    await expect(matrixIn(text)).rejects.toThrow(failure('MALFORMED_FILE', 'may'))
    await expect(matrixIn(text, { layout: 'dense' })).rejects.toThrow(
      failure('MALFORMED_FILE', `--${option} yes`),
    )
    const numbers = rows.map((row) => row.split(',').map(Number))
    expect(await matrixIn(text, { [option]: true, layout: 'dense' })).toEqual(numbers)
  })

  test('are data if the options say so, or if nothing sets them apart', async () => {
    expect((await matrixIn(labelled([0, 1, 2, 3], ROWS), { labels: false }))[1]).toEqual([1, -1, 4.5, 0, 0])
    expect((await matrixIn('id,a|7.5,1|8.5,2', { labels: false })).flat()).toEqual([7.5, 1, 8.5, 2])
    expect((await matrixIn('1,2,3,4|2,1,0,0|3,0,1,0|4,0,0,1.5'))[0]).toEqual([1, 2, 3, 4])
    expect([...(await readVector(bytesOf('0 5|1 7'), { labels: true }))]).toEqual([5, 7])
  })
})
