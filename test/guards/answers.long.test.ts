import { expect, test } from 'vitest'
import { guardAnswers } from './answers.ts'
import { Draw } from './cases.ts'
import { checkEigs, checkSvds } from './spectra.ts'
import { checkFactor, checkUpdate } from './systems.ts'

guardAnswers(200, true)

// Cases that are too rare for the sample above, each of which needs a safeguard that no other does.
test.each([
  ['rows and columns that change units by different blocks', checkFactor, 1149],
  ['rows that are negligible only in the scaled matrix', checkUpdate, 2628],
  ['the same, under a shift', checkEigs, 2382],
  ['all the finite eigenvalues on one side', checkEigs, 1809],
  ['a far eigenvalue on one side, which a polish would spoil', checkEigs, 2377],
  ['triplets from both the square and the pseudoinverse', checkSvds, 1589],
])('%s', async (_, check, seed) => expect(await check(new Draw(seed), true)).toBe(true))
