import { describe } from '../../../base/describe.ts'
import type { Sequence } from '../entry-list.ts'
import { numberError } from './numbers.ts'
import type { Scanner } from './scanner.ts'

/** A repeated edit descriptor, such as (16I5), (1X,8I9) or (1P,3D24.15). */
export interface FortranFormat {
  readonly perLine: number
  /** The columns that are skipped at the start of a line. */
  readonly lead: number
  /** The columns of a field, of which the first `gap` are skipped. */
  readonly width: number
  readonly gap: number
  /** Digits after the implied point of a field that has no point. */
  readonly decimals: number
  /** A field that has no exponent is divided by ten to this power. */
  readonly scale: number
}

const DESCRIPTOR =
  /^(?:(?<lead>\d+)X,)?(?:(?<scale>[+-]?\d+)P,?)?(?:(?<leadAfterScale>\d+)X,)?(?<repeat>\d*)(?:\((?:(?<innerScale>[+-]?\d+)P,?)?(?:(?<gap>\d+)X,)?)?(?<letter>[IFDG]|E[SN]?)(?<width>\d+)(?:\.(?<decimals>\d+))?(?:E\d+)?\)?$/

/** The letter of an exponent may be left out before its sign, as Fortran does to fit three digits. */
const FIELD = /^([+-]?(?:\d+(\.\d*)?|(\.\d+)))(?:[EDQ]([+-]?\d+)|([+-]\d+))?$/i
const WHOLE_EXPONENT = /[\d.][EDQ]?[+-]\d\d+$/i

/** The format written as `text`, with its brackets; `what` names its data in errors. */
export function parseFormat(scanner: Scanner, text: string | undefined, what: string): FortranFormat {
  const parts = DESCRIPTOR.exec(text?.slice(1, -1).replace(/\s/g, '').toUpperCase() ?? '')?.groups
  const perLine = Number(parts?.repeat || 1)
  if (!parts || perLine === 0 || Number(parts.width) === 0) {
    const problem = `the format of ${what} is ${text ? describe(text) : 'missing'}, but must be like (16I5) or (1P,4E20.12).`
    throw scanner.error('MALFORMED_FILE', problem)
  }
  const gap = Number(parts.gap ?? 0)
  const isInteger = parts.letter === 'I'
  return {
    perLine,
    lead: Number(parts.lead ?? 0) + Number(parts.leadAfterScale ?? 0),
    gap,
    width: gap + Number(parts.width),
    decimals: isInteger ? 0 : Number(parts.decimals ?? 0),
    scale: isInteger ? 0 : Number(parts.innerScale ?? parts.scale ?? 0),
  }
}

/** The next `count` numbers, which start on a new line; `what` names them in errors. */
export function fortranNumbers(
  scanner: Scanner,
  format: FortranFormat,
  count: number,
  what: string,
): Sequence {
  const read: Sequence['read'] = async (visit) => {
    let hasExponents = false
    for (let k = 0; k < count;) {
      const lastLine = scanner.line
      if (!(await scanner.seek({ stopAtComment: true }))) {
        scanner.line = lastLine
        throw scanner.error(
          'MALFORMED_FILE',
          `the file ends after ${k} of its ${count} ${what}. Is it cut short?`,
        )
      }
      const line = scanner.wholeLine()
      const needed = Math.min(format.perLine, count - k)
      const fields = fieldsOf(line, format, needed)
      if (k === 0) hasExponents = WHOLE_EXPONENT.test(fields[0])
      for (let i = 0; i < needed; i++) {
        const value = valueOf(fields[i] ?? '', format)
        if (!Number.isFinite(value)) throw numberError(scanner, `one of the ${what}`, fields[i])
        if (
          hasExponents &&
          k === count - 1 &&
          line.length < format.lead + needed * format.width &&
          isStump(fields[i])
        ) {
          throw scanner.error(
            'MALFORMED_FILE',
            `the line ends inside the number ${describe(fields[i])}. Is the file cut short?`,
          )
        }
        visit(value, k++)
      }
    }
  }
  return { count, read }
}

/** Fields by their columns, unless blanks separate them: many programs write other widths than they declare. */
function fieldsOf(line: string, { lead, width, gap }: FortranFormat, needed: number): string[] {
  const words = line.trim().split(/\s+/)
  const fits =
    words.length === needed || (words.length > needed && words.every((word) => word.length <= width))
  if (fits && words.every((word) => FIELD.test(word))) return words
  const fields: string[] = []
  for (let start = lead; start < line.length && fields.length < needed; start += width) {
    fields.push(
      line
        .slice(start + gap, start + width)
        .trim()
        .replace(/([ED]) (?=\d)/i, '$1+'),
    )
  }
  return fields
}

function valueOf(field: string, { decimals, scale }: FortranFormat): number {
  const match = FIELD.exec(field)
  if (!match) return NaN
  const [, mantissa, point, leadingPoint, exponent, bareExponent] = match
  const power = Number(exponent ?? bareExponent ?? -scale) - (point || leadingPoint ? 0 : decimals)
  return Number(power === 0 ? mantissa : `${mantissa}e${power}`)
}

/** Whether a field has lost its exponent. The Harwell-Boeing collection writes zero without one. */
function isStump(field: string): boolean {
  return field !== '0.0' && !WHOLE_EXPONENT.test(field)
}
