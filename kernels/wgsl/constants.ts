/* The numbers of a user's `args`, as WGSL constants. */
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { oneOf } from '../../base/options.ts'

export type WgslType = 'f32' | 'i32' | 'u32'

const RANGES: Record<WgslType, readonly [number, number]> = {
  f32: [-3.4028234e38, 3.4028234e38],
  i32: [-(2 ** 31), 2 ** 31 - 1],
  u32: [0, 2 ** 32 - 1],
}

/**
 * Which of some whole numbers to declare as abstract integers, best choice first. The others are real numbers. An
 * integer fits any use, as an index or beside an f32, but a product of integers can overflow where one of real numbers
 * would not. So the first choice has those that fit 32 bits, and the later ones leave out the largest, or any one.
 */
export function integerChoices(numbers: ReadonlyMap<string, number>): string[][] {
  const sizeOf = (name: string): number => Math.abs(numbers.get(name)!)
  const exact = [...numbers.keys()].filter((name) => Number.isSafeInteger(numbers.get(name)))
  const small = exact.filter((name) => sizeOf(name) <= RANGES.u32[1]).sort((a, b) => sizeOf(b) - sizeOf(a))
  return [
    small,
    ...(exact.length > small.length ? [exact] : []),
    ...small.map((_, k) => small.slice(k + 1)),
    ...small.slice(1).map((name) => small.filter((other) => other !== name)),
  ]
}

/** The declaration of a constant whose use decides its type: a boolean, an abstract integer or an abstract real number. */
export function abstractConstantOf(name: string, value: unknown, isInteger: boolean): string {
  return `const ${name} = ${typeof value === 'number' && !isInteger ? value.toExponential() : value};`
}

/** The declaration of a constant of the type that the user gave. */
export function typedConstantOf(name: string, value: unknown, given: WgslType): string {
  const option = `types.${name}`
  const type = oneOf(given, Object.keys(RANGES) as WgslType[], option)
  const [least, most] = RANGES[type]
  if (
    typeof value === 'number' &&
    value >= least &&
    value <= most &&
    (type === 'f32' || Number.isInteger(value))
  )
    return `const ${name}: ${type} = ${type === 'f32' ? value.toExponential() : value};`
  throw new InputError('INVALID_OPTION', `${option} is '${type}', which cannot hold ${describe(value)}.`, {
    option,
  })
}

/** A division in a kernel that may drop a remainder unasked. */
export interface Division {
  readonly text: string
  readonly line: number
  /**
   * A form of the kernel that compiles only if it does: both sides are abstract integers, there is a remainder, and
   * a real number could stand in its place. So a quotient that is an index, or is compared with one, is let be.
   */
  readonly probe: string
}

/** The divisions that have only constants on both sides, and at least one of `wholeNames` or of the kernel's own. */
export function constantDivisions(source: string, wholeNames: readonly string[]): Division[] {
  if (wholeNames.length === 0) return []
  const body = source.replace(/\/\/.*|\/\*[^]*?\*\//g, (comment) => comment.replace(/./g, ' '))
  const constants = [
    ...wholeNames,
    ...[...body.matchAll(/\bconst\s+(\p{XID_Continue}+)/gu)].map(([, name]) => name),
  ]
  const tokens = [...body.matchAll(/[\p{XID_Continue}.]+|\S/gu)]
  const words = tokens.map(([word]) => word)
  return tokens.flatMap(({ index: at }, k) => {
    if (words[k] !== '/') return []
    let first = operandEnd(words, k - 1, -1)
    while (/^[*/%]$/.test(words[first - 1] ?? '')) first = operandEnd(words, first - 2, -1)
    const last = operandEnd(words, words[k + 1] === '-' ? k + 2 : k + 1, 1)
    const names = words.slice(first, last + 1).filter((word) => /^[\p{XID_Start}_]/u.test(word))
    const isConverted = /^[ui]32$/.test(words[first - 2] ?? '') && words[first - 1] === '('
    if (isConverted || names.length === 0 || !names.every((name) => constants.includes(name))) return []
    const [left, right] = [words.slice(first, k).join(' '), words.slice(k + 1, last + 1).join(' ')]
    const remainder = `(${left}) % (${right})`
    const probe = `${body.slice(0, at)} * 1.0 ${body.slice(at)}
      const asInteger: u32 = 0 * (${remainder}); const asReal: f32 = ${remainder}; const_assert 0 != ${remainder};`
    return [{ text: `${left} / ${right}`, line: body.slice(0, at).split('\n').length, probe }]
  })
}

/** The far end of the operand that starts at a token, going left (-1) or right (1). */
function operandEnd(words: readonly string[], start: number, direction: 1 | -1): number {
  let k = start
  for (let depth = 0; k >= 0 && k < words.length; k += direction) {
    if (words[k] === '(') depth += direction
    if (words[k] === ')') depth -= direction
    if (depth <= 0) break
  }
  return k
}
