import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { BlockCyclic, childrenOf, parentOf, predictSolve } from '../../dag/block-cyclic.ts'
import { gallery, readVector, writeMatrix } from '../../index.ts'
import { gpuRuntime } from '../support/gpu.ts'
import { HARD_SYSTEMS } from '../support/hard-systems.js'
import { distance, ones } from '../support/matrices.ts'
import { node, ROOT } from '../support/runtimes.ts'
import { mpirun, present } from './launchers.ts'

const { gpu } = await gpuRuntime()
const MAIN = join(ROOT, 'dist/bin/sparseloom.js')
const folder = mkdtempSync(join(tmpdir(), 'sparseloom-'))
afterAll(() => rmSync(folder, { recursive: true }))

describe.runIf(present.length > 0)('under MPI', () => {
  const jobs = present.flatMap((name, k) => (k === 0 ? [1, 2, 3, 4] : [2]).map((ranks) => [name, ranks]))

  test('uneven rows and Neumann problems give the right x on 2 ranks', async () => {
    const { stdout, stderr } = await mpirun(2, ['test/mpi/answers.js'])
    expect(stdout, stderr).not.toBe('')
    for (const [name, { converges = true }] of Object.entries(HARD_SYSTEMS)) {
      const { converged, error, backwardError, iterations } = JSON.parse(stdout)[name]
      expect(converged, name).toBe(converges)
      expect(error, name).toBeLessThan(1e-5)
      expect(backwardError, name).toBeLessThan(converges ? 1e-7 : 1e-4)
      expect(iterations, name).toBeLessThan(500)
    }
  })

  test.each([
    ['a library that sees one rank of several', { MPI_LOCALNRANKS: '2' }, 'sees only this one'],
    ["a launcher's socket that a wrapper closed", { PMI_FD: '999' }, 'a wrapper such as npx'],
  ])('refuses %s', async (_, variables, words) => {
    const env = { ...process.env, OMPI_MCA_btl: 'self', ...variables }
    const { status, stderr } = await node([MAIN, 'solve', 'poisson2d:5', '--mpi'], { env })
    expect([status, stderr]).toEqual([2, expect.stringContaining(words)])
  })

  test.each(jobs)(
    '%s on %i uneven ranks agrees with one process, and shares its errors',
    async (name, ranks) => {
      const { stdout, stderr } = await mpirun(ranks, ['test/mpi/ranks.js'], name)
      expect(stdout, stderr).not.toBe('')
      const { trsv, solves, errors, ...found } = JSON.parse(stdout)
      expect(found).toEqual({ ranks })
      for (const { error } of trsv) expect(error).toBeLessThan(1e-14)
      expect(trsv[0].messages > 0).toBe(ranks > 1)
      for (const { residual, checked } of Object.values(solves)) {
        expect(residual).toBeLessThanOrEqual(1e-8)
        expect(checked).toBeCloseTo(residual, 12)
      }
      expect([solves.default.method, solves.jacobi.method]).toEqual(['cg', 'gmres'])
      if (ranks > 1) expect(solves.overlapping.iterations).toBeLessThan(solves.exact.iterations)
      expect(errors).toMatchObject({
        length: {
          code: 'WRONG_LENGTH',
          message: expect.stringMatching(ranks > 1 ? `rank ${ranks - 1}` : 'length'),
        },
        pivot: { code: 'ZERO_PIVOT', place: { row: 899 } },
        triangularPivot: { code: 'ZERO_PIVOT', place: { row: 899 } },
        extraOnOneRank: { code: 'INVALID_ARGUMENT', message: expect.stringMatching('no further argument') },
        extra: { code: 'INVALID_ARGUMENT', message: expect.stringMatching('no further argument') },
        symmetry: { code: 'NOT_SYMMETRIC' },
      })
    },
  )

  test.runIf(gpu)('a rank can solve its blocks on its GPU', async () => {
    const { trsv } = JSON.parse((await mpirun(2, ['test/mpi/ranks.js', 'gpu'])).stdout)
    for (const { error } of trsv) expect([error > 1e-12, error < 1e-5]).toEqual([true, true])
  })

  test('the command line prints once, and writes the whole solution', async () => {
    const [file, out] = [join(folder, 'a.mtx'), join(folder, 'x.npy')]
    await writeMatrix(file, gallery('convdiff3d:9'))
    const { status, stdout } = await mpirun(3, [
      MAIN,
      'solve',
      file,
      '--mpi',
      '--overlap',
      '1',
      '--json',
      '--out',
      out,
    ])
    expect([status, JSON.parse(stdout)]).toMatchObject([0, { converged: true, ranks: 3 }])
    expect(distance(await readVector(out), ones(729))).toBeLessThan(1e-6)
    const trsv = JSON.parse(
      (await mpirun(4, [MAIN, ...'trsv poisson3d:12 --mpi --block-size 40 --json'.split(' ')])).stdout,
    )
    expect([trsv.ranks, trsv.grid, trsv.backwardError < 1e-15]).toEqual([4, [2, 2], true])
  })

  test('bad input ends the job with one message', async () => {
    const { status, stderr } = await mpirun(2, [MAIN, 'solve', 'absent.mtx', '--mpi'])
    expect([status, stderr.match(/sparseloom: .*absent.mtx/g)?.length]).toEqual([2, 1])
  })

  test.each(["process.kill(process.pid, 'SIGKILL')", "throw new Error('a fault on one rank')"])(
    '%s ends the job',
    async (fault) => {
      const source = `import { createWorld } from 'sparseloom/mpi'
      const world = await createWorld()
      const A = await world.gallery('poisson2d:20')
      if (world.rank === 1) ${fault}
      await world.solver(A)`
      const { status, stdout, stderr } = await mpirun(2, ['--input-type=module', '-e', source])
      expect([0, 'hung']).not.toContain(status)
      expect(stdout + stderr).toMatch(/Killed|a fault on one rank/)
    },
  )
})

test('without an MPI library, --mpi says what to install', async () => {
  const env = { ...process.env, SPARSELOOM_MPI_LIBRARY: 'libabsent.so' }
  expect(await node([MAIN, 'solve', 'poisson2d:5', '--mpi'], { env })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('openmpi-bin'),
  })
})

describe('the block-cyclic layout', () => {
  const full = Array.from({ length: 8 }, (_, row) =>
    Array.from({ length: row + 1 }, (_, col) => ({ row, col, entries: 1000 })),
  ).flat()

  test('roots each tree at the diagonal, within one row or column of the grid', () => {
    const { gridRows, gridCols, broadcasts, reductions } = new BlockCyclic(12, 8, full)
    expect([gridRows, gridCols, broadcasts[1], reductions[7]]).toEqual([4, 3, [4, 7, 10, 1], [10, 9, 11]])
    expect([childrenOf(broadcasts[1], 4), childrenOf(broadcasts[1], 7), parentOf(broadcasts[1], 1)]).toEqual([
      [7, 10],
      [1],
      7,
    ])
  })

  test('is predicted to take its work on one rank, and its critical path on many', () => {
    const free = { entryNs: 1000, latencyNs: 0, bytesPerNs: Infinity }
    expect([1, 64].map((ranks) => predictSolve(full, 32, ranks, free))).toEqual([36, 15])
    expect(predictSolve(full, 32, 64, { ...free, latencyNs: 1e6 })).toBeGreaterThan(15 + 7)
  })
})
