// Reads every file in a folder of samples, and checks that files of the same matrix agree.
// Usage: npx tsx scripts/check-formats.ts FOLDER
// FOLDER/INDEX.tsv has a header, then a file and a description on each line. A description that says
// "inf value" expects a refusal, "complex" expects complex values,
// "right-hand side" expects one, and "same matrix as FILE"
// or "version of FILE" expects equality.
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { FileError } from '../base/errors.ts'
import { readMatrix, readSystem } from '../matrix/io/files.ts'
import { firstMismatch } from '../matrix/hermitian.ts'

const REFUSALS = [{ described: /\binf value\b/, message: /must be a finite number/ }]

/** What the file holds, in a few words. Throws if that is not what the description promises. */
async function check(folder: string, file: string, description: string): Promise<string> {
  const refusal = REFUSALS.find(({ described }) => described.test(description))
  if (refusal) {
    const outcome = await readSystem(join(folder, file)).catch((error: unknown) => error)
    if (outcome instanceof FileError && refusal.message.test(outcome.message))
      return `refused, ${outcome.code}`
    throw new Error(`expected a refusal that matches ${refusal.message}`)
  }
  const { matrix, rhs } = await readSystem(join(folder, file))
  if (description.includes('right-hand side') !== (rhs !== undefined)) {
    throw new Error(rhs ? 'unexpected right-hand side' : 'no right-hand side')
  }
  if (/(?<!skew-)\bsymmetric|\brsa\b/i.test(description) && firstMismatch(matrix, false))
    throw new Error('not symmetric')
  if (/\bcomplex\b/.test(description) !== (matrix.dtype === 'complex128')) throw new Error('wrong dtype')
  if (/\bhermitian\b/i.test(description) && firstMismatch(matrix, true)) throw new Error('not Hermitian')
  const twin = /(?:same matrix as|version of) (\S+)/.exec(description)?.[1]
  if (twin && !isDeepStrictEqual(matrix, await readMatrix(join(folder, twin))))
    throw new Error(`differs from ${twin}`)
  const size = `${matrix.rows} x ${matrix.cols}, ${matrix.colIdx.length} entries`
  return [size, rhs && 'a right-hand side', twin && `equal to ${twin}`].filter(Boolean).join(', ')
}

const [folder] = process.argv.slice(2)
if (!folder) {
  console.error('Usage: npx tsx scripts/check-formats.ts FOLDER')
  process.exit(2)
}
const index = await readFile(join(folder, 'INDEX.tsv'), 'utf8')
for (const line of index.trim().split('\n').slice(1)) {
  const [file, description] = line.split('\t')
  try {
    console.log(`ok    ${file}: ${await check(folder, file, description)}`)
  } catch (error) {
    console.log(`FAIL  ${file}: ${error instanceof Error ? error.message : error}`)
    process.exitCode = 1
  }
}
