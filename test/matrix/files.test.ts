import { execFileSync } from 'node:child_process'
import { lstat, mkdtemp, readdir, readFile, rm, stat, symlink, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { gunzipSync } from 'node:zlib'
import { afterEach, beforeEach, describe, expect, test } from 'vitest'
import { gallery } from '../../gallery/index.ts'
import { readMatrix, readVector, writeMatrix, writeVector } from '../../matrix/io/files.ts'
import { script } from '../support/runtimes.ts'
import { fromEntries } from './dense.ts'
import { failure } from './failure.ts'

let folder: string
const at = (name: string) => join(folder, name)

beforeEach(async () => void (folder = await mkdtemp(join(tmpdir(), 'sparseloom-'))))
afterEach(() => rm(folder, { recursive: true }))

test.each(['A.mtx', 'A.mtx.gz', 'A.CSV', 'A.tsv', 'A.txt', 'A.npz', 'A.petsc', 'A.petsc.gz', 'A.other'])(
  'a matrix survives %s exactly',
  async (name) => {
    const withEmptyEdges = fromEntries(4, 5, [
      [1, 1, -0],
      [2, 3, Number.MIN_VALUE],
    ])
    const empty = [fromEntries(2, 3, []), fromEntries(0, 0, [])]
    for (const A of [gallery('convdiff2d:30', { seed: 1 }), withEmptyEdges, ...empty]) {
      await writeMatrix(at(name), A)
      expect(await readMatrix(pathToFileURL(at(name)))).toEqual(A)
    }
    expect(await readdir(folder)).toEqual([name])
  },
)

test.each(['x.mtx', 'x.mtx.gz', 'x.txt', 'x.csv', 'x.npy', 'x.npz', 'x.petsc'])(
  'a vector survives %s exactly',
  async (name) => {
    const x = Float64Array.of(0.1, 0, -0, -1 / 3, Number.MIN_VALUE, Number.MAX_VALUE)
    await writeVector(pathToFileURL(at(name)), x)
    expect(await readVector(at(name))).toEqual(x)
  },
)

test('the name of the file chooses its form', async () => {
  await writeVector(at('x.txt'), [0.1, 2])
  await writeVector(at('x.mtx.gz'), [0.1, 2])
  await writeMatrix(at('A.csv'), fromEntries(1, 2, [[0, 1, 0.5]]))
  expect(await readFile(at('A.csv'), 'utf8')).toBe('row,col,value\n0,1,0.5\n')
  expect(await readFile(at('x.txt'), 'utf8')).toBe('0.1\n2\n')
  expect(String(gunzipSync(await readFile(at('x.mtx.gz'))))).toBe(
    '%%MatrixMarket matrix array real general\n2 1\n0.1\n2\n',
  )
})

test('a name that promises another format is refused, and nothing is written', async () => {
  const A = fromEntries(1, 1, [[0, 0, 2]])
  for (const name of ['A.mat', 'A.npy', 'A.RUA', 'A.h5', 'A.xlsx', 'A.tar.gz', 'A.mtx.bz2'])
    await expect(writeMatrix(at(name), A)).rejects.toThrow(failure('UNSUPPORTED_FORMAT', 'Use .mtx, .npz'))
  await expect(writeVector(at('x.json'), [1])).rejects.toThrow(failure('UNSUPPORTED_FORMAT', 'as .json'))
  expect(await readdir(folder)).toEqual([])
  await writeVector(at('x.npz'), [1, 2], { dtype: 'complex128' })
  expect(await readFile(at('x.npz'), 'latin1')).toMatch(/^PK.*arr_0\.npy.*<c16/s)
})

test('a path that cannot be used is named, with the cause', async () => {
  await expect(readMatrix(at('none'))).rejects.toThrow(
    failure('FILE_ACCESS', 'no such file', { file: at('none') }),
  )
  await expect(readMatrix(folder)).rejects.toThrow(failure('FILE_ACCESS', 'is a directory'))
  await expect(writeVector(folder, [1])).rejects.toThrow(failure('FILE_ACCESS', 'is a directory'))
  await expect(writeVector(at('none/x'), [1])).rejects.toThrow(failure('FILE_ACCESS', 'no such file'))
  await expect(readMatrix(42 as never)).rejects.toThrow(failure('INVALID_ARGUMENT', '42'))
})

test.each(['x.mtx', 'x.mtx.gz'])('a write to %s that fails midway leaves the old file', async (name) => {
  await writeFile(at(name), 'old')
  let reads = 0
  const failsOnceValidated = Object.defineProperty(new Array(50_000).fill(0.5), 49_999, {
    get: () => (reads++ === 0 ? 0.5 : expect.unreachable('the source failed')),
  })
  await expect(writeVector(at(name), failsOnceValidated)).rejects.toThrow('the source failed')
  expect(await readFile(at(name), 'utf8')).toBe('old')
  expect(await readdir(folder)).toEqual([name])
})

test('a triangle that PETSc wrote needs its symmetry', async () => {
  const U = fromEntries(2, 2, [[0, 1, -1]])
  await writeMatrix(at('A.petsc'), U)
  await writeFile(at('A.petsc.info'), '-matload_block_size 1\n')
  await expect(readMatrix(at('A.petsc'))).rejects.toThrow(failure('MALFORMED_FILE', 'SBAIJ'))
  expect(await readMatrix(at('A.petsc'), { symmetry: 'general' })).toEqual(U)
})

describe.skipIf(process.platform === 'win32')('special targets', () => {
  test('Ctrl-C during a write ends the process, and leaves only the old file', async () => {
    await writeFile(at('x.txt'), 'old')
    const { status } = await script(`
      import { watch } from 'node:fs'
      import { writeVector } from 'sparseloom'
      const watcher = watch(${JSON.stringify(folder)}, () => (watcher.close(), process.kill(process.pid, 'SIGINT')))
      await writeVector(${JSON.stringify(at('x.txt'))}, new Float64Array(5e6).fill(Math.PI))`)
    expect([status, await readdir(folder), await readFile(at('x.txt'), 'utf8')]).toEqual([
      'SIGINT',
      ['x.txt'],
      'old',
    ])
  })

  test('a link and the mode of its target are kept', async () => {
    await writeFile(at('x.txt'), 'old', { mode: 0o600 })
    await symlink(at('x.txt'), at('link.txt'))
    await writeVector(at('link.txt'), [1])
    expect(await readFile(at('x.txt'), 'utf8')).toBe('1\n')
    expect((await stat(at('x.txt'))).mode & 0o777).toBe(0o600)
  })

  test('a pipe is written to, not replaced', async () => {
    execFileSync('mkfifo', [at('pipe')])
    const [x] = await Promise.all([readVector(at('pipe')), writeVector(at('pipe'), [1, 2])])
    expect([...x]).toEqual([1, 2])
    expect((await lstat(at('pipe'))).isFIFO()).toBe(true)
  })
})
