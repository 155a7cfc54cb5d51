/* npm run bench -- [SUITE...] [flags]; docs/performance.md lists both. */
import { writeFileSync } from 'node:fs'
import { availableParallelism, cpus } from 'node:os'
import { SparseloomError as PackageError } from 'sparseloom'
import { SparseloomError } from '../base/errors.ts'
import { integerOption, oneOf } from '../base/options.ts'
import { LOOPS } from '../cli/experiment/loops.ts'
import { BAD_INPUT, table } from '../cli/command.ts'
import { flagName, namesIn, parseFlags } from '../cli/flags.ts'
import { IMPORT_FLAG, importAll } from '../cli/user-code.ts'
import { baselineAt } from './against.ts'
import { Bench } from './bench.ts'
import { custom } from './suites/custom.ts'
import { dense } from './suites/dense.ts'
import { direct } from './suites/direct.ts'
import { crowded, reading, small } from './suites/everyday.ts'
import { experiment } from './suites/experiment.ts'
import { formats } from './suites/formats.ts'
import { fusion, fusionDissected, sharedSums } from './suites/fusion.ts'
import { gpu } from './suites/gpu.ts'
import { many, mathjs, spmv, trsv } from './suites/kernels.ts'
import { calibrate, model } from './suites/model.ts'
import { mpi, mpiLarge } from './suites/mpi.ts'
import { pipeline } from './suites/pipeline.ts'
import { stepping } from './suites/stepping.ts'
import { SCIPY_SUITES } from './suites/scipy.ts'
import { selector, train } from './suites/selector.ts'
import { amg, cg, gmres, scaling } from './suites/solvers.ts'
import { stealing } from './suites/stealing.ts'
import { strategies } from './suites/strategies.ts'
import { unaided, unaidedLarge } from './suites/unaided.ts'

const HEADLINE = { trsv, spmv, cg, gmres, mathjs }

const SUITES = {
  ...HEADLINE,
  ...{ amg, direct, unaided, 'unaided-large': unaidedLarge, pipeline, scaling, small, crowded, reading },
  ...{ many, strategies, dense, formats, fusion, 'fusion-nd': fusionDissected, custom, stealing },
  ...{ 'shared-sums': sharedSums, stepping },
  ...SCIPY_SUITES,
  ...{ experiment, model, calibrate, train, selector },
  ...{ gpu, mpi, 'mpi-large': mpiLarge },
}

const FLAGS = {
  threads: {
    value: 'COUNTS',
    isList: true,
    help: 'an experiment takes each, other suites the largest (default: all cores)',
  },
  rounds: { value: 'N', isNumber: true, help: 'alternating rounds to take the median of (default 7)' },
  against: { value: 'COMMIT', help: 'also time that commit, in trsv, spmv, cg, gmres and amg' },
  matrix: { value: 'MATRIX', isList: true, help: "a file or a gallery name, in place of the suite's sets" },
  folder: { value: 'PATH', help: 'where the real matrices are (default ../shared/matrices)' },
  loop: { value: 'NAMES', isList: true, help: `for an experiment: ${Object.keys(LOOPS).join(', ')}` },
  strategy: { value: 'NAMES', isList: true, help: 'for an experiment, the model or strategies' },
  ...IMPORT_FLAG,
  timeout: {
    value: 'SECONDS',
    isNumber: true,
    help: 'what one trial of an experiment may take (default 60)',
  },
  json: { value: 'FILE', help: 'also write the tables as JSON' },
  csv: { value: 'FILE', help: 'also write the tables as CSV' },
  help: { help: 'print this' },
} as const

function help(): string {
  const rows = Object.entries(FLAGS).map(([key, flag]) => [
    `--${flagName(key)} ${'value' in flag ? flag.value : ''}`,
    flag.help,
  ])
  return [
    'Usage: npm run bench -- [SUITE...] [flags]',
    `Suites: ${Object.keys(SUITES).join(', ')}.\nThe default is ${Object.keys(HEADLINE).join(', ')}.`,
    table(rows, '  '),
  ].join('\n\n')
}

async function main(args: string[]): Promise<void> {
  if (args.includes('--help') || args.includes('-h')) return console.log(help())
  const { given, operands } = parseFlags(args, FLAGS)
  const names = (operands.length > 0 ? operands : Object.keys(HEADLINE)).map((name) =>
    oneOf(name, Object.keys(SUITES) as (keyof typeof SUITES)[], 'suite'),
  )
  const threadCounts = (given.threads?.flatMap(namesIn) ?? [availableParallelism()]).map((text) =>
    integerOption(Number(text), 'threads', 1),
  )
  await importAll(given.import)
  const bench = new Bench({
    threads: Math.max(...threadCounts),
    threadCounts,
    rounds: integerOption(given.rounds ?? 7, 'rounds', 1),
    baseline: given.against === undefined ? undefined : await baselineAt(given.against),
    folder: given.folder ?? '../shared/matrices',
    given: given.matrix ?? [],
    loops: (given.loop?.flatMap(namesIn) ?? ['trsv']).map((name) => oneOf(name, Object.keys(LOOPS), 'loop')),
    strategies: given.strategy?.flatMap(namesIn) ?? [],
    imports: given.import ?? [],
    timeout: integerOption(given.timeout ?? 60, 'timeout', 1),
  })
  try {
    const { threads, rounds } = bench.options
    const machine = `${cpus()[0].model}, ${threads} threads, Node ${process.versions.node}`
    console.log(
      `${machine}. Triad: ${(await bench.triad()).toFixed(0)} GB/s. Medians of ${rounds} alternating rounds.`,
    )
    for (const name of names) await SUITES[name](bench)
    if (given.json) writeFileSync(given.json, JSON.stringify({ machine, tables: bench.tables }, undefined, 2))
    if (given.csv) writeFileSync(given.csv, bench.tables.map((own) => own.toCsv()).join('\n'))
  } finally {
    await bench.close()
  }
}

await main(process.argv.slice(2)).catch((error: unknown) => {
  // The built package has error classes of its own.
  if (!(error instanceof SparseloomError || error instanceof PackageError)) throw error
  console.error(`bench: ${error.message}`)
  process.exitCode = BAD_INPUT
})
