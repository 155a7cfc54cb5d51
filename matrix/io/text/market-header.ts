import { describe } from '../../../base/describe.ts'
import { requireClaim } from '../file-error.ts'
import type { Request } from '../reading.ts'
import { chooseMirror, MIRRORS, type Mirror } from '../symmetry.ts'
import type { Scanner } from './scanner.ts'

/** What the banner and the size line of a Matrix Market file declare. A vector has one column. */
export interface MarketHeader {
  readonly object: 'matrix' | 'vector'
  readonly layout: 'coordinate' | 'array'
  readonly hasValues: boolean
  readonly isComplex: boolean
  readonly isHermitian: boolean
  readonly mirror: Mirror
  readonly rows: number
  readonly cols: number
  /** The number of records that follow. */
  readonly records: number
}

const BANNER_MIRRORS = { ...MIRRORS, hermitian: 1 } as const

/** Reads the banner, the comments and the size line. */
export async function readMarketHeader(scanner: Scanner, request: Request): Promise<MarketHeader> {
  await scanner.seek({ stopAtComment: true })
  const banner = readBanner(scanner)
  if (!(await scanner.seek())) throw scanner.error('MALFORMED_FILE', 'the file ends before its size line.')

  const { object, layout } = banner
  const rows = readCount(scanner, 'the number of rows')
  const cols = object === 'matrix' ? readCount(scanner, 'the number of columns') : 1
  const mirror = chooseMirror(scanner, request, { rows, cols }, banner.mirror)
  const dense = mirror === 0 ? rows * cols : (rows * (rows + mirror)) / 2
  const records = layout === 'coordinate' ? readCount(scanner, 'the number of entries') : dense
  scanner.endRecord(`the size of the ${layout} ${object}`)
  requireClaim(scanner, rows, cols, records)
  return { ...banner, mirror, rows, cols, records }
}

function readBanner(scanner: Scanner): Omit<MarketHeader, 'rows' | 'cols' | 'records'> {
  const words = scanner.words().flatMap((word) => word.toLowerCase().split(/\s+/))
  function choose<T extends string>(word: string | undefined, what: string, choices: readonly T[]): T {
    const choice = choices.find((candidate) => candidate === word)
    if (choice) return choice
    const found = word === undefined ? 'missing' : describe(word)
    throw scanner.error(
      'MALFORMED_FILE',
      `the banner's ${what} is ${found}, but must be one of ${choices.join(', ')}.`,
    )
  }
  const object = choose(words[1], 'object', ['matrix', 'vector'])
  const layout = choose(words[2], 'format', ['coordinate', 'array'])
  const numeric = ['real', 'double', 'integer', 'unsigned-integer', 'complex']
  const field = choose(words[3], 'field', layout === 'array' ? numeric : [...numeric, 'pattern'])
  const symmetry = choose(
    words[4],
    'symmetry',
    Object.keys(BANNER_MIRRORS) as (keyof typeof BANNER_MIRRORS)[],
  )
  return {
    object,
    layout,
    hasValues: field !== 'pattern',
    isComplex: field === 'complex',
    isHermitian: symmetry === 'hermitian',
    mirror: BANNER_MIRRORS[symmetry],
  }
}

function readCount(scanner: Scanner, what: string): number {
  const count = scanner.number(what)
  if (Number.isInteger(count) && count >= 0) return Math.abs(count)
  throw scanner.error('MALFORMED_FILE', `${what} is ${count}, but must be an integer of at least 0.`)
}
