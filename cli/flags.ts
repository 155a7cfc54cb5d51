import { parseArgs } from 'node:util'
import { InputError } from '../base/errors.ts'
import { nearest } from '../base/options.ts'

/** A flag takes text or a number, which the help calls `value`, or without that is a switch. */
export interface Flag {
  readonly help: string
  readonly value?: string
  readonly isNumber?: true
  /** It may be given several times. */
  readonly isList?: true
}

export type Flags = Readonly<Record<string, Flag>>

/** The flags that were given. Text goes to the library as it is, to be checked there. */
export type Given<F extends Flags> = {
  [K in keyof F]?: F[K] extends { isList: true }
    ? string[]
    : F[K] extends { isNumber: true }
      ? number
      : F[K] extends { value: string }
        ? string
        : boolean
}

/** A key such as `indexBase` is the flag `--index-base`. */
export function flagName(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)
}

export function parseFlags<F extends Flags>(
  args: string[],
  flags: F,
): { given: Given<F>; operands: string[] } {
  const keys = new Map(Object.keys(flags).map((key) => [flagName(key), key]))
  const options = Object.fromEntries(
    [...keys].map(([name, key]) => [name, { type: flags[key].value ? 'string' : 'boolean' } as const]),
  )
  const { tokens, positionals } = parseArgs({
    args,
    options,
    strict: false,
    allowPositionals: true,
    tokens: true,
  })
  const given: Record<string, unknown> = {}
  for (const token of tokens) {
    if (token.kind !== 'option') continue
    const key = keys.get(token.name)
    if (key === undefined) {
      const match = nearest(token.name, [...keys.keys()])
      throw usageError(`Unknown flag ${token.rawName}. ${match ? `Did you mean --${match}?` : 'See --help.'}`)
    }
    const value = valueOf(token.rawName, flags[key], token.value)
    given[key] = flags[key].isList ? [given[key] ?? [], value].flat() : value
  }
  return { given: given as Given<F>, operands: positionals }
}

/** The names in a list with commas between. A comma before `word=` continues the options of a scheme. */
export function namesIn(list: string): string[] {
  return list.split(/,(?!\w+=)/).map((name) => name.trim())
}

export function usageError(message: string): InputError {
  return new InputError('INVALID_OPTION', message)
}

function valueOf(name: string, { value, isNumber }: Flag, text: string | undefined): unknown {
  if (!value) {
    if (text !== undefined) throw usageError(`${name} takes no value.`)
    return true
  }
  if (!text || text.startsWith('--')) throw usageError(`${name} needs a value: ${name} ${value}.`)
  if (isNumber && (text.trim() === '' || Number.isNaN(Number(text))))
    throw usageError(`${name} needs a number, but got '${text}'.`)
  return isNumber ? Number(text) : text
}
