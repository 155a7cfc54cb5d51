import { describe } from '../../base/describe.ts'
import { tarMembers } from './binary/tar.ts'
import { fileError } from './file-error.ts'
import type { Content, Request } from './reading.ts'
import type { Bytes } from './streams.ts'

/** NAME/NAME.mtx is the matrix, and NAME/NAME_b.mtx its right-hand sides. */
const MEMBER = /(?:^|\/)([^/]+)\/\1(_b)?\.(?:mtx|rb)$/i

/** How many of an archive's files an error names. */
const NAMES_SHOWN = 4

/** The problem in a tar archive laid out as the SuiteSparse Matrix Collection lays them out. */
export async function readCollection(
  source: Bytes,
  request: Request,
  readMember: (source: Bytes, request: Request) => Promise<Content>,
): Promise<Content> {
  const { file, wants } = request
  const others: string[] = []
  let main: Content | undefined
  let rhs: Content | undefined
  for await (const { name, bytes } of tarMembers(source, file)) {
    const match = MEMBER.exec(name)
    const inner = `${file} (${name})`
    if (!match) {
      if (others.length < NAMES_SHOWN) others.push(describe(name))
    } else if (match[2]) {
      if (wants !== 'matrix') rhs = await readMember(bytes, { file: inner, wants: 'matrix' })
    } else if (main) {
      const problem = `the archive holds a second matrix, ${describe(name)}. Unpack it, and read the one you want.`
      throw fileError('UNSUPPORTED_FORMAT', { file }, problem)
    } else main = await readMember(bytes, { ...request, file: inner })
  }
  if (main) return { matrix: main.matrix, rhs: rhs?.matrix ?? main.rhs }
  const listing =
    others.length > 0 ? ` Unpack it, and read one of its files, such as ${others.join(', ')}.` : ''
  throw fileError(
    'UNSUPPORTED_FORMAT',
    { file },
    `the tar archive holds no NAME/NAME.mtx or NAME/NAME.rb.${listing}`,
  )
}
