/* What the package ships: its entry points as ES modules and as CommonJS, the command, and one file for a page. */
import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, relative, resolve } from 'node:path'
import { transformSync } from 'esbuild'
import { build, type InputOptions, type OutputOptions, type Plugin } from 'rolldown'
import { importsOf, reachableFrom } from './sources.ts'
import { synchronous } from './synchronous.ts'

const ENTRIES = {
  index: 'index.ts',
  hosted: 'api/hosted/index.ts',
  sync: 'api/sync/index.ts',
  mpi: 'api/mpi.ts',
}

/** The thread in which the command times a strategy, and the table of strategies that the benchmarks model. */
const INTERNAL_ENTRIES = { trial: 'cli/experiment/trial.ts', strategies: 'dag/strategies/index.ts' }

/** What the report inlines. */
const UPLOT_FILES = ['dist/uPlot.min.css', 'dist/uPlot.iife.min.js', 'LICENSE']

/** Development dependencies of which the package carries a part, and so must carry the licence. */
const BUNDLED = ['@zip.js/zip.js', 'modern-tar', 'comlink', 'fflate', 'uplot']

const DEPENDENCIES = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies)

/** Node prints the line on which an uncaught error was thrown, so lines stay short. */
const LINE_LIMIT = 160

/** Class names are kept, as messages show them. */
const MINIFIED: OutputOptions = { minify: { mangle: { keepNames: { class: true, function: false } } } }

/** Only local variables are renamed, so that stack traces and profiles can be read. */
const NAMES_KEPT: OutputOptions = {
  minify: { compress: false, mangle: { toplevel: false, keepNames: { class: true, function: true } } },
}

/** The ES modules and the command, which share one copy of the library. */
export async function bundleModules(): Promise<void> {
  const entries = Object.entries({ ...ENTRIES, ...INTERNAL_ENTRIES }).map(([name, file]) => [
    `esm/${name}`,
    file,
  ])
  for (const folder of ['dist/esm', 'dist/bin']) rmSync(folder, { recursive: true, force: true })
  await bundle(
    { input: { ...Object.fromEntries(entries), 'bin/sparseloom': 'cli/main.ts' } },
    { dir: 'dist', chunkFileNames: 'esm/[name]-[hash].js', ...NAMES_KEPT, codeSplitting: chunking() },
  )
  chmodSync('dist/bin/sparseloom.js', 0o755)
  mkdirSync('dist/cli/uplot', { recursive: true })
  for (const file of UPLOT_FILES)
    copyFileSync(`node_modules/uplot/${file}`, `dist/cli/uplot/${basename(file)}`)
}

export async function bundleCommonJs(): Promise<void> {
  rmSync('dist/cjs', { recursive: true, force: true })
  const names = { entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' }
  await bundle(
    { input: ENTRIES },
    { dir: 'dist/cjs', format: 'cjs', strict: true, ...names, ...MINIFIED, codeSplitting: chunking() },
  )
}

export async function bundlePage(): Promise<void> {
  await bundle(
    { input: 'api/page.ts', external: [], plugins: [hostFromPage(), synchronous(), finishing()] },
    { file: 'dist/sparseloom.min.js', codeSplitting: false, ...MINIFIED },
  )
  const licenceOf = (name: string): string => {
    const file = readdirSync(`node_modules/${name}`).find((file) => /^licen[cs]e/i.test(file))
    return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`
  }
  writeFileSync(
    'dist/LICENSES.txt',
    [...BUNDLED, ...DEPENDENCIES].map(licenceOf).join(`\n${'-'.repeat(80)}\n\n`),
  )
}

async function bundle(input: InputOptions, output: OutputOptions): Promise<void> {
  await build({
    external: [/^node:/, ...DEPENDENCIES],
    platform: 'neutral',
    resolve: { mainFields: ['module', 'main'] },
    plugins: [synchronous(), finishing()],
    preserveEntrySignatures: 'allow-extension',
    checks: { pluginTimings: false },
    ...input,
    output: {
      comments: { jsdoc: false, legal: false, annotation: true },
      minifyInternalExports: false,
      ...output,
    },
  })
}

/**
 * What the main entry loads at once is a few chunks, each of which imports only those before it. Node loads few files
 * quickly, and a user's bundler can drop a chunk whole, as it drops the solvers where a program only builds matrices.
 */
function chunking(): OutputOptions['codeSplitting'] {
  const eagerFrom = (entry: string): Set<string> => reachableFrom(entry, (file) => importsOf(file, false))
  const [triplets, solver, all] = ['matrix/triplets.ts', 'api/solve.ts', 'index.ts'].map(eagerFrom)
  const onDemand = [...reachableFrom('index.ts', (file) => importsOf(file, true))].filter(
    (file) => !all.has(file),
  )
  const neededOnDemand = new Set(onDemand.flatMap((file) => [...eagerFrom(file)]))
  all.delete(resolve('index.ts'))
  const isData = (file: string): boolean => /^(base|matrix|reorder|gallery)\b/.test(relative('.', file))
  const groups: Record<string, (file: string) => boolean> = {
    csr: (file) => triplets.has(file),
    structure: (file) => solver.has(file) && isData(file),
    solver: (file) => solver.has(file),
    formats: (file) => all.has(file) && isData(file) && neededOnDemand.has(file),
    matrices: (file) => all.has(file) && isData(file),
    loops: (file) => all.has(file) && neededOnDemand.has(file),
    runtime: (file) => all.has(file),
  }
  return { groups: Object.entries(groups).map(([name, test]) => ({ name, test })) }
}

/** Makes the output compact, and keeps out of it what a user's bundler would stumble on. */
function finishing(): Plugin {
  return {
    name: 'finishing',
    // zip.js would find its own workers by this URL, but we use none of them.
    transform: {
      filter: { id: /@zip\.js/, code: 'import.meta.url' },
      handler: (code) => code.replaceAll('import.meta.url', 'undefined'),
    },
    generateBundle(_, files) {
      for (const file of Object.values(files)) {
        if (file.type !== 'chunk') continue
        const isForeign = file.moduleIds.some((id) => id.includes('@zip.js')) && !file.isEntry
        const options = {
          minifyWhitespace: true,
          minifyIdentifiers: isForeign,
          lineLimit: LINE_LIMIT,
          charset: 'utf8',
        } as const
        // An import of a computed name is left to the time of the run. Minifying drops the comments that say so.
        file.code = transformSync(file.code, options).code.replace(
          /\bimport\((?=\s*[\w$]+\s*\))/g,
          '$&/* @vite-ignore */ /* webpackIgnore: true */ ',
        )
      }
    },
  }
}

/** The file for a page has a URL, so the hosted runtime's thread imports it, and it need not carry a copy as text. */
function hostFromPage(): Plugin {
  const source = '`import ${JSON.stringify(import.meta.url)}`'
  return {
    name: 'host-from-page',
    load: (id) =>
      id === resolve('api/hosted/worker.generated.ts')
        ? `export const hostSource = () => ${source}`
        : undefined,
  }
}
