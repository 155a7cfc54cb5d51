/* global test, expect */
const { exercise } = require('./exercise.cjs')

test('solves under Jest, with no configuration', async () => {
  const library = { ...require('sparseloom'), ...require('sparseloom/hosted'), ...require('sparseloom/sync') }
  expect(await exercise(library)).toBe('ok')
}, 100_000)
