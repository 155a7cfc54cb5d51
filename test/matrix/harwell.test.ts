import { expect, test } from 'vitest'
import type { ErrorCode } from '../../base/errors.ts'
import { readMatrix, readSystem, readVector } from '../../matrix/io/files.ts'
import { toDense } from './dense.ts'
import { failure } from './failure.ts'
import { DENSE, HARWELL, RHS } from './samples.ts'

const VALUES = '0.400D+010.250D+01-.100D+01'
const withValues = (format: string, line: string) => HARWELL.replace('(3D9.3)', format).replace(VALUES, line)
const rutherford = (type: string, body: string) =>
  Buffer.from(`Title\n3 1 1 1\n${type}\n(9I2) (9I2) (9I3)\n${body}\n`)

test.each(
  Object.entries({
    'fields that touch': HARWELL,
    'a blank title': HARWELL.replace(/.*/, ''),
    'lower case and CRLF': HARWELL.toLowerCase().replaceAll('\n', '\r\n'),
    'exponents without a letter': withValues('(3E9.3)', '0.400+0010.250+001-.100+001'),
    'a blank for the sign of an exponent': withValues('(3E9.3)', '0.400E 010.250E 01-.100E 01'),
    'a scale factor, which yields to an exponent': withValues('(1P,3E8.1)', '    40.0 2.5E+00   -10.0'),
    'an implied point': withValues('(3F4.2)', ' 400 250-100'),
    'a group with gaps': withValues('(2(1X,F4.1))', '| 4.0| 2.5\n|-1.0'),
    'other widths than declared': withValues('(3E25.16)', '4.0E+00 2.5E+00 -1.0E+00'),
    'two right-hand sides': HARWELL.replace(/FNN +1/, 'FNN 2')
      .replace('(2F', '(4F')
      .replace('-2.00', '-2.00100.00200.00'),
    'a sparse right-hand side': HARWELL.replace(/FNN.*/, 'MNN 1 2').replace(
      '  1.50 -2.00',
      ' 1 3\n21\n -2.00  1.50',
    ),
  }),
)('%s', async (_, text) => {
  const { matrix, rhs } = await readSystem(Buffer.from(text))
  expect(toDense(matrix)).toEqual(DENSE)
  expect([...rhs!]).toEqual(RHS)
  expect(await readVector(Buffer.from(text))).toEqual(rhs)
})

test.each([
  ['isa 2 2 2 0', ' 1 3 3\n 1 2\n  4 -1', [4, -1, -1, 0]],
  ['iza 2 2 1 0', ' 1 2 2\n 2\n  3', [0, -3, 3, 0]],
  ['psa 2 2 1 0', ' 1 1 2\n 1', [0, 1, 1, 0]],
])('Rutherford-Boeing %s', async (type, body, dense) => {
  expect(toDense(await readMatrix(rutherford(type, body))).flat()).toEqual(dense)
})

test('both triangles under a symmetric type need the option', async () => {
  const bytes = rutherford('isa 2 2 2 0', ' 1 2 3\n 2 1\n  5  5')
  await expect(readMatrix(bytes)).rejects.toThrow('--symmetry general')
  expect(toDense(await readMatrix(bytes, { symmetry: 'general' })).flat()).toEqual([0, 5, 5, 0])
})

test.each<[string, ErrorCode, number, string]>([
  ['elemental', 'UNSUPPORTED_FORMAT', 3, HARWELL.replace('RRA', 'RRE')],
  ['may exceed', 'TOO_LARGE', 3, HARWELL.replace(/RRA.*/, 'RRA 2 3 9999999999')],
  ["'(3A9)'", 'MALFORMED_FILE', 4, withValues('(3A9)', VALUES)],
  ['pointer 3 is 1', 'MALFORMED_FILE', 6, HARWELL.replace(' 1 2 3 4', ' 1 2 1 4')],
  ['row index is 3', 'INDEX_OUT_OF_RANGE', 7, HARWELL.replace('121', '131')],
  ['after 0 of its 3 values', 'MALFORMED_FILE', 7, HARWELL.slice(0, HARWELL.indexOf(VALUES))],
  ["inside the number '-.100'", 'MALFORMED_FILE', 8, HARWELL.slice(0, HARWELL.lastIndexOf('D+01'))],
  ["'*********'", 'MALFORMED_FILE', 8, HARWELL.replace('0.250D+01', '*********')],
])('an error says "%s"', async (text, code, line, content) => {
  await expect(readMatrix(Buffer.from(content), { name: 'A' })).rejects.toThrow(
    failure(code, text, { file: 'A', line }),
  )
})
