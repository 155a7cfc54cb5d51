import { expect, test } from 'vitest'
import { script } from '../support/runtimes.ts'

/** With more threads than cores, a wait sleeps early, and is woken by tasks before the one that it awaits. */
const CROWDED_SOLVES = `
  import { createHash } from 'node:crypto'
  import { availableParallelism } from 'node:os'
  import { createRuntime, gallery } from 'sparseloom'

  const A = gallery('poisson2d:220', { seed: 3 })
  const hashes = []
  for (const threads of [1, availableParallelism() + 1]) {
    const rt = await createRuntime({ threads })
    const hash = createHash('sha1')
    for (const strategy of ['auto', 'levelset', 'syncfree', 'ata-la']) {
      const L = await rt.triangular(A, { strategy })
      for (let run = 1; run <= 4; run++) hash.update(await L.solve(new Float64Array(A.rows).fill(run)))
    }
    hashes.push(hash.digest('hex'))
    await rt.close()
  }
  console.log(JSON.stringify(hashes))
`

// Left to itself, V8 moves from one compiler to the other at a moment that differs from run to run.
test("each of V8's two compilers gives the same bits, on one thread and on a crowd", async () => {
  const runs = await Promise.all(
    ['--liftoff-only', '--no-liftoff'].map((flag) => script(CROWDED_SOLVES, [flag])),
  )
  for (const run of runs) expect(run).toMatchObject({ status: 0, stderr: '' })
  const hashes = runs.flatMap(({ stdout }) => JSON.parse(stdout))
  expect(hashes).toEqual(Array(4).fill(hashes[0]))
})
