import { backwardError } from '../../kernels/backward-error.ts'
import { integerOption } from '../../base/options.ts'
import type { RuntimeOptions } from '../../runtime/engine.ts'
import { joined } from '../../runtime/mpi/distribution.ts'
import type { TriangularOptions } from '../../runtime/triangular.ts'
import { createRuntime } from '../../api/runtime.ts'
import { command, count, milliseconds, type Output, plural, table } from '../command.ts'
import { type Given, usageError } from '../flags.ts'
import type { DistributedSystem } from '../mpi.ts'
import { loadSystem, MATRIX_FLAGS, MPI_FLAG, SYSTEM_FLAGS, type SystemWords } from '../problem.ts'
import { saveVector } from '../results.ts'
import { timeRuns } from '../timing.ts'
import { IMPORT_FLAG, importAll } from '../user-code.ts'

const FLAGS = {
  ...SYSTEM_FLAGS,
  part: { value: 'NAME', help: 'lower (default) or upper' },
  unitDiagonal: { help: 'take the diagonal as ones' },
  transpose: { help: 'solve with the transpose of that triangle' },
  strategy: { value: 'NAME', help: 'a name from `sparseloom strategies` (default auto)' },
  repeat: { value: 'N', isNumber: true, help: 'solves to take the median time of (default 1)' },
  ...IMPORT_FLAG,
  ...MATRIX_FLAGS,
  ...MPI_FLAG,
  blockSize: { value: 'N', isNumber: true, help: 'under --mpi, the rows of a block (default 1024)' },
} as const

/** A substitution's backward error is a few roundings. One past the root of a rounding means that x is wrong. */
const MAX_BACKWARD_ERROR = { double: 2 ** -26, single: 2 ** -12 }

const PREDICTED_RANKS = [1, 2, 4, 16, 64, 256]

// Not exported in place: TypeScript leaves the extension of an import() inside a default export as it is.
const trsvCommand = command({
  summary: 'Solve with a triangle of A, and time it',
  operands: ['MATRIX'],
  flags: FLAGS,
  async run([operand], flags) {
    const { part, unitDiagonal, transpose, strategy, threads, backend, out } = flags
    const repeat = integerOption(flags.repeat ?? 1, 'repeat', 1)
    if (flags.mpi ? transpose : flags.blockSize)
      throw usageError(flags.mpi ? '--transpose is not for --mpi.' : '--block-size is for --mpi.')
    await importAll(flags.import)
    if (flags.mpi) {
      const { onAllRanks } = await import('../mpi.ts')
      return onAllRanks(operand, flags, (system) => distributed(system, flags, repeat))
    }
    const { A, b: given, ...words } = await loadSystem(operand, flags)
    const options = { part, unitDiagonal, transpose, strategy } as TriangularOptions
    const rt = await createRuntime({ threads, backend } as RuntimeOptions)
    try {
      const T = await rt.triangular(A, options)
      const [b, x] = [rt.vector(A.rows), rt.vector(A.rows)]
      b.set(given)
      const { ms: solveMs } = await timeRuns(() => T.solve(b, x), repeat)
      if (out) await saveVector(out, x)
      const { stats } = T
      const lines = [
        [
          'strategy',
          `${stats.strategy} on ${rt.backend === 'gpu' ? 'the GPU' : plural(stats.threads, 'thread')}`,
        ],
        [
          'schedule',
          `${plural(stats.levels, 'level')}, ${plural(stats.tasks, 'task')}, ${plural(stats.syncs, 'sync')}`,
        ],
        ...(stats.dispatches === undefined ? [] : [['dispatches', count(stats.dispatches)]]),
      ]
      return outputOf(
        {
          ...stats,
          backwardError: backwardError(A, b, x, { ...options, isSingle: rt.backend === 'gpu' }),
          solveMs,
        },
        lines,
        words,
        rt.backend === 'gpu',
        out,
      )
    } finally {
      await rt.close()
    }
  },
})

async function distributed(
  { world, A, b, save, ...words }: DistributedSystem,
  flags: Given<typeof FLAGS>,
  repeat: number,
): Promise<Output> {
  const { unitDiagonal, blockSize, strategy } = flags
  const options = { part: flags.part as 'lower' | 'upper', unitDiagonal }
  const T = await world.triangular(A, { ...options, blockSize, strategy })
  let x = b
  const { ms: solveMs } = await timeRuns(async () => (x = await T.solve(b)), repeat)
  await save(x)
  const { comm } = world
  const wholeX = joined(comm.share(x))
  const own = backwardError(A.local, b, wholeX, {
    ...options,
    first: A.first,
    isSingle: flags.backend === 'gpu',
  })
  const predictedMs = Object.fromEntries(PREDICTED_RANKS.map((ranks) => [ranks, T.predict(ranks)]))
  const { grid, blocks, messages } = T.stats
  const lines = [
    ['layout', `${plural(blocks, 'block')} on ${grid.join(' x ')} ranks, ${plural(messages, 'message')}`],
    [
      'predicted',
      PREDICTED_RANKS.map((ranks) => `${milliseconds(predictedMs[ranks])} on ${ranks}`).join(', '),
    ],
  ]
  const data = {
    ...T.stats,
    ranks: world.size,
    backwardError: comm.reduce(Float64Array.of(own), 'max')[0],
    solveMs,
    predictedMs,
  }
  return outputOf(data, lines, words, flags.backend === 'gpu', flags.out)
}

function outputOf(
  data: Record<'backwardError' | 'inspectMs' | 'solveMs', number>,
  lines: string[][],
  words: SystemWords,
  isSingle: boolean,
  out?: string,
): Output {
  const isRight = data.backwardError <= MAX_BACKWARD_ERROR[isSingle ? 'single' : 'double']
  const text = table([
    ['matrix', words.matrix],
    ['b', words.rhs],
    ...lines,
    [
      'backward error',
      data.backwardError.toExponential(2) + (isRight ? '' : ', far more than rounding explains: x is wrong'),
    ],
    ['time', `${milliseconds(data.inspectMs)} to inspect, ${milliseconds(data.solveMs)} to solve`],
    ...(out ? [['x', out]] : []),
  ])
  return { data: { ...data, rhs: words.rhs }, text, status: isRight ? 0 : 1 }
}

export default trsvCommand
