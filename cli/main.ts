#!/usr/bin/env node
import { createRequire } from 'node:module'
import { SparseloomError } from '../base/errors.ts'
import { galleryFamilies } from '../gallery/index.ts'
import { nearest } from '../base/options.ts'
import { BAD_INPUT, type Command, helpOf, type Output, table } from './command.ts'
import { parseFlags, usageError } from './flags.ts'
import { printSummary } from './standard-output.ts'

/** Loaded on demand, so that a small job starts quickly. */
const COMMANDS: Record<string, () => Promise<{ default: Command }>> = {
  solve: () => import('./commands/solve.ts'),
  eigs: () => import('./commands/eigs.ts'),
  lstsq: () => import('./commands/lstsq.ts'),
  trsv: () => import('./commands/trsv.ts'),
  report: () => import('./commands/report.ts'),
  bench: () => import('./commands/bench.ts'),
  info: () => import('./commands/info.ts'),
  convert: () => import('./commands/convert.ts'),
  strategies: () => import('./commands/strategies.ts'),
}

const COMMON_FLAGS = { json: { help: 'print the result as JSON' }, help: { help: 'print this' } } as const

async function overview(): Promise<string> {
  const rows = await Promise.all(
    Object.entries(COMMANDS).map(async ([name, load]) => {
      const { operands, summary } = (await load()).default
      return [[name, ...operands].join(' '), summary]
    }),
  )
  return [
    'Usage: sparseloom COMMAND [flags]',
    table(rows, '  '),
    'MATRIX is a file, - for standard input, or a problem from the gallery:',
    table(
      galleryFamilies.map(({ example, summary }) => [example, summary]),
      '  ',
    ),
    'Each command takes --help and --json. Exit status: 0 on success, 1 when not converged or wrong, 2 on bad input.',
  ].join('\n\n')
}

async function run([name, ...args]: string[]): Promise<Omit<Output, 'data'>> {
  if (name === undefined) throw usageError(`A command is needed.\n\n${await overview()}`)
  if (name === 'help' && args.length > 0) return run([args[0], '--help'])
  if (['--help', '-h', 'help'].includes(name)) return { text: await overview() }
  if (name === '--version') return { text: createRequire(import.meta.url)('sparseloom/package.json').version }
  if (!Object.hasOwn(COMMANDS, name)) {
    const match = nearest(name, Object.keys(COMMANDS))
    throw usageError(`Unknown command '${name}'. ${match ? `Did you mean '${match}'?` : 'See --help.'}`)
  }
  const command = (await COMMANDS[name]()).default
  const flags = { ...command.flags, ...COMMON_FLAGS }
  if (args.includes('--help') || args.includes('-h')) return { text: helpOf(name, command, flags) }
  const { given, operands } = parseFlags(args, flags)
  const extra = operands.length - command.operands.length
  if (extra < 0 || (extra > 0 && !command.operands.at(-1)?.endsWith('...'))) {
    const expected = command.operands.join(' and ') || 'no operand'
    throw usageError(`${name} takes ${expected}, but got ${operands.join(' and ') || 'none'}. See --help.`)
  }
  const { data, text, status } = await command.run(operands, given)
  return { text: given.json ? JSON.stringify(data, undefined, 2) : text, status }
}

async function main(args: string[]): Promise<void> {
  try {
    const { text, status } = await run(args)
    if (text !== undefined) await printSummary(text)
    process.exitCode = status
  } catch (error) {
    if (!(error instanceof SparseloomError)) throw error
    console.error(`sparseloom: ${error.message}`)
    process.exitCode = BAD_INPUT
  }
}

// Awaited at the top, it would wait for chunks that themselves wait for this module.
void main(process.argv.slice(2))
