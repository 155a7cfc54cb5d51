import { flagName, type Flags, type Given } from './flags.ts'

export const BAD_INPUT = 2

/** What a command found: `data` for --json, and `text` for people. */
export interface Output {
  readonly data?: unknown
  readonly text?: string
  /** Default 0. */
  readonly status?: number
}

export interface Command<F extends Flags = Flags> {
  readonly summary: string
  /** The names of its operands. The last may end in `...`, for one or more. */
  readonly operands: readonly string[]
  readonly flags: F
  run(operands: string[], flags: Given<F>): Promise<Output>
}

/** Gives a command's `run` the types of its flags. */
export function command<const F extends Flags>(definition: Command<F>): Command {
  return definition as unknown as Command
}

/** Rows of text, with each column but the last padded to one width. */
export function table(rows: readonly (readonly unknown[])[], indent = ''): string {
  const width = (column: number): number => Math.max(...rows.map((row) => String(row[column]).length))
  const pad = (cell: unknown, column: number): string => String(cell).padEnd(width(column) + 2)
  return rows.map((row) => (indent + row.map(pad).join('')).trimEnd()).join('\n')
}

export function helpOf(name: string, { summary, operands }: Command, flags: Flags): string {
  const rows = Object.entries(flags).map(([key, { value = '', help }]) => [
    `--${flagName(key)} ${value}`,
    help,
  ])
  return `Usage: sparseloom ${[name, ...operands].join(' ')} [flags]\n\n${summary}.\n\n${table(rows, '  ')}`
}

export const count = (value: number): string => value.toLocaleString('en-US')

export const plural = (value: number, noun: string): string =>
  `${count(value)} ${noun}${value === 1 ? '' : 's'}`

export const milliseconds = (ms: number): string => `${Number(ms.toPrecision(3))} ms`

export const percent = (part: number, whole: number): string => `${((100 * part) / (whole || 1)).toFixed(1)}%`
