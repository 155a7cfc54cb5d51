/*
 * Installs the tarball outside the checkout, and uses it under each tool that a user may have:
 * tsx scripts/check-package.ts [--git] [--firefox firefox-esr] [--runtime 'deno run -A']...
 * With --git it installs the last commit from a git URL instead, which builds it anew.
 */
import assert from 'node:assert/strict'
import { cpSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { parseArgs } from 'node:util'
import { buildSync } from 'esbuild'
import { checkPages } from './package/pages.ts'
import { check, ROOT, run, tool } from './package/run.ts'
import { checkBundleSizes, checkInstalledSize } from './package/sizes.ts'

const {
  git,
  firefox,
  runtime: runtimes = [],
} = parseArgs({
  options: {
    git: { type: 'boolean' },
    firefox: { type: 'string' },
    runtime: { type: 'string', multiple: true },
  },
}).values

// Jest and webpack go in the folder above the project, so that they do not count towards its size.
const work = realpathSync(mkdtempSync(join(tmpdir(), 'sparseloom-package-')))
const project = join(work, 'project')
const npmInstall = (folder: string, ...specs: string[]): string =>
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...specs)

function pack(): string {
  run(ROOT, 'npm', 'pack', '--pack-destination', work)
  return join(
    work,
    readdirSync(work).find((name) => name.endsWith('.tgz'))!,
  )
}

function install(spec: string): void {
  cpSync(join(ROOT, 'scripts/consumer'), project, { recursive: true })
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }')
  npmInstall(project, spec)
  cpSync(join(project, 'tools.json'), join(work, 'package.json'))
  npmInstall(work, '--ignore-scripts')
  buildSync({
    entryPoints: [join(project, 'exercise.js')],
    outfile: join(project, 'exercise.cjs'),
    format: 'cjs',
  })
}

function checkScript(folder: string, command: string, ...args: string[]): void {
  assert.equal(run(folder, command, ...args), 'ok\n')
}

function checkCommand(): void {
  const sparseloom = (...args: string[]): string => run(project, 'npx', '--no', 'sparseloom', ...args)
  sparseloom('convert', 'poisson2d:30', 'A.npz')
  assert.equal(JSON.parse(sparseloom('solve', 'A.npz', '--json')).converged, true)
  sparseloom('report', 'A.npz', '--compare', 'serial')
}

/** The bundle runs alone, in a folder with no node_modules above it. */
function checkNodeBundle(format: 'esm' | 'cjs'): void {
  const folder = mkdtempSync(join(tmpdir(), 'sparseloom-bundle-'))
  try {
    const outfile = join(folder, format === 'esm' ? 'bundle.mjs' : 'bundle.cjs')
    const { warnings } = buildSync({
      entryPoints: [join(project, 'node.js')],
      outfile,
      bundle: true,
      platform: 'node',
      format,
    })
    assert.deepEqual(warnings, [])
    checkScript(folder, process.execPath, outfile)
  } finally {
    rmSync(folder, { recursive: true })
  }
}

function checkTypes(): void {
  const strict =
    '--noEmit --skipDefaultLibCheck --typeRoots none --strict --exactOptionalPropertyTypes --target es2022 --lib es2022,dom'
  for (const modules of ['--module nodenext', '--module esnext --moduleResolution bundler'])
    run(project, tool('tsc'), ...`${strict} ${modules} types.ts`.split(' '))
}

try {
  const tarball = pack()
  await check('publint', () => void run(work, tool('publint'), 'run', tarball, '--strict'))
  await check('are the types wrong', () => void run(work, tool('attw'), tarball, '--profile', 'node16'))
  await check('install', () => install(git ? `git+${pathToFileURL(ROOT)}` : tarball))
  await check('installed size', () => checkInstalledSize(project))
  await check('types', checkTypes)
  await check('the command', checkCommand)
  await check('import', () => checkScript(project, process.execPath, 'node.js'))
  await check('require', () => checkScript(project, process.execPath, 'required.cjs'))
  await check('Jest', () => void run(project, join(work, 'node_modules/.bin/jest'), 'jest.test.cjs'))
  for (const format of ['esm', 'cjs'] as const)
    await check(`esbuild for Node, as ${format}`, () => checkNodeBundle(format))
  for (const [command, ...flags] of runtimes.map((runtime) => runtime.split(' ')))
    await check(command, () => checkScript(project, command, ...flags, 'node.js'))
  await checkPages(project, firefox)
  await check('bundle sizes', () => checkBundleSizes(project))
} finally {
  rmSync(work, { recursive: true, force: true })
}
