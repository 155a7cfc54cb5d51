/* Where a command's results go: to standard output for '-', and never into a format that their name denies. */
import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { requireWritable } from '../../cli/results.ts'
import { gallery, readMatrix, toDense } from '../../index.ts'
import { failure } from '../matrix/failure.ts'
import { node, ROOT } from '../support/runtimes.ts'

const folder = mkdtempSync(join(tmpdir(), 'sparseloom-'))
afterAll(() => rmSync(folder, { recursive: true }))

const DIAGONAL = '0 0 2.5\n1 1 4.5\n'

async function cli(line, input?) {
  const result = await node([join(ROOT, 'dist/bin/sparseloom.js'), ...line.split(' ')], {
    cwd: folder,
    input,
  })
  expect(readdirSync(folder)).toEqual([])
  return result
}

describe.concurrent("the file '-'", () => {
  test.each(['solve', 'lstsq', 'trsv'])(
    'gets only x from %s, and the summary goes to standard error',
    async (name) => {
      const { stdout, stderr } = await cli(`${name} - --out - --json --threads 1`, DIAGONAL)
      expect(stdout.trim().split('\n').map(Number)).toEqual([expect.closeTo(1, 12), expect.closeTo(1, 12)])
      expect(JSON.parse(stderr).rhs).toBe('A times a vector of ones')
    },
  )

  test('gets Matrix Market from convert and eigs', async () => {
    const printed = async (line, input?) => readMatrix(Buffer.from((await cli(line, input)).stdout))
    expect(await printed('convert poisson2d:3 -')).toEqual(gallery('poisson2d:3'))
    const vectors = toDense(await printed('eigs - -k 1 --out - --threads 1', DIAGONAL))
    expect(vectors.flat().map(Math.abs)).toEqual([expect.closeTo(1, 8), expect.closeTo(0, 8)])
  })

  test('gets the page of a report', async () => {
    const { stdout } = await cli('report - --out - --compare serial --repeat 1 --threads 1', DIAGONAL)
    expect(stdout).toMatch(/^<!doctype html>/i)
  })
})

test.concurrent.each(['solve missing.mtx --out x.mat', 'report missing.mtx --out page.pdf'])(
  '%s is refused before the matrix is read',
  async (line) => {
    expect(await cli(line)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`${line.split(' ').at(-1)}:`),
    })
  },
)

test('an unknown extension is refused, unless it is a usual one for any data', () => {
  for (const name of ['x', 'x.dat', 'x.gz', 'run-0.5', 'x.NPY.gz'])
    requireWritable(join(folder, name), 'vector')
  expect(() => requireWritable('x.cvs', 'vector')).toThrow(failure('UNSUPPORTED_FORMAT', 'as .cvs'))
  expect(() => requireWritable('x.csv', 'vector', 'complex128')).toThrow(
    failure('UNSUPPORTED_FORMAT', 'complex'),
  )
})
