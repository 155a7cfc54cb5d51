/*
 * The guards of the answers. Each takes a problem whose answer is known, changes its units, its numbering and the way
 * that it is held, and asks that the answer change as the mathematics says, or that the result not say converged.
 */
import { expect, test } from 'vitest'
import { Draw } from './cases.ts'
import { checkLstsq } from './fits.ts'
import { checkEigs, checkSvds } from './spectra.ts'
import { checkFactor, checkSolve, checkUpdate } from './systems.ts'

/** Cases that share a test, so that none takes long. */
const BATCH = 50

/**
 * Tests `check` on seeded cases. It throws for a wrong answer, and returns whether there was an answer at all: so many
 * must have one that the guard cannot be passed by never converging. SPARSELOOM_CASES overrides the count, and
 * SPARSELOOM_SEED the first seed.
 */
function guard(name, check, { cases, isLong, leastAnswered }) {
  const count = Number(process.env.SPARSELOOM_CASES ?? cases)
  const first = Number(process.env.SPARSELOOM_SEED ?? (isLong ? 1000 : 0))
  let answered = 0
  for (let from = first; from < first + count; from += BATCH) {
    test(`${name}, from seed ${from}`, async () => {
      const failures = []
      for (let seed = from; seed < Math.min(from + BATCH, first + count); seed++) {
        const draw = new Draw(seed)
        await check(draw, isLong).then(
          (isAnswered) => (answered += Number(isAnswered)),
          ({ message }) => failures.push(`${seed}: ${message} ${JSON.stringify(draw.choices)}`),
        )
      }
      expect(failures).toEqual([])
    })
  }
  test(`${name} answers most cases`, () => expect(answered / count).toBeGreaterThanOrEqual(leastAnswered))
}

export function guardAnswers(cases, isLong) {
  guard('solve', checkSolve, { cases, isLong, leastAnswered: 0.6 })
  guard('factor', checkFactor, { cases, isLong, leastAnswered: 1 })
  guard('update', checkUpdate, { cases, isLong, leastAnswered: 0.8 })
  guard('eigs', checkEigs, { cases, isLong, leastAnswered: 0.8 })
  guard('svds', checkSvds, { cases, isLong, leastAnswered: 0.8 })
  guard('lstsq', checkLstsq, { cases, isLong, leastAnswered: 0.6 })
}
