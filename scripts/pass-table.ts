/* Writes the AssemblyScript that calls a pass of kernels/passes/index.ts by its number, with arguments from memory. */
import { readFileSync } from 'node:fs'
import { join, relative } from 'node:path'

const FOLDER = 'kernels/passes'

interface Signature {
  readonly name: string
  readonly file: string
  readonly parameters: readonly { name: string; type: string }[]
  readonly result: string
}

export function passTable(): string {
  const passes = signatures().sort((a, b) => (a.name < b.name ? -1 : 1))
  const cases = (wantsRanges: boolean): string[] =>
    passes.flatMap(({ name, parameters, result }, number) => {
      if ((parameters[2]?.name === 'totals') !== wantsRanges) return []
      const args = parameters.slice(wantsRanges ? 3 : 0).map(({ type }, k) => argument(type, k))
      if (wantsRanges) return `    case ${number}: return ${name}(from, to, totals, ${args.join(', ')})`
      const call = `${name}(${args.join(', ')})`
      return `    case ${number}: ${result === 'void' ? `${call}; break` : `return ${call} as f64`}`
    })
  return [
    "import { Floats, Ints, Reals } from './portable'",
    ...passes.map(
      ({ name, file }) => `import { ${name} } from '${relative('kernels/assembly', file).slice(0, -3)}'`,
    ),
    'export function callPass(pass: i32, args: Reals): f64 {\n  switch (pass) {',
    ...cases(false),
    '  }\n  return 0\n}',
    'export function callRangePass(pass: i32, from: i32, to: i32, totals: Reals, args: Reals): void {\n  switch (pass) {',
    ...cases(true),
    '  }\n}',
  ].join('\n')
}

function signatures(): Signature[] {
  const lists = readFileSync(join(FOLDER, 'index.ts'), 'utf8').matchAll(/export \{([^}]*)\} from '(.*)'/g)
  return [...lists].flatMap(([, names, path]) => {
    const file = join(FOLDER, path)
    const source = readFileSync(file, 'utf8')
    return names.match(/\w+/g)!.map((name) => {
      const [, list, result] = new RegExp(`export function ${name}\\(([^)]*)\\): (\\w+)`).exec(source)!
      const parameters = [...list.matchAll(/(\w+): (\w+)/g)].map(([, name, type]) => ({ name, type }))
      return { name, file, parameters, result }
    })
  })
}

function argument(type: string, k: number): string {
  return type === 'Real'
    ? `args[${k}]`
    : type === 'Int'
      ? `args[${k}] as i32`
      : `changetype<${type}>(args[${k}] as usize)`
}
