/* Turns the script of each worker into text that the library carries, to start that worker from. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, relative } from 'node:path'
import { buildSync } from 'esbuild'
import { minifySync } from 'rolldown/utils'
import { sourceFiles } from './sources.ts'

/** In this order, because the host starts a team's workers itself. */
const WORKERS = [
  { script: 'runtime/cpu/worker.ts', name: 'workerSource' },
  { script: 'api/hosted/worker.ts', name: 'hostSource' },
]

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
    const imports: string[] = []
    // A second pass takes off a little more, which keeps the host's text under the 500 kB at which Vite warns.
    const { code, errors } = minifySync(script.replace(/\.ts$/, '.js'), text, {
      compress: { target: 'es2022' },
    })
    if (errors.length > 0) throw new Error(`${script} could not be minified: ${errors[0].message}`)
    let expression = JSON.stringify(code)
    // The library has the kernels already, so the text takes them from there.
    for (const [k, { file, base64 }] of binaries.entries()) {
      if (!expression.includes(base64)) continue
      const path = relative(dirname(script), file).replaceAll('\\', '/')
      imports.push(`import { KERNELS_BASE64 as binary${k} } from '${path}'\n`)
      expression = expression.replace(base64, `" + binary${k} + "`)
    }
    const output = script.replace(/\.ts$/, '.generated.ts')
    // As a function, it is put together only when it is used, and is dropped from a bundle that does not use it.
    const content = `// Generated from ${script}.\n${imports.join('')}export const ${name} = (): string => ${expression}\n`
    if (!existsSync(output) || readFileSync(output, 'utf8') !== content) writeFileSync(output, content)
  }
}
