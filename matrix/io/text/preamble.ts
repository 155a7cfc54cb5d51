/* The top of a table: comments, titles, a header, and enough rows to tell how the rest is laid out. */
import { isFieldName } from './field-names.ts'
import { FORMULA_ERROR, type Scanner } from './scanner.ts'

export interface Row {
  readonly text: string
  readonly line: number
}

export interface Preamble {
  readonly comments: readonly string[]
  /** The last line of text, which may name the columns. */
  readonly header?: string
  /** The first rows of numbers, without any comments at their ends. */
  readonly sample: readonly Row[]
  /** Whether there are no more rows than those. */
  readonly isWhole: boolean
}

/** With more lines than these before any numbers, a file is taken for something other than a table. */
const MAX_TITLE_LINES = 20

/** How much of the comments at the top is looked at. */
const MAX_PREAMBLE_LINES = 1000
const MAX_COMMENT_LENGTH = 200

const SAMPLE_ROWS = 32

/** A lone "" is not one: it is how pandas writes NaN in a single column. */
const EMPTY_ROW = /^(?!""$)[\s,;|"]*$/

const NUMBER_LIKE = /^[^\p{L}\p{Nd}]*\p{Nd}|^[+-]?(nan|inf|infinity|na|n\/a|null)$|^#/iu

/** The comment that declares what triplets cannot show: '# size 3 x 4 base 0', and 'general' if one triangle is all. */
export const SIZE_COMMENT = /^\W*size\s+(\d+)\s*x\s*(\d+)(?:\s+base\s+([01]))?(\s+general\b)?/i

/** Reads past comments, titles and a header, and then the sample. */
export async function readPreamble(scanner: Scanner): Promise<Preamble> {
  const comments: string[] = []
  const titles: string[] = []
  const sample: Row[] = []
  for (let lines = 0; sample.length === 0 && titles.length <= MAX_TITLE_LINES; lines++) {
    const isEarly = lines < MAX_PREAMBLE_LINES
    if (!(await scanner.seek({ stopAtComment: isEarly }))) break
    const text = scanner.wholeLine()
    if (isEarly && EMPTY_ROW.test(text)) continue
    if (isEarly && isComment(text)) comments.push(text.slice(0, MAX_COMMENT_LENGTH))
    else if (!isData(text)) titles.push(text)
    else if (titles.at(-1) === '""')
      throw scanner.error('MALFORMED_FILE', 'the value above this one is missing.')
    else sample.push({ text: withoutComment(text), line: scanner.line })
  }

  // NumPy's savetxt repeats its header when it appends a table.
  const heading = comments.findLast((text) => text.toLowerCase().split(/\W+/).filter(isFieldName).length >= 3)
  scanner.onComment = (text) => {
    if (!SIZE_COMMENT.test(text) && text !== heading) return
    throw scanner.error('MALFORMED_FILE', 'a second table seems to start here. Give each a file of its own.')
  }
  let isWhole = sample.length === 0
  while (!isWhole && sample.length < SAMPLE_ROWS) {
    isWhole = !(await scanner.seek())
    const text = isWhole ? undefined : nextRow(scanner)
    if (text !== undefined) sample.push({ text, line: scanner.line })
  }
  return { comments, header: titles.at(-1), sample, isWhole }
}

/** Consumes a line, and gives its text unless it is an empty row or a quoted comment. */
export function nextRow(scanner: Scanner): string | undefined {
  const text = scanner.wholeLine()
  return EMPTY_ROW.test(text) || isComment(text) ? undefined : withoutComment(text)
}

function isComment(line: string): boolean {
  return /^\s*"?[#%]/.test(line) && !FORMULA_ERROR.test(line.replace(/^\s*"?/, ''))
}

function withoutComment(line: string): string {
  const start = line.search(/\s[#%]/)
  return start > 0 && !FORMULA_ERROR.test(line.slice(start + 1)) ? line.slice(0, start) : line
}

/** Whether most words are numbers or attempts at them, so that a faulty first row is not passed over as a title. */
function isData(line: string): boolean {
  // What pandas calls a column that had no heading is one word.
  const words = withoutComment(line).match(/Unnamed: \d+|[^\s,;|"]+/g) ?? []
  const numeric = words.filter((word) => NUMBER_LIKE.test(word)).length
  // 'Case 2' is a title, but 'about 4.5' is not.
  return 2 * numeric > words.length - (words.some((word) => /^\W*\d+\.\d/.test(word)) ? 1 : 0)
}
