import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { readMatrix, readVector, toDense } from '../../index.ts'
import { distance } from '../support/complex.ts'
import { node, ROOT } from '../support/runtimes.ts'

const folder = mkdtempSync(join(tmpdir(), 'sparseloom-'))
afterAll(() => rmSync(folder, { recursive: true }))

const market = (kind, ...lines) => `%%MatrixMarket matrix coordinate ${kind}\n${lines.join('\n')}\n`
const files = {
  'k.mtx': market('real symmetric', '3 3 4', '1 1 2', '2 1 1', '2 2 2', '3 3 8'),
  'm.mtx': market('real symmetric', '3 3 3', '1 1 0.5', '2 2 0.5', '3 3 1'),
  'tall.mtx': market('real general', '3 2 5', '1 1 1', '2 1 1', '3 1 1', '2 2 1', '3 2 2'),
  'z.mtx': market('complex general', '3 3 3', '1 1 0 2', '2 2 1 1', '3 3 5 0'),
  'b.txt': '6\n0\n0\n',
}
for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text)

const cli = (line) => node([join(ROOT, 'dist/bin/sparseloom.js'), ...line.split(' ')], { cwd: folder })
const json = async (line) => JSON.parse((await cli(`${line} --json`)).stdout)

test.concurrent('eigs prints the values, and writes the vectors as columns', async () => {
  const { values, converged } = await json('eigs k.mtx --mass m.mtx -k 2 --out modes.npy')
  expect([converged, distance(values, [2, 6]) < 1e-12]).toEqual([true, true])
  expect(
    distance(toDense(await readMatrix(join(folder, 'modes.npy'))).flat(), [1, 1, -1, 1, 0, 0]),
  ).toBeLessThan(1e-12)
  expect((await cli('eigs z.mtx -k 1 --sigma 0,2')).stdout).toMatch(/\+ 2\.000000000i/)
  expect(await cli('eigs k.mtx -k 4')).toMatchObject({ status: 2, stderr: expect.stringMatching(/only 3/) })
})

test.concurrent('lstsq fits a line, and exits with 1 if it stops short', async () => {
  expect(await json('lstsq tall.mtx --rhs b.txt --out line.txt')).toMatchObject({ converged: true, rank: 2 })
  expect(distance(await readVector(join(folder, 'line.txt')), [5, -3])).toBeLessThan(1e-13)
  expect((await cli('lstsq tall.mtx --rhs b.txt --method lsmr --maxiter 1')).status).toBe(1)
})

test.concurrent('solve takes a complex matrix with a real right-hand side, and trsv refuses it', async () => {
  await cli('solve z.mtx --rhs b.txt --out z.npy')
  expect(distance(await readVector(join(folder, 'z.npy')), [0, -3, 0, 0, 0, 0])).toBeLessThan(1e-14)
  expect(await cli('trsv z.mtx')).toMatchObject({ status: 2, stderr: expect.stringMatching(/only real/) })
})
