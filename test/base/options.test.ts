import { expect, test } from 'vitest'
import {
  booleanOption,
  checkOptions,
  integerOption,
  nearest,
  numberOption,
  oneOf,
} from '../../base/options.ts'
import { failure } from '../matrix/failure.ts'

const known = ['method', 'precond', 'rtol', 'maxiter', 'x0']

test.each([
  ['maxIter', 'maxiter'],
  ['mehtod', 'method'],
  ['tol', 'rtol'],
  ['preconditioner', 'precond'],
  ['colour', undefined],
  ['', undefined],
])('the nearest word to %j is %j', (word, meant) => {
  expect(nearest(word, known)).toBe(meant)
})

test('an unknown option gets a suggestion, or else the list', () => {
  checkOptions(undefined, known, 'solve')
  checkOptions({ rtol: 1 }, known, 'solve')
  expect(() => checkOptions({ tol: 1 }, known, 'solve')).toThrow(
    failure('INVALID_OPTION', "Did you mean 'rtol'?", { option: 'tol' }),
  )
  expect(() => checkOptions({ colour: 1 }, known, 'solve')).toThrow('method, precond, rtol')
})

test.each([[null], [1e-8], ['cg'], [[]], [new Float64Array(1)]])('%j is not an options object', (options) => {
  expect(() => checkOptions(options, known, 'solve')).toThrow(failure('INVALID_OPTION', 'must be an object'))
})

test('values are returned when valid, and never coerced', () => {
  expect(oneOf('cg', ['cg', 'gmres'], 'method')).toBe('cg')
  expect(integerOption(8, 'threads', 1, 8)).toBe(8)
  expect(numberOption(0, 'rtol', 0)).toBe(0)
  expect(booleanOption(false, 'transpose')).toBe(false)
  expect(() => oneOf('GMRES', ['cg', 'gmres'], 'method')).toThrow("Did you mean 'gmres'?")
  for (const value of [0, 9, 1.5, '2'])
    expect(() => integerOption(value, 'threads', 1, 8)).toThrow('from 1 to 8')
  for (const value of [-1, NaN, Infinity]) expect(() => numberOption(value, 'rtol', 0)).toThrow('at least 0')
  expect(() => booleanOption(1, 'transpose')).toThrow('true or false')
})
