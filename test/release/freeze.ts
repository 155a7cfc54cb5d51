/* Records what a release offers, in frozen/, for the tests beside this file: tsx test/release/freeze.ts COMMIT */
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { baselineAt } from '../../bench/against.ts'
import { COMMAND_LINES, FILE_ENDINGS, FROZEN, MATRIX, TUNED, VECTOR } from './subjects.ts'

const { name, library, folder } = await baselineAt(process.argv[2])
const save = (file: string, data: unknown): void =>
  writeFileSync(join(FROZEN, file), `${JSON.stringify(data, undefined, 2)}\n`)
rmSync(FROZEN, { recursive: true, force: true })
mkdirSync(join(FROZEN, 'files'), { recursive: true })
cpSync(join(folder, 'docs/api'), join(FROZEN, 'api'), { recursive: true })

const pages = [
  'README.md',
  ...readdirSync(join(folder, 'docs'))
    .filter((page) => page.endsWith('.md'))
    .map((page) => `docs/${page}`),
]
save(
  'manual.json',
  pages.flatMap((page) =>
    [...readFileSync(join(folder, page), 'utf8').matchAll(/^```js\n([^]*?)^```/gm)].map(([, source]) => ({
      page,
      source,
    })),
  ),
)

const run = (...args: string[]): string =>
  execFileSync(process.execPath, [join(folder, 'dist/bin/sparseloom.js'), ...args], {
    cwd: folder,
    encoding: 'utf8',
  })
const commands = [...new Set(COMMAND_LINES.map(([command]) => command))]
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
  runs: COMMAND_LINES.map((args) => ({ args, fields: Object.keys(JSON.parse(run(...args, '--json'))) })),
})

const { exports: paths } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
const namesIn = async (path: string): Promise<string[]> =>
  Object.keys(await import(pathToFileURL(join(folder, paths[path].default)).href))
save('exports.json', {
  sparseloom: await namesIn('.'),
  hosted: await namesIn('./hosted'),
  mpi: await namesIn('./mpi'),
})

for (const ending of FILE_ENDINGS) {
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
