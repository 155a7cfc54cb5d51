import { InputError } from '../../base/errors.ts'
import { checkOptions } from '../../base/options.ts'
import { type DeviceLoop, elementOf } from './code.ts'
import { constantDivisions, constantOf, type WgslType } from './constants.ts'

const ARRAY_TYPES = [Float64Array, Float32Array, Int32Array, Uint32Array]

/** The loop iterations that a node of the caller's kernel is taken to do. */
const ASSUMED_ITERATIONS = 64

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
  const whole = constants.filter(([name, value]) => Number.isInteger(value) && !types[name])
  const preamble = constants.map(([name, value]) => constantOf(name, value, types[name])).join(' ')
  const declarations = arrays.map(
    ([name, array], k) =>
      `@group(0) @binding(${k}) var<storage, read_write> ${name}: array<${elementOf(array)}>;`,
  )
  return {
    source: {
      before: `${declarations.join(' ')} fn kernel(i: u32) { ${preamble}`,
      body,
      divisions: constantDivisions(
        body,
        whole.map(([name]) => name),
      ),
    },
    iterations: () => ASSUMED_ITERATIONS,
    code(names) {
      // Loops that are fused may call one array by different names, and WGSL has no aliases for variables.
      const bound = new Map(arrays.map(([name, array]) => [name, names.array(array)]))
      return {
        finish: `let i = row; ${preamble}\n${body.replace(/(?<![.\w])\w+/g, (word) => bound.get(word) ?? word)}\n`,
      }
    },
  }
}
