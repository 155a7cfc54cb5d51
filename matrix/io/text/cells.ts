import { describe } from '../../../base/describe.ts'
import { fileError } from '../file-error.ts'
import { type Request, setting } from '../reading.ts'
import { numberError } from './numbers.ts'
import type { Scanner } from './scanner.ts'

/** A blank stands for any run of white space. */
export type Delimiter = ';' | '|' | ',' | ' ' | '\t'

const NUMBER = /^[+\-−]?(\d+([.,]\d*)?|[.,]\d+)([ed][+\-−]?\d+)?$/i

/** A number whose mark could also be a thousands separator. */
const MAYBE_GROUPED = /^[+\-−]?[1-9]\d{0,2}[.,]\d{3}$/

/** The cells of a line, without their quotes and the blanks around them. */
export function cellsOf(line: string, delimiter: Delimiter): string[] {
  if (!line.includes('"')) {
    return delimiter === ' ' ? line.trim().split(/\s+/) : line.split(delimiter).map((cell) => cell.trim())
  }
  const cells = ['']
  let quoted = false
  for (const character of delimiter === ' ' ? line.trim().replace(/\s+/g, ' ') : line) {
    if (character === '"') quoted = !quoted
    else if (character === delimiter && !quoted) cells.push('')
    else cells[cells.length - 1] += character
  }
  return cells.map((cell) => cell.trim())
}

export function isNumber(cell: string): boolean {
  return NUMBER.test(cell) && !cell.endsWith(',')
}

/** The value of a cell with either decimal mark, or NaN. */
export function valueOf(cell = ''): number {
  return isNumber(cell) ? Number(cell.replace(',', '.').replace(/d/i, 'e').replaceAll('−', '-')) : NaN
}

/** Whether a cell is a whole number, written without a decimal mark or an exponent. */
export function isPlainInteger(cell = ''): boolean {
  return /^[+-]?\d+$/.test(cell)
}

/** Whether a cell is a word, and not a way of writing a number that is missing or infinite. */
export function isName(cell: string): boolean {
  return /^\p{L}/u.test(cell) && !/^(nan?|n\/a|null|inf(inity)?)$/i.test(cell)
}

/** Whether the cells count 0, 1, 2, ... or 1, 2, 3, ... */
export function isCounting(cells: readonly string[]): boolean {
  return [0, 1].some((start) => cells.every((cell, k) => valueOf(cell) === start + k))
}

/** Reads the numbers of one file, which must agree on a decimal point or a decimal comma. */
export function numberReader(scanner: Scanner, request: Request, usualMark: '.' | ',') {
  const { file, decimal } = request
  let first: { mark: string; cell: string; line: number } | undefined
  let isCertain = false

  function noteMark(mark: string, cell: string): void {
    if (decimal !== undefined && mark !== decimal) {
      const problem = `${describe(cell)} has a '${mark}', but the decimal mark is '${decimal}'. Write no thousands separators.`
      throw scanner.error('MALFORMED_FILE', problem)
    }
    first ??= { mark, cell, line: scanner.line }
    if (mark !== first.mark) {
      const problem =
        `${describe(cell)} and ${describe(first.cell)} on line ${first.line} have different decimal marks. ` +
        'Use one mark throughout, and no thousands separators.'
      throw scanner.error('MALFORMED_FILE', problem)
    }
    isCertain ||= mark === (decimal ?? usualMark) || !MAYBE_GROUPED.test(cell)
  }

  return {
    /** The cell as a finite number; `what` names it in errors. */
    read(cell: string | undefined, what: string): number {
      if (cell === undefined || !isNumber(cell)) throw numberError(scanner, what, cell)
      if (cell.includes('.')) noteMark('.', cell)
      else if (cell.includes(',')) noteMark(',', cell)
      let value = Number(cell)
      if (Number.isNaN(value)) value = valueOf(cell)
      if (!Number.isFinite(value)) throw numberError(scanner, what, cell)
      return value
    },

    /** Throws if no number has shown whether an unusual mark is a decimal one. */
    finish(): void {
      if (!first || isCertain) return
      const { cell, mark, line } = first
      const problem =
        `the '${mark}' in ${describe(cell)} may be a decimal mark or a thousands separator. ` +
        `If it is a decimal mark, pass ${setting(request, 'decimal', mark)}. Thousands separators are not read.`
      throw fileError('MALFORMED_FILE', { file, line }, problem)
    },
  }
}
