import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { FileError, type ErrorCode } from '../../base/errors.ts'
import { readMatrix, readVector } from '../../matrix/io/files.ts'
import { toDense } from './dense.ts'
import { failure } from './failure.ts'
import { inChunks } from './samples.ts'

const market = (kind: string, body: string) => `%%MatrixMarket ${kind}\n${body.replaceAll('|', '\n')}\n`
const general = (body: string) => market('matrix coordinate real general', body)
const read = (content: string | Buffer) => readMatrix(Buffer.from(content), { name: 'A.mtx' })
const numbersIn = async (text: string) => [...(await readVector(Buffer.from(text)))]

test.each([
  ['matrix coordinate real general', '2 3 3|2 3 .5|1 1 1|1 1 2', '3 0 0|0 0 0.5'],
  ['matrix coordinate integer symmetric', '2 2 2|1 1 4|2 1 -1', '4 -1|-1 0'],
  ['matrix coordinate real symmetric', '2 2 2|1 1 4|1 2 -1', '4 -1|-1 0'],
  ['matrix coordinate real skew-symmetric', '2 2 1|2 1 3', '0 -3|3 0'],
  ['matrix coordinate pattern symmetric', '2 2 1|2 1', '0 1|1 0'],
  ['matrix coordinate real general', '2 2 0', '0 0|0 0'],
  ['matrix array real general', '2 3|1|2|3|4|0|6', '1 3 0|2 4 6'],
  ['matrix array real symmetric', '2 2|1|2|3', '1 2|2 3'],
  ['matrix array real skew-symmetric', '3 3|1|2|3', '0 -1 -2|1 0 -3|2 3 0'],
  ['vector array real general', '2|1|2', '1|2'],
  ['vector coordinate real general', '3 1|2 5', '0|5|0'],
])('%s: %s', async (kind, body, dense) => {
  const rows = toDense(await read(market(kind, body)))
  expect(rows.map((row) => row.join(' ')).join('|')).toBe(dense)
})

describe('a file as people save it', () => {
  const clean = general(`${'% café|'.repeat(200)}2 2 2|1 1 1.5e+2|2 1 -1.2345678901234567e-30`)
  const utf16 = (text: string) => Buffer.from(text, 'utf16le')

  test.each(
    Object.entries({
      'UTF-8 mark': `\ufeff${clean}`,
      'UTF-16LE': utf16(`\ufeff${clean}`),
      'UTF-16BE': utf16(`\ufeff${clean}`).swap16(),
      'unmarked UTF-16': utf16(clean),
      'Latin-1': Buffer.from(clean, 'latin1'),
      CRLF: clean.replaceAll('\n', '\r\n'),
      CR: clean.replaceAll('\n', '\r'),
      tabs: clean.replaceAll(' ', '\t'),
      'blank lines': `\n${clean.replaceAll('\n', ' \n\n ')}`,
      'upper case': clean.toUpperCase(),
      'D exponents': clean.replace(/e([+-])/g, 'D$1'),
      'no final newline': clean.trimEnd(),
      gzip: gzipSync(clean),
      'gzipped UTF-16': gzipSync(utf16(`\ufeff${clean}`)),
    }),
  )('%s, in chunks of any size', async (_, content) => {
    for (const size of [1, 7, 4096]) {
      const A = await readMatrix(inChunks(Buffer.from(content), size))
      expect(toDense(A).flat()).toEqual([150, 0, -1.2345678901234567e-30, 0])
    }
  })

  test('a CRLF split between chunks is one line break', async () => {
    const bytes = Buffer.from(`${clean}1 1 1\n`.replaceAll('\n', '\r\n'))
    await expect(readMatrix(inChunks(bytes, 1))).rejects.toThrow('line 205')
  })
})

test('numbers are rounded as Number() rounds them', async () => {
  const digits = fc.stringMatching(/^[0-9]{1,12}$/)
  const decimal = fc
    .tuple(digits, digits, fc.integer({ min: -40, max: 40 }))
    .map(([a, b, e]) => `${a}.${b}e${e}`)
  const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map(String)
  const edges = ['9007199254740993', '9007199254740991e22', '1e23', '4.9e-324', '1e-999', '+5.', '-.5', '-0']
  const fields = [...edges, ...fc.sample(fc.oneof(decimal, double), { seed: 1, numRuns: 10_000 })]
  expect(await numbersIn(fields.join('\n'))).toEqual(fields.map(Number))
})

test('a vector is a column, a row or plain numbers', async () => {
  expect(await numbersIn(market('matrix array real general', '3 1|1|0|3'))).toEqual([1, 0, 3])
  expect(await numbersIn(general('1 3 2|1 3 3|1 1 1'))).toEqual([1, 0, 3])
  expect(await numbersIn('# b\n1\n0\n\n3')).toEqual([1, 0, 3])
  await expect(numbersIn(general('2 2 0'))).rejects.toThrow(failure('WRONG_LENGTH', '2 x 2'))
  await expect(numbersIn('1\n2 3\n')).rejects.toThrow(failure('MALFORMED_FILE', 'line 2'))
})

test.each<[string, ErrorCode, number, string]>([
  ['empty', 'UNSUPPORTED_FORMAT', 1, ''],
  ['HTML', 'UNSUPPORTED_FORMAT', 1, '<!DOCTYPE html><title>404</title>'],
  ['banner', 'UNSUPPORTED_FORMAT', 1, '2 2 1\n1 1 1\n'],
  ["'generic'", 'MALFORMED_FILE', 1, market('matrix coordinate real generic', '1 1 0')],
  ['number of rows is -1', 'MALFORMED_FILE', 2, general('-1 1 0')],
  ['after 1 of its 2', 'MALFORMED_FILE', 3, general('2 2 2|1 1 1')],
  ['after 1 of its 300000000', 'MALFORMED_FILE', 3, general('300000 300000 300000000|1 1 1')],
  ['ends before the value', 'MALFORMED_FILE', 3, general('2 2 1|1 1')],
  ['more entries', 'MALFORMED_FILE', 4, general('2 2 1|1 1 1|2 2 1')],
  ["'0' follows", 'MALFORMED_FILE', 3, general('2 2 1|1 1 1 0')],
  ['counts from 1', 'INDEX_OUT_OF_RANGE', 3, general('2 2 1|0 1 1')],
  ['column index is 3', 'INDEX_OUT_OF_RANGE', 3, general('2 2 1|1 3 1')],
  ['row index is 1.5', 'INDEX_OUT_OF_RANGE', 3, general('2 2 1|1.5 1 1')],
  ["'1e'", 'MALFORMED_FILE', 3, general('2 2 1|1 1 1e')],
  ['with a point', 'MALFORMED_FILE', 3, general('2 2 1|1 1 1,5')],
  ['U+00A0', 'MALFORMED_FILE', 3, general('2 2 1|1 1\u00a01')],
  ["'NaN'", 'NOT_FINITE', 3, general('2 2 1|1 1 NaN')],
  ["'1e999'", 'NOT_FINITE', 3, general('2 2 1|1 1 1e999')],
  ['both triangles', 'MALFORMED_FILE', 4, market('matrix coordinate real symmetric', '2 2 2|2 1 1|1 2 1')],
  ['2 x 3', 'MALFORMED_FILE', 2, market('matrix coordinate real symmetric', '2 3 0')],
  ['zero diagonal', 'MALFORMED_FILE', 3, market('matrix coordinate real skew-symmetric', '2 2 1|1 1 1')],
  ['may exceed', 'TOO_LARGE', 2, general('9 9 99999999999')],
  ['only 1 entries', 'TOO_LARGE', 2, general('1000000000 1000000000 1|1 1 1')],
  ['longer than', 'TOO_LARGE', 2, general('1'.repeat(2 ** 21))],
])('an error says "%s"', async (text, code, line, content) => {
  await expect(read(content)).rejects.toThrow(failure(code, text, { file: 'A.mtx', line }))
})

test('gzip that is cut short or fails its checksum is refused', async () => {
  const bytes = gzipSync(general(`1 1 9999${'|1 1 1'.repeat(9999)}`))
  const error = failure('MALFORMED_FILE', 'gzip', { file: 'A.mtx' })
  await expect(read(bytes.subarray(0, -12))).rejects.toThrow(error)
  bytes[bytes.length - 6] ^= 1
  await expect(read(bytes)).rejects.toThrow(error)
})

test.each([Buffer.from, gzipSync])('a stream that fails is reported as such', async (pack) => {
  async function* failing() {
    const entries = Array.from({ length: 3000 }, (_, k) => `|1 1 ${Math.sin(k)}`).join('')
    yield pack(general(`1 1 3000${entries}`)).subarray(0, 9000)
    throw new Error('connection reset')
  }
  await expect(readMatrix(failing())).rejects.toThrow(failure('FILE_ACCESS', 'connection reset'))
})

test.each(
  Object.entries({
    'of another format': Buffer.from('<html>'),
    malformed: Buffer.from(general('1 1 1|x')),
    'malformed under gzip': gzipSync(general(`1 1 1${'|x'.repeat(100_000)}`), { level: 0 }),
    'corrupt gzip': Buffer.alloc(100_000, Buffer.of(0x1f, 0x8b, 0xff)),
  }),
)('a stream that is %s is released', async (_, bytes) => {
  let released = false
  async function* endless() {
    try {
      for (;;) yield bytes
    } finally {
      released = true
    }
  }
  await expect(readMatrix(endless())).rejects.toThrow(FileError)
  await expect.poll(() => released).toBe(true)
})

test('options settle what a file gets wrong', async () => {
  const whole = Buffer.from(market('matrix coordinate real symmetric', '2 2 2|2 1 3|1 2 3'))
  await expect(readMatrix(whole)).rejects.toThrow("symmetry: 'general' (--symmetry general)")
  expect(toDense(await readMatrix(whole, { symmetry: 'general' })).flat()).toEqual([0, 3, 3, 0])

  const fromZero = Buffer.from(general('2 2 1|1 0 3'))
  await expect(readMatrix(fromZero)).rejects.toThrow('indexBase: 0 (--index-base 0)')
  expect(toDense(await readMatrix(fromZero, { indexBase: 0, symmetry: 'symmetric' })).flat()).toEqual([
    0, 3, 3, 0,
  ])
  await expect(readMatrix(whole, { indexBase: 2 as never })).rejects.toThrow(
    failure('INVALID_OPTION', 'indexBase'),
  )
})

test('endless padding and gzip bombs are refused, but a constant vector is not', async () => {
  const padded = general(`1 1 1${`|%${' '.repeat(2 ** 19)}`.repeat(20)}`)
  await expect(read(padded)).rejects.toThrow(failure('TOO_LARGE', 'comments and blanks'))
  const one = `1.${'0'.repeat(500)}\n`
  const repeated = gzipSync(general('9 9 20000') + `1 1 ${one}`.repeat(20_000))
  await expect(read(repeated)).rejects.toThrow(failure('TOO_LARGE', '64 times'))
  expect(
    await readVector(gzipSync(market('vector array real general', '20000') + one.repeat(20_000))),
  ).toHaveLength(20_000)
})
