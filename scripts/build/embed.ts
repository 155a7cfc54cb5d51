/* Turns the script of each worker into text that the library carries, to start that worker from. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, dirname, relative } from 'node:path'
import { buildSync } from 'esbuild'
import { minifySync } from 'rolldown/utils'
import { sourceFiles } from './sources.ts'

/** In this order, because the host starts a team's workers itself. */
const WORKERS = [
  { script: 'runtime/cpu/worker.ts', name: 'workerSource' },
  { script: 'api/hosted/worker.ts', name: 'hostSource' },
]

/** A longer text is loaded in pieces, as Vite warns of a chunk over 500 kB. */
const MAX_PIECE = 300_000

interface Binary {
  readonly file: string
  readonly base64: string
}

export function embedWorkers(): void {
  const binaries = sourceFiles()
    .filter((file) => file.endsWith('binary.generated.ts'))
    .map((file) => ({ file, base64: /'([\w+/=]+)'\n$/.exec(readFileSync(file, 'utf8'))![1] }))
  for (const { script, name } of WORKERS) {
    const options = { bundle: true, format: 'iife', target: 'es2022', minify: true, write: false } as const
    const [{ text }] = buildSync({
      entryPoints: [script],
      ...options,
      banner: { js: '"use strict";' },
    }).outputFiles
    // A second pass takes off a little more.
    const { code, errors } = minifySync(script.replace(/\.ts$/, '.js'), text, {
      compress: { target: 'es2022' },
    })
    if (errors.length > 0) throw new Error(`${script} could not be minified: ${errors[0].message}`)
    const [first, ...rest] = piecesOf(code, binaries).map((piece) => expressionFor(piece, script, binaries))
    const nameOf = (piece: number): string =>
      script.replace(/\.ts$/, `${piece > 0 ? `-${piece}` : ''}.generated.ts`)
    const write = (piece: number, imports: string, declaration: string): void => {
      const [output, content] = [
        nameOf(piece),
        `// Generated from ${script}.\n${imports}export const ${declaration}\n`,
      ]
      if (!existsSync(output) || readFileSync(output, 'utf8') !== content) writeFileSync(output, content)
    }
    // As a function, it is put together only when it is used, and is dropped from a bundle that does not use it.
    rest.forEach(({ imports, expression }, k) => write(k + 1, imports, `piece = (): string => ${expression}`))
    const loads = rest.map((_, k) => `import('./${basename(nameOf(k + 1))}')`).join(', ')
    const whole = `Promise.all([${loads}]).then((rest) => ${first.expression} + rest.map(({ piece }) => piece()).join(''))`
    write(
      0,
      first.imports,
      rest.length > 0
        ? `${name} = (): Promise<string> => ${whole}`
        : `${name} = (): string => ${first.expression}`,
    )
  }
}

/** The text, cut at semicolons, of which a binary has none. Binaries do not count towards the length of a piece. */
function piecesOf(code: string, binaries: readonly Binary[]): string[] {
  const pieces = ['']
  let length = 0
  for (const word of code.split(/(?<=;)/)) {
    if (length > MAX_PIECE) {
      pieces.push('')
      length = 0
    }
    pieces[pieces.length - 1] += word
    length += binaries.reduce((rest, { base64 }) => rest.replace(base64, ''), word).length
  }
  return pieces
}

/** The library has the kernels already, so the text takes them from there. */
function expressionFor(
  text: string,
  script: string,
  binaries: readonly Binary[],
): { imports: string; expression: string } {
  let [imports, expression] = ['', JSON.stringify(text)]
  for (const [k, { file, base64 }] of binaries.entries()) {
    if (!expression.includes(base64)) continue
    const path = relative(dirname(script), file).replaceAll('\\', '/')
    imports += `import { KERNELS_BASE64 as binary${k} } from '${path}'\n`
    expression = expression.replace(base64, `" + binary${k} + "`)
  }
  return { imports, expression }
}
