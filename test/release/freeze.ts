/* Records what a release offers, in frozen/COMMIT/, for the tests beside this file: tsx test/release/freeze.ts COMMIT */
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { baselineAt } from '../../bench/against.ts'
import { programsIn } from '../support/manual.ts'
import { COMMAND_LINES, ENTRY_POINTS, FILE_ENDINGS, folderOf, MATRIX, TUNED, VECTOR } from './subjects.ts'

const { name, library, folder } = await baselineAt(process.argv[2])
const FROZEN = folderOf(name)
const save = (file: string, data: unknown): void =>
  writeFileSync(join(FROZEN, file), `${JSON.stringify(data, undefined, 2)}\n`)
rmSync(FROZEN, { recursive: true, force: true })
mkdirSync(join(FROZEN, 'files'), { recursive: true })
cpSync(join(folder, 'docs/api'), join(FROZEN, 'api'), { recursive: true })

save('manual.json', programsIn(folder))

const run = (...args: string[]): string =>
  execFileSync(process.execPath, [join(folder, 'dist/bin/sparseloom.js'), ...args], {
    cwd: folder,
    encoding: 'utf8',
  })
const overview = run('--help')
const commandLines = COMMAND_LINES.filter(([command]) => new RegExp(`^ +${command} `, 'm').test(overview))
const commands = [...new Set(commandLines.map(([command]) => command))]
const help = run('solve', '--help')
const choicesOf = (flag: string): string[] =>
  new RegExp(`--${flag} \\w+ +([^(;\\n]*)`).exec(help)![1].trim().split(', ')
save('command.json', {
  release: name,
  flags: Object.fromEntries(
    commands.map((command) => [command, run(command, '--help').match(/(?<=^ +)--[\w-]+/gm)]),
  ),
  choices: Object.fromEntries(
    ['method', 'precond', 'ordering', 'format'].map((flag) => [flag, choicesOf(flag)]),
  ),
  strategies: library.strategies().map(({ name, backends }) => ({ name, backends })),
  runs: commandLines.map((args) => ({ args, fields: Object.keys(JSON.parse(run(...args, '--json'))) })),
})

const { exports: paths } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
const namesIn = async (path: string): Promise<string[]> =>
  Object.keys(await import(pathToFileURL(join(folder, (paths[path].import ?? paths[path]).default)).href))
const exported: Record<string, string[]> = {}
for (const entry of Object.keys(ENTRY_POINTS)) {
  const path = entry === 'sparseloom' ? '.' : `./${entry}`
  if (path in paths) exported[entry] = await namesIn(path)
}
save('exports.json', exported)

for (const ending of FILE_ENDINGS) {
  // A .npy file cannot hold a sparse matrix.
  if (ending !== 'npy')
    await library.writeMatrix(join(FROZEN, `files/matrix.${ending}`), library.fromTriplets(MATRIX))
  await library.writeVector(join(FROZEN, `files/vector.${ending}`), VECTOR)
}

const rt = await library.createRuntime({ threads: 2 })
const tunings = []
for (const [matrix, options] of TUNED) {
  const { tuning } = await rt.triangular(library.gallery(matrix), { ...options, strategy: 'tune' })
  tunings.push({ matrix, options, tuning })
}
save('tunings.json', tunings)
await rt.close()
