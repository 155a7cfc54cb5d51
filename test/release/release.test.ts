/* What each release offered, frozen by freeze.ts, still holds for the present build. */
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { fromTriplets, gallery, multiply, readMatrix, readVector, strategies } from '../../index.ts'
import { relativeError } from '../support/answers.ts'
import { randomVector } from '../support/matrices.ts'
import { runtimesOf } from '../support/runtimes.ts'
import { ENTRY_POINTS, FILE_ENDINGS, folderOf, MATRIX, recordOf, RELEASES, VECTOR } from './subjects.ts'

const [rt] = await runtimesOf(2)

describe.each(RELEASES)('release %s', (release) => {
  const [command, exported, tunings] = ['command', 'exports', 'tunings'].map((name) =>
    recordOf(release, name),
  )

  test.each(Object.entries(exported))('%s has the exports of the release', async (name, names) => {
    // Only the build can put the synchronous entry together.
    const entry = name === 'sync' ? 'sparseloom/sync' : ENTRY_POINTS[name]
    expect(Object.keys(await import(/* @vite-ignore */ entry))).toEqual(expect.arrayContaining(names))
  })

  test.each(FILE_ENDINGS)('the .%s files of the release read back bit for bit', async (ending) => {
    const matrix = join(folderOf(release), `files/matrix.${ending}`)
    if (ending !== 'npy' || existsSync(matrix)) expect(await readMatrix(matrix)).toEqual(fromTriplets(MATRIX))
    expect(await readVector(join(folderOf(release), `files/vector.${ending}`))).toEqual(VECTOR)
  })

  test.each(tunings)(
    "the release's tuning for $matrix loads, and so does each strategy that it timed",
    async ({ matrix, options, tuning }) => {
      const A = gallery(matrix)
      const b = randomVector(A.rows)
      const expected = await (await rt.triangular(A, { ...options, strategy: 'serial' })).solve(b)
      for (const { strategy } of [tuning, ...tuning.timings]) {
        using T = await rt.triangular(A, { ...options, tuning: { ...tuning, strategy } })
        expect(relativeError(await T.solve(b), expected), strategy).toBeLessThan(1e-13)
      }
    },
  )

  test('every strategy of the release is there, for the same back ends', () => {
    const present = new Map(strategies().map(({ name, backends }) => [name, backends]))
    for (const { name, backends } of command.strategies)
      expect(present.get(name), name).toEqual(expect.arrayContaining(backends))
  })

  describe.each(Object.entries(command.choices))("the release's choices of %s", (option, names) => {
    test('all solve', async () => {
      const A = gallery('poisson2d:8')
      const exact = randomVector(A.rows)
      for (const name of names) {
        using solver = await rt.solver(A, { [option]: name })
        expect(relativeError((await solver.solve(multiply(A, exact))).x, exact), name).toBeLessThan(1e-6)
      }
    })
  })
})
