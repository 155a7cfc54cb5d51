import { InputError } from '../../base/errors.ts'
import { checkOptions } from '../../base/options.ts'
import { type DeviceLoop, elementOf } from './code.ts'
import {
  abstractConstantOf,
  constantDivisions,
  integerChoices,
  typedConstantOf,
  type WgslType,
} from './constants.ts'

const ARRAY_TYPES = [Float64Array, Float32Array, Int32Array, Uint32Array]

/** The loop iterations that a node of the caller's kernel is taken to do. */
const ASSUMED_ITERATIONS = 64

/** A name or a number that is not a member of something. WGSL's names may be in any script. */
const WORD = /(?<![.\p{XID_Continue}])\p{XID_Continue}+/gu

/** The caller's WGSL statements, which see the node as `i`, each array of `args` by name, and each number. */
export function customOnDevice(
  body: string,
  args: Record<string, unknown>,
  types: Readonly<Record<string, WgslType>> = {},
): DeviceLoop {
  const entries = Object.entries(args)
  const arrays = entries.filter((entry): entry is [string, object] =>
    ARRAY_TYPES.some((type) => entry[1] instanceof type),
  )
  const constants = entries.filter(([, value]) => Number.isFinite(value) || typeof value === 'boolean')
  const unfit = entries.find(
    (entry) => !constants.includes(entry) && !arrays.some(([name]) => name === entry[0]),
  )
  if (unfit) {
    const message = `args.${unfit[0]} cannot go to the GPU, which takes numbers, booleans, and ${ARRAY_TYPES.map(({ name }) => name).join(', ')}.`
    throw new InputError('INVALID_OPTION', message, { option: `args.${unfit[0]}` })
  }
  checkOptions(
    types,
    constants.map(([name]) => name),
    'types',
  )
  if (Object.hasOwn(args, 'i')) {
    const message = 'args.i cannot go to the GPU, where i is the node. Give it another name.'
    throw new InputError('INVALID_OPTION', message, { option: 'args.i' })
  }
  const typeOf = (name: string): WgslType | undefined =>
    Object.hasOwn(types, name) ? types[name] : undefined
  const untyped = constants.filter(([name, value]) => typeof value === 'number' && typeOf(name) === undefined)
  const formWith = (integers: readonly string[]): DeviceLoop => {
    const declare = ([name, value]: [string, unknown]): string =>
      typeOf(name) !== undefined
        ? typedConstantOf(name, value, types[name])
        : abstractConstantOf(name, value, integers.includes(name))
    return loopOf(body, arrays, constants.map(declare).join(' '), integers)
  }
  const [best, ...others] = integerChoices(new Map(untyped as [string, number][]))
  return { ...formWith(best), otherForms: () => others.map(formWith) }
}

/** `preamble` declares the constants, of which `integers` are the abstract integers. */
function loopOf(
  body: string,
  arrays: readonly [string, object][],
  preamble: string,
  integers: readonly string[],
): DeviceLoop {
  const declarations = arrays.map(
    ([name, array], k) =>
      `@group(0) @binding(${k}) var<storage, read_write> ${name}: array<${elementOf(array)}>;`,
  )
  return {
    source: {
      before: `${declarations.join(' ')} fn sparseloomKernel(i: u32) { ${preamble}`,
      body,
      divisions: constantDivisions(body, integers),
    },
    iterations: () => ASSUMED_ITERATIONS,
    code(names) {
      // Loops that are fused may call one array by different names, and WGSL has no aliases for variables.
      const bound = new Map(arrays.map(([name, array]) => [name, names.array(array)]))
      // A variable of the kernel's own must not hide an array under its new name.
      const taken = new Set(bound.values())
      const rename = (word: string): string => bound.get(word) ?? (taken.has(word) ? `${word}OfKernel` : word)
      return { finish: `let i = row; ${`${preamble}\n${body}`.replace(WORD, rename)}\n` }
    },
  }
}
