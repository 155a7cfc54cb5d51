/* The library's source files, as the build sees them. */
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { type TransformOptions, transformSync } from 'esbuild'
import { cached } from '../../base/cached.ts'

const STATIC_IMPORT = /(?<=^import |\bfrom )"(\.[^"]*\.ts)"/gm
export const DYNAMIC_IMPORT = /\bimport\("(\.[^"]*\.ts)"\)/g

/** The files in the folders that tsconfig.json includes, those for AssemblyScript among them. */
export function sourceFiles(): string[] {
  const walk = (path: string): string[] =>
    statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => walk(join(path, name))) : [path]
  return (JSON.parse(readFileSync('tsconfig.json', 'utf8')).include as string[]).flatMap(walk).sort()
}

export function compile(file: string, options?: TransformOptions): string {
  const tsconfigRaw = { compilerOptions: { verbatimModuleSyntax: true } }
  const common = { loader: 'ts', target: 'es2022', sourcefile: file, tsconfigRaw } as const
  return transformSync(readFileSync(file, 'utf8'), { ...common, ...options }).code
}

export const modulePathOf = (file: string): string => join('dist', file.replace(/ts$/, 'js'))

/** Compiles each module to dist/, if it has changed. Tests and benchmarks import these, and the report inlines some. */
export function writeModules(): void {
  for (const file of sourceFiles().filter(
    (file) => /(?<!\.d)\.ts$/.test(file) && !/\bassembly\b./.test(dirname(file) + '/'),
  )) {
    const output = modulePathOf(file)
    if (existsSync(output) && statSync(output).mtimeMs > statSync(file).mtimeMs) continue
    mkdirSync(dirname(output), { recursive: true })
    writeFileSync(output, compile(file).replace(/((?:from |import\(|import )"\.[^"]*)\.ts"/g, '$1.js"'))
  }
}

const texts = new Map<string, string>()

/** A module without its types and comments, from what `writeModules` wrote. It imports by the names of the sources. */
export function codeOf(file: string): string {
  const output = join('dist', file.slice(resolve().length).replace(/ts$/, 'js'))
  return cached(texts, file, () => readFileSync(output, 'utf8').replace(/("\.[^"\n]*)\.js"/g, '$1.ts"'))
}

/** The modules that one imports as it loads, and with `isLazyIncluded` also later. Paths are absolute. */
export function importsOf(file: string, isLazyIncluded: boolean): string[] {
  const patterns = isLazyIncluded ? [STATIC_IMPORT, DYNAMIC_IMPORT] : [STATIC_IMPORT]
  return patterns.flatMap((pattern) =>
    Array.from(codeOf(file).matchAll(pattern), ([, path]) => resolve(dirname(file), path)),
  )
}

/** A module, and all that `next` leads to from there. */
export function reachableFrom(file: string, next: (file: string) => string[]): Set<string> {
  const found = new Set([resolve(file)])
  for (const member of found) for (const other of next(member)) found.add(other)
  return found
}
