import { writeFile } from 'node:fs/promises'
import { resolve } from 'node:path'
import { requireBackend, STRATEGIES, strategyNamed } from '../../dag/strategies/index.ts'
import { requireSquare } from '../../base/checks.ts'
import { FileError } from '../../base/errors.ts'
import { integerOption } from '../../base/options.ts'
import { Engine } from '../../runtime/engine.ts'
import type { SolveOptions } from '../../api/solve.ts'
import { command, milliseconds, type Output, plural, table } from '../command.ts'
import { type Given, usageError } from '../flags.ts'
import { loadSystem, MATRIX_FLAGS, requireWritable, SYSTEM_FLAGS } from '../problem.ts'
import { totalsOf } from '../report/bins.ts'
import { chromeTrace } from '../report/chrome-trace.ts'
import { commentsOf } from '../report/comments.ts'
import { attemptSolve, type Compared, timeStrategy, traceStrategy } from '../report/measure.ts'
import { type Findings, pageOf } from '../report/page.ts'
import { verdictOf } from '../report/sections.ts'
import { SOLVER_FLAGS, solverOptions } from './solve.ts'

/** A comma, unless it continues the options of a scheme. */
const BETWEEN_NAMES = /,(?!\w+=)/

const FLAGS = {
  ...SYSTEM_FLAGS,
  out: { value: 'FILE', help: 'where to write the page (default report.html)' },
  backend: { value: 'NAME', help: 'for the solve of A x = b only: cpu (default), gpu or auto' },
  trace: { value: 'FILE', help: 'also write the timeline as Chrome trace JSON, for Perfetto' },
  compare: { value: 'NAMES', help: 'strategies to compare, with commas between (default: all for the CPU)' },
  repeat: { value: 'N', isNumber: true, help: 'triangular solves to take the median time of (default 9)' },
  ...SOLVER_FLAGS,
  strategy: {
    value: 'NAME',
    help: "the strategy to trace, and of the preconditioner's sweeps (default auto)",
  },
  ...MATRIX_FLAGS,
} as const

export default command({
  summary: 'Plot the schedule, the strategies and a solve in one HTML file',
  operands: ['MATRIX'],
  flags: FLAGS,
  async run([operand], flags) {
    const { out = 'report.html', trace, rhs } = flags
    const outputs = trace ? [out, trace] : [out]
    for (const [k, file] of outputs.entries()) {
      if ([operand, rhs, ...outputs.slice(0, k)].some((other) => other && resolve(other) === resolve(file)))
        throw usageError(
          `${file} is named twice, and would be overwritten. Give --out and --trace their own files.`,
        )
      requireWritable(file)
    }
    const findings = await investigate(operand, flags)
    const { traced, strategy } = findings
    await save(out, pageOf(findings))
    if (!trace || 'error' in traced) return outputOf(findings, out)
    await save(trace, chromeTrace(traced.trace, `${operand}, ${strategy}`))
    return outputOf(findings, out, trace)
  },
})

async function investigate(operand: string, flags: Given<typeof FLAGS>): Promise<Findings> {
  const { strategy = 'auto', threads, backend, rtol = 1e-8 } = flags
  const repeat = integerOption(flags.repeat ?? 9, 'repeat', 1)
  const names =
    flags.compare?.split(BETWEEN_NAMES).map((name) => name.trim()) ??
    STRATEGIES.filter(({ backends }) => backends.includes('cpu')).map(({ name }) => name)
  for (const name of [strategy, ...names]) requireBackend(strategyNamed(name), 'cpu')
  const { A, b, rhs } = await loadSystem(operand, flags)
  requireSquare(A, 'A report')

  // A solver refuses the strategies that push or have a layout of their own.
  const { layout, pushes } = strategyNamed(strategy)
  const sweeps = layout || pushes ? undefined : flags.strategy
  const options = { ...solverOptions(flags), strategy: sweeps, threads, backend } as SolveOptions
  const solved = await attemptSolve(A, b, options)

  const engine = await Engine.create({ threads })
  try {
    const experiment = { engine, A, b: engine.vector(A.rows), x: engine.vector(A.rows), repeat }
    experiment.b.set(b)
    const traced = await traceStrategy(experiment, strategy)
    const compared: Compared[] = []
    for (const name of new Set([strategy, ...names])) compared.push(await timeStrategy(experiment, name))
    const about = { name: operand === '-' ? 'standard input' : operand, comments: await commentsOf(operand) }
    return {
      ...about,
      A,
      rhs,
      threads: engine.team.threads,
      strategy,
      repeat,
      rtol,
      traced,
      compared,
      solved,
    }
  } finally {
    await engine.close()
  }
}

function save(file: string, text: string | Iterable<string>): Promise<void> {
  return writeFile(file, text).catch((cause: Error) => {
    throw new FileError('FILE_ACCESS', `${file} cannot be written: ${cause.message}.`, { file }, { cause })
  })
}

function outputOf(
  { strategy, traced, compared, solved, rhs }: Findings,
  out: string,
  trace?: string,
): Output {
  const timeline =
    'error' in traced ? traced : { ms: traced.trace.ms, threads: traced.trace.lanes.map(totalsOf) }
  const [fastest] = compared.filter((own) => 'solveMs' in own).sort((p, q) => p.solveMs - q.solveMs)
  const text = table([
    [
      'timeline',
      'error' in traced
        ? `not traced: ${traced.error}`
        : `${strategy} on ${plural(traced.threads, 'thread')}, ${milliseconds(traced.trace.ms)}`,
    ],
    ...(fastest ? [['fastest', `${fastest.strategy}, ${milliseconds(fastest.solveMs)}`]] : []),
    ['b', rhs],
    ['solve', verdictOf(solved)],
    ['report', out],
    ...(trace ? [['trace', trace]] : []),
  ])
  const solve = { ...solved, x: undefined, history: undefined }
  return {
    data: { out, trace, rhs, strategy, timeline, strategies: compared, solve },
    text,
    status: 'error' in solved || !solved.converged ? 1 : 0,
  }
}
