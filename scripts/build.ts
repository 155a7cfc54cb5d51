/*
 * Builds dist/, but only the parts whose sources have changed: tsx scripts/build.ts [--quick | --types]
 * --quick makes only what Node imports. --types adds the declarations, which are slow and which only a user needs.
 */
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { parseArgs } from 'node:util'
import { sourceFiles, writeModules } from './build/sources.ts'

const { quick, types } = parseArgs({
  options: { quick: { type: 'boolean' }, types: { type: 'boolean' } },
}).values

const fingerprint = fingerprintOf([
  ...sourceFiles().filter((file) => !file.endsWith('.generated.ts')),
  ...['scripts', 'scripts/build']
    .flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`))
    .filter((file) => file.endsWith('.ts')),
  'package.json',
  'package-lock.json',
  'tsconfig.json',
])

function fingerprintOf(files: readonly string[]): string {
  const hash = createHash('sha256')
  for (const file of files.filter(existsSync)) hash.update(file).update(readFileSync(file))
  return hash.digest('hex')
}

/** Runs a step unless dist/ holds its result for these sources. It reports on standard error, as `npm pack` prints a name. */
async function step(name: string, what: string, run: () => Promise<void>): Promise<void> {
  const stamp = `dist/.built/${name}`
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === fingerprint) return
  if (!quick) console.error(`sparseloom: building ${what}`)
  rmSync(stamp, { force: true })
  await run()
  if (process.exitCode) process.exit()
  mkdirSync('dist/.built', { recursive: true })
  writeFileSync(stamp, fingerprint)
}

await step(
  'modules',
  'the kernels and the library. The first build takes a minute or two, and is not repeated.',
  async () => {
    await import('./build-kernels.ts')
    ;(await import('./build/embed.ts')).embedWorkers()
    writeModules()
    await (await import('./build/bundles.ts')).bundleModules()
  },
)

if (!quick) {
  await step('formats', 'the CommonJS entries and the file for pages', async () => {
    const { bundleCommonJs, bundlePage } = await import('./build/bundles.ts')
    await Promise.all([bundleCommonJs(), bundlePage()])
  })
}

if (types) {
  await step('types', 'the declarations', async () => {
    const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
    execFileSync(process.execPath, [tsc, '--emitDeclarationOnly', '--noCheck'], { stdio: 'inherit' })
    ;(await import('./build/declarations.ts')).rollUpDeclarations()
  })
}
