import { resolve } from 'node:path'
import { integerOption, numberOption, oneOf } from '../../base/options.ts'
import { requireBackend, strategies, strategyNamed } from '../../dag/strategies/index.ts'
import { availableCores } from '../../runtime/cpu/host.ts'
import { type Experiment, type Outcome, outcomesOf } from '../experiment/outcomes.ts'
import { LOOPS } from '../experiment/loops.ts'
import { command, count, table } from '../command.ts'
import { csvOf } from '../csv.ts'
import { type Given, namesIn, usageError } from '../flags.ts'
import { loadMatrix, MATRIX_FLAGS } from '../problem.ts'
import { requireWritable, saveText } from '../results.ts'
import { watchLoad } from '../timing.ts'
import { IMPORT_FLAG, importAll } from '../user-code.ts'

const FLAGS = {
  loop: { value: 'NAMES', isList: true, help: `${Object.keys(LOOPS).join(', ')} (default trsv)` },
  strategy: {
    value: 'NAMES',
    isList: true,
    help: 'names from `sparseloom strategies` (default: all for the CPU)',
  },
  threads: { value: 'COUNTS', isList: true, help: 'such as 1,2,4 (default: the available cores)' },
  rounds: { value: 'N', isNumber: true, help: 'timings to take the median and the range of (default 7)' },
  timeout: { value: 'SECONDS', isNumber: true, help: 'what one trial may take (default 60)' },
  csv: { value: 'FILE', help: 'also write the results as CSV, anew after each trial; - prints them' },
  ...IMPORT_FLAG,
  ...MATRIX_FLAGS,
} as const

type Row = Outcome & { readonly matrix: string }

const COLUMNS = [
  ...(['matrix', 'loop', 'strategy', 'threads'] as const),
  ...(['ms', 'leastMs', 'mostMs', 'inspectMs', 'tasks', 'syncs', 'note'] as const),
]

/** A day, which a timer can still count. */
const MAX_TIMEOUT = 86_400

export default command({
  summary: 'Time matrices x loops x strategies x threads',
  operands: ['MATRIX...'],
  flags: FLAGS,
  async run(matrices, flags) {
    const { csv } = flags
    const experiment = await experimentOf(flags)
    const isSaved = csv !== undefined && csv !== '-'
    if (isSaved && [...matrices, ...experiment.imports].some((file) => resolve(file) === resolve(csv)))
      throw usageError(`${csv} is named twice, and would be overwritten. Give --csv its own file.`)
    if (csv) requireWritable(csv)
    const loadWarning = watchLoad()
    const results: Row[] = []
    for (const matrix of matrices) {
      for await (const outcome of outcomesOf(await loadMatrix(matrix, flags), experiment)) {
        results.push({ matrix, ...outcome })
        if (isSaved) await saveText(csv, csvOf(COLUMNS, results))
        if (process.stderr.isTTY) console.error(cellsOf(results.at(-1)!).join('  '))
      }
    }
    if (csv === '-') await saveText(csv, csvOf(COLUMNS, results))
    const warning = await loadWarning(Math.max(...experiment.threadCounts))
    const heads = [
      'matrix',
      'loop',
      'strategy',
      'threads',
      'ms',
      'least',
      'most',
      'inspect ms',
      'tasks',
      'syncs',
      '',
    ]
    const text = table([heads, ...results.map(cellsOf)])
    return {
      data: { results, warning },
      text: warning ? `${text}\n\n${warning}` : text,
      status: results.some(({ isWrong }) => isWrong) ? 1 : 0,
    }
  },
})

async function experimentOf(flags: Given<typeof FLAGS>): Promise<Experiment> {
  await importAll(flags.import)
  const all = strategies().filter(({ name, backends }) => backends.includes('cpu') && name !== 'tune')
  const names = flags.strategy?.flatMap(namesIn) ?? all.map(({ name }) => name)
  for (const name of names) requireBackend(strategyNamed(name), 'cpu')
  const threadCounts = flags.threads?.flatMap(namesIn) ?? [await availableCores()]
  return {
    loops: (flags.loop?.flatMap(namesIn) ?? ['trsv']).map((name) => oneOf(name, Object.keys(LOOPS), 'loop')),
    strategies: names,
    threadCounts: threadCounts.map((text) => integerOption(Number(text) || text, 'threads', 1)),
    rounds: integerOption(flags.rounds ?? 7, 'rounds', 1),
    timeout: numberOption(flags.timeout ?? 60, 'timeout', 0.001, MAX_TIMEOUT),
    imports: flags.import ?? [],
  }
}

function cellsOf({ matrix, loop, strategy, threads, note = '', ...figures }: Row): unknown[] {
  const { ms, leastMs, mostMs, inspectMs, tasks, syncs } = figures
  const times = [ms, leastMs, mostMs, inspectMs].map((time) =>
    time === undefined ? '' : Number(time.toPrecision(3)),
  )
  const counts = [tasks, syncs].map((own) => (own === undefined ? '' : count(own)))
  return [matrix, loop, strategy, threads, ...times, ...counts, note]
}
