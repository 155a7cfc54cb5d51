/* npm run bench -- [SUITE...] [flags]; docs/performance.md lists both. */
import { writeFileSync } from 'node:fs'
import { availableParallelism, cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { integerOption, oneOf } from '../base/options.ts'
import { Bench } from './bench.ts'
import { LOOPS } from './children/experiment.js'
import { custom } from './suites/custom.ts'
import { dense } from './suites/dense.ts'
import { crowded, reading, small } from './suites/everyday.ts'
import { experiment } from './suites/experiment.ts'
import { formats } from './suites/formats.ts'
import { fusion, fusionDissected } from './suites/fusion.ts'
import { gpu } from './suites/gpu.ts'
import { many, mathjs, spmv, trsv } from './suites/kernels.ts'
import { calibrate, model } from './suites/model.ts'
import { mpi, mpiLarge } from './suites/mpi.ts'
import { selector, train } from './suites/selector.ts'
import { amg, cg, gmres, scaling } from './suites/solvers.ts'
import { stealing } from './suites/stealing.ts'
import { strategies } from './suites/strategies.ts'
import { unaided } from './suites/unaided.ts'

const HEADLINE = { trsv, spmv, cg, gmres, mathjs }

const SUITES = {
  ...HEADLINE,
  ...{ amg, unaided, scaling, small, crowded, reading },
  ...{ many, strategies, dense, formats, fusion, 'fusion-nd': fusionDissected, custom, stealing },
  ...{ experiment, model, calibrate, train, selector },
  ...{ gpu, mpi, 'mpi-large': mpiLarge },
}

const list = { type: 'string', multiple: true, default: [] as string[] } as const
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    threads: list,
    rounds: { type: 'string', default: '7' },
    matrix: list,
    folder: { type: 'string', default: '../shared/matrices' },
    loop: list,
    strategy: list,
    import: list,
    timeout: { type: 'string', default: '60' },
    json: { type: 'string' },
    csv: { type: 'string' },
  },
})
const whole = (name: string) => (text: string | number) => integerOption(Number(text), name, 1)
const orElse = <T>(given: T[], usual: T[]): T[] => (given.length > 0 ? given : usual)
const names = orElse(positionals, Object.keys(HEADLINE)).map((name) =>
  oneOf(name, Object.keys(SUITES) as (keyof typeof SUITES)[], 'suite'),
)
const threadCounts = orElse(values.threads.map(whole('threads')), [availableParallelism()])
const bench = new Bench({
  threads: Math.max(...threadCounts),
  threadCounts,
  rounds: whole('rounds')(values.rounds),
  folder: values.folder,
  given: values.matrix,
  loops: orElse(values.loop, ['trsv']).map((name) => oneOf(name, Object.keys(LOOPS), 'loop')),
  strategies: values.strategy,
  imports: values.import,
  timeout: whole('timeout')(values.timeout),
})
try {
  const { threads, rounds } = bench.options
  const machine = `${cpus()[0].model}, ${threads} threads, Node ${process.versions.node}`
  console.log(
    `${machine}. Triad: ${(await bench.triad()).toFixed(0)} GB/s. Medians of ${rounds} alternating rounds.`,
  )
  for (const name of names) await SUITES[name](bench)
  if (values.json) writeFileSync(values.json, JSON.stringify({ machine, tables: bench.tables }, undefined, 2))
  if (values.csv) writeFileSync(values.csv, bench.tables.map((table) => table.toCsv()).join('\n'))
} finally {
  await bench.close()
}
