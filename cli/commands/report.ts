import { resolve } from 'node:path'
import { requireBackend, strategies, strategyNamed } from '../../dag/strategies/index.ts'
import { requireSquare } from '../../base/checks.ts'
import { integerOption } from '../../base/options.ts'
import { extensionOf } from '../../matrix/io/extensions.ts'
import { Engine } from '../../runtime/engine.ts'
import type { SolveOptions } from '../../api/solve.ts'
import { command, milliseconds, type Output, percent, plural, table } from '../command.ts'
import { flagName, type Given, namesIn, usageError } from '../flags.ts'
import { loadSystem, MATRIX_FLAGS, SYSTEM_FLAGS } from '../problem.ts'
import { totalsOf } from '../report/bins.ts'
import { chromeTrace } from '../report/chrome-trace.ts'
import { commentsOf } from '../report/comments.ts'
import { investigateGraph, workAndIdle } from '../report/graph.ts'
import { graphPageOf } from '../report/graph-page.ts'
import { attemptSolve, type Compared, lowerSolve, timeStrategy, traceStrategy } from '../report/measure.ts'
import { type Findings, pageOf } from '../report/page.ts'
import { verdictOf } from '../report/sections.ts'
import { requireWritable, saveText } from '../results.ts'
import { watchLoad } from '../timing.ts'
import { IMPORT_FLAG, importAll, isScript } from '../user-code.ts'
import { SOLVER_FLAGS, solverOptions } from './solve.ts'

/** The flags that apply to a graph. The others are about a matrix and its solve. */
const GRAPH_FLAGS = ['out', 'trace', 'compare', 'repeat', 'strategy', 'threads', 'import', 'json']

const FLAGS = {
  ...SYSTEM_FLAGS,
  out: { value: 'FILE', help: 'where to write the page (default report.html), or - to print it' },
  backend: { value: 'NAME', help: 'for the solve of A x = b only: cpu (default), gpu or auto' },
  trace: { value: 'FILE', help: 'also write the timeline as Chrome trace JSON, for Perfetto' },
  compare: { value: 'NAMES', help: 'strategies to compare, with commas between (default: all for the CPU)' },
  repeat: { value: 'N', isNumber: true, help: 'runs to take the median time and the range of (default 9)' },
  ...SOLVER_FLAGS,
  strategy: {
    value: 'NAME',
    help: "the strategy to trace, and of the preconditioner's sweeps (default auto)",
  },
  ...IMPORT_FLAG,
  ...MATRIX_FLAGS,
} as const

export default command({
  summary:
    'Plot the schedule, the strategies and a solve in one HTML file. A .js file as MATRIX is your own graph',
  operands: ['MATRIX'],
  flags: FLAGS,
  async run([operand], flags) {
    const { out = 'report.html', trace, rhs } = flags
    requireOwnFiles(out, trace, [operand, rhs, ...(flags.import ?? [])])
    await importAll(flags.import)
    const repeat = integerOption(flags.repeat ?? 9, 'repeat', 1)
    const compare = flags.compare === undefined ? undefined : namesIn(flags.compare)
    for (const name of [flags.strategy ?? 'auto', ...(compare ?? [])])
      requireBackend(strategyNamed(name), 'cpu')
    if (isScript(operand)) return reportGraph(operand, { ...flags, out }, repeat, compare)
    const findings = await investigate(operand, flags, repeat, compare)
    const { traced, strategy } = findings
    await saveText(out, pageOf(findings))
    if (!trace || 'error' in traced) return outputOf(findings, out)
    await saveText(trace, chromeTrace(traced.trace, `${operand}, ${strategy}`, 'trsv'))
    return outputOf(findings, out, trace)
  },
})

/** Throws unless the page and the trace can be written, each to a file of its own. */
function requireOwnFiles(out: string, trace: string | undefined, inputs: (string | undefined)[]): void {
  const taken = inputs.filter((file) => file !== '-')
  for (const file of trace ? [out, trace] : [out]) {
    if (taken.some((other) => other && resolve(other) === resolve(file)))
      throw usageError(
        `${file} is named twice, and would be overwritten. Give --out and --trace their own files.`,
      )
    taken.push(file)
    requireWritable(file)
  }
  if (/\.gz$/i.test(out) || !['', 'html', 'htm'].includes(extensionOf(out)))
    throw usageError(`${out}: a report is a page of HTML. Name it with .html.`)
}

async function reportGraph(
  file: string,
  flags: Given<typeof FLAGS> & { out: string },
  repeat: number,
  compare?: string[],
): Promise<Output> {
  const { out, trace, threads } = flags
  const misplaced = Object.keys(flags).find((key) => !GRAPH_FLAGS.includes(key))
  if (misplaced) throw usageError(`--${flagName(misplaced)} is for a matrix, but ${file} is a graph.`)
  const findings = await investigateGraph(file, { strategy: flags.strategy, compare, threads, repeat })
  const { traced, criticalPath, compared, warning } = findings
  const { strategy, trace: run } = traced
  await saveText(out, graphPageOf(findings))
  if (trace) await saveText(trace, chromeTrace(run, `${file}, ${strategy}`, 'plan'))
  const { workMs, idleMs } = workAndIdle(run)
  const text = table([
    ['timeline', `${strategy} on ${plural(traced.threads, 'thread')}, ${milliseconds(run.ms)}`],
    ['critical path', `${milliseconds(criticalPath.ms)} in ${plural(criticalPath.steps.length, 'step')}`],
    ['idle', `${milliseconds(idleMs)}, ${percent(idleMs, workMs + idleMs)} of the threads' time`],
    ...closingLines(compared, warning, out, trace),
  ])
  const timeline = { ms: run.ms, threads: run.lanes.map(totalsOf) }
  return {
    data: { out, trace, strategy, timeline, workMs, idleMs, criticalPath, strategies: compared, warning },
    text,
  }
}

async function investigate(
  operand: string,
  flags: Given<typeof FLAGS>,
  repeat: number,
  compare?: string[],
): Promise<Findings> {
  const { strategy = 'auto', threads, backend, rtol = 1e-8 } = flags
  const names =
    compare ??
    strategies()
      .filter(({ name, backends }) => backends.includes('cpu') && !['tune', 'select'].includes(name))
      .map(({ name }) => name)
  const { A, b, rhs } = await loadSystem(operand, { ...flags, out: undefined })
  requireSquare(A, 'A report')

  // A solver refuses the strategies that push or have a layout of their own.
  const { layout, pushes } = strategyNamed(strategy)
  const sweeps = layout || pushes ? undefined : flags.strategy
  const options = { ...solverOptions(flags), strategy: sweeps, threads, backend } as SolveOptions
  const solved = await attemptSolve(A, b, options)

  const engine = await Engine.create({ threads })
  try {
    const subject = lowerSolve(engine, A, b)
    const loadWarning = watchLoad()
    const traced = await traceStrategy(engine, subject, strategy, A.rows)
    const compared: Compared[] = []
    for (const name of new Set([strategy, ...names])) compared.push(await timeStrategy(subject, name, repeat))
    const warning = await loadWarning(engine.team.threads)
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
      warning,
    }
  } finally {
    await engine.close()
  }
}

function closingLines(
  compared: readonly Compared[],
  warning: string | undefined,
  out: string,
  trace?: string,
): string[][] {
  const [fastest] = compared.filter((own) => 'solveMs' in own).sort((p, q) => p.solveMs - q.solveMs)
  const range = fastest && `${milliseconds(fastest.leastMs)} to ${milliseconds(fastest.mostMs)}`
  return [
    ...(fastest ? [['fastest', `${fastest.strategy}, ${milliseconds(fastest.solveMs)} (${range})`]] : []),
    ...(warning ? [['warning', warning]] : []),
    ['report', out],
    ...(trace ? [['trace', trace]] : []),
  ]
}

function outputOf(
  { strategy, traced, compared, solved, rhs, warning }: Findings,
  out: string,
  trace?: string,
): Output {
  const timeline =
    'error' in traced ? traced : { ms: traced.trace.ms, threads: traced.trace.lanes.map(totalsOf) }
  const text = table([
    [
      'timeline',
      'error' in traced
        ? `not traced: ${traced.error}`
        : `${strategy} on ${plural(traced.threads, 'thread')}, ${milliseconds(traced.trace.ms)}`,
    ],
    ['b', rhs],
    ['solve', verdictOf(solved)],
    ...closingLines(compared, warning, out, trace),
  ])
  const solve = { ...solved, x: undefined, history: undefined }
  return {
    data: { out, trace, rhs, strategy, timeline, strategies: compared, solve, warning },
    text,
    status: 'error' in solved || !solved.converged ? 1 : 0,
  }
}
