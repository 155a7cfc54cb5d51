import { describe } from '../../../base/describe.ts'
import type { ErrorCode, FileError } from '../../../base/errors.ts'
import { fileError } from '../file-error.ts'
import { CR, LF, lineBlocks, MAX_LINE_BYTES } from './lines.ts'
import { numberError } from './numbers.ts'
import type { Bytes } from '../streams.ts'

const [TAB, SPACE, PERCENT, HASH, PLUS, MINUS, POINT, ZERO, NINE, LETTER_D, LETTER_E] = Array.from(
  '\t %#+-.09de',
  (character) => character.charCodeAt(0),
)
const LOWER_CASE = 0x20

/** The powers of ten that a double holds exactly. */
const EXACT_POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`))

/** Bounds the time that a file of nothing but comments and blanks can take. */
const FREE_BYTES = 2 ** 23
const BYTES_PER_RECORD = 1024

/** What a spreadsheet saves for a failed formula. It begins like a comment, but stands for a number. */
export const FORMULA_ERROR = /^#(N\/A|[A-Z/0]+[!?])/

/**
 * A cursor over text whose records are lines of blank-separated fields. It works on the bytes, and
 * passes over empty lines and comments, which begin with % or #.
 */
export class Scanner {
  /** The line of the cursor, counted from 1. */
  line = 1
  /** Hears of each comment that is passed over. */
  onComment?: (text: string) => void
  private readonly longest: number
  private readonly file: string
  private readonly blocks: ReturnType<typeof lineBlocks>
  private bytes: Uint8Array = new Uint8Array(0)
  /** The block with one character for each byte, made only if a number needs it. */
  private text: string | undefined
  private at = 0
  private allowance = FREE_BYTES

  constructor(source: Bytes, file: string, longest = MAX_LINE_BYTES) {
    this.blocks = lineBlocks(source, longest)
    this.longest = longest
    this.file = file
  }

  /** Moves to the next record, or with `stopAtComment` to the next line that is not empty; false at the end. */
  async seek({ stopAtComment = false } = {}): Promise<boolean> {
    while (!this.seekInBlock(stopAtComment)) if (!(await this.nextBlock())) return false
    return true
  }

  /** Calls `read` at the start of each remaining record, and leaves `line` at the last of them. */
  async forEachRecord(read: () => void): Promise<void> {
    let last = this.line
    const readBlock = () => {
      for (; this.seekInBlock(false); last = this.line) read()
    }
    do readBlock()
    while (await this.nextBlock())
    this.line = last
  }

  /** The next field as a finite, correctly rounded number; `what` names it in errors. */
  number(what: string): number {
    const { bytes } = this
    const start = this.skipBlanks()
    let at = start
    const negative = bytes[at] === MINUS
    if (negative || bytes[at] === PLUS) at++

    let mantissa = 0
    let digits = 0
    let scale = 0
    for (; isDigit(bytes[at]); at++, digits++) mantissa = 10 * mantissa + (bytes[at] - ZERO)
    if (bytes[at] === POINT) {
      for (at++; isDigit(bytes[at]); at++, digits++, scale--) mantissa = 10 * mantissa + (bytes[at] - ZERO)
    }
    const mantissaEnd = at

    const marker = bytes[at] | LOWER_CASE
    if (marker === LETTER_E || marker === LETTER_D) {
      const sign = bytes[++at] === MINUS ? -1 : 1
      if (sign < 0 || bytes[at] === PLUS) at++
      if (!isDigit(bytes[at])) throw this.notANumber(what)
      let exponent = 0
      for (; isDigit(bytes[at]); at++) exponent = 10 * exponent + (bytes[at] - ZERO)
      scale += sign * exponent
    }
    if (digits === 0 || !(isBlank(bytes[at]) || isBreak(bytes[at]))) throw this.notANumber(what)

    let value: number
    if (mantissa <= Number.MAX_SAFE_INTEGER && Math.abs(scale) < EXACT_POWERS.length) {
      // Both operands are exact, so the one rounding is the right one (Clinger's fast path).
      const size = scale < 0 ? mantissa / EXACT_POWERS[-scale] : mantissa * EXACT_POWERS[scale]
      value = negative ? -size : size
    } else {
      const text = this.blockText()
      value = Number(
        marker === LETTER_D
          ? `${text.slice(start, mantissaEnd)}e${text.slice(mantissaEnd + 1, at)}`
          : text.slice(start, at),
      )
      if (!Number.isFinite(value)) throw this.notANumber(what)
    }
    this.at = at
    return value
  }

  /** Throws unless the record has no more fields; `expected` says what a record holds. */
  endRecord(expected: string): void {
    const byte = this.bytes[this.skipBlanks()]
    if (isBreak(byte) || isComment(byte)) return
    throw this.error('MALFORMED_FILE', `expected only ${expected}, but ${describe(this.words()[0])} follows.`)
  }

  /** Consumes the next field; undefined if the line has ended. */
  word(): string | undefined {
    const start = this.skipBlanks()
    while (!isBlank(this.bytes[this.at]) && !isBreak(this.bytes[this.at])) this.at++
    return this.blockText().slice(start, this.at) || undefined
  }

  /** Consumes the rest of the line, as its fields. */
  words(): string[] {
    const start = this.at
    this.skipLine()
    return new TextDecoder().decode(this.bytes.subarray(start, this.at)).match(/[^ \t]+/g) ?? []
  }

  /** Consumes the line, with its leading blanks, as UTF-8 if it is that and as Latin-1 otherwise. */
  wholeLine(): string {
    let start = this.at
    while (isBlank(this.bytes[start - 1])) start--
    this.skipLine()
    const line = this.blockText().slice(start, this.at)
    if (!/[^\t -~]/.test(line)) return line
    const unicode = new TextDecoder().decode(this.bytes.subarray(start, this.at))
    return unicode.includes('\ufffd') ? line : unicode
  }

  /** Passes over the end of this line, `count` bytes of any text, and the rest of the line that they end in. */
  async skipText(count: number): Promise<void> {
    this.skipLine()
    for (let left = count + 1; left > 0; left--) {
      if (this.bytes[this.at] === CR && this.bytes[this.at + 1] === LF) this.at++
      if (isBreak(this.bytes[this.at++])) this.line++
      if (this.at === this.bytes.length && !(await this.nextBlock())) return
    }
    this.skipLine()
  }

  /** An error at the cursor's line. */
  error(code: ErrorCode, problem: string): FileError {
    return fileError(code, { file: this.file, line: this.line }, problem)
  }

  private notANumber(what: string): FileError {
    return numberError(this, what, this.words()[0])
  }

  private blockText(): string {
    return (this.text ??= new TextDecoder('latin1').decode(this.bytes))
  }

  private async nextBlock(): Promise<boolean> {
    const { done, value } = await this.blocks.next()
    if (done) return false
    if (!value) throw this.error('TOO_LARGE', `the line is longer than the limit of ${this.longest} bytes.`)
    if (this.allowance < 0) {
      throw this.error('TOO_LARGE', `comments and blanks exceed the limit of ${FREE_BYTES} bytes.`)
    }
    this.allowance -= value.length
    this.bytes = value
    this.text = undefined
    this.at = 0
    return true
  }

  private seekInBlock(stopAtComment: boolean): boolean {
    const { bytes } = this
    while (this.at < bytes.length) {
      const byte = bytes[this.skipBlanks()]
      if (isBreak(byte)) {
        this.at += byte === CR && bytes[this.at + 1] === LF ? 2 : 1
        this.line++
      } else if (isComment(byte) && !stopAtComment && !this.atFormulaError()) {
        if (this.onComment) this.onComment(this.wholeLine())
        else this.skipLine()
      } else {
        this.allowance += BYTES_PER_RECORD
        // A row of a table is data, however long it is.
        if (this.longest > MAX_LINE_BYTES && !isComment(byte)) this.allowance += this.restOfLine()
        return true
      }
    }
    return false
  }

  private atFormulaError(): boolean {
    return this.bytes[this.at] === HASH && FORMULA_ERROR.test(this.blockText().slice(this.at, this.at + 16))
  }

  private skipBlanks(): number {
    while (isBlank(this.bytes[this.at])) this.at++
    return this.at
  }

  private skipLine(): void {
    this.at += this.restOfLine()
  }

  /** The bytes from the cursor to the end of its line. */
  private restOfLine(): number {
    let end = this.at
    while (!isBreak(this.bytes[end])) end++
    return end - this.at
  }
}

const isDigit = (byte: number) => byte >= ZERO && byte <= NINE
const isBlank = (byte: number) => byte === SPACE || byte === TAB
const isBreak = (byte: number) => byte === LF || byte === CR
const isComment = (byte: number) => byte === PERCENT || byte === HASH
