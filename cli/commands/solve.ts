import { SPMV_FORMATS } from '../../matrix/formats/index.ts'
import { orderingNames } from '../../reorder/orderings.ts'
import { DIRECT_METHODS, isDirect } from '../../solvers/choose.ts'
import type { Trial } from '../../solvers/escalation.ts'
import { METHODS } from '../../solvers/methods/index.ts'
import { FAMILIES } from '../../precond/index.ts'
import { solve, type SolveOptions } from '../../api/solve.ts'
import type { SolveResult } from '../../solvers/solver.ts'
import { command, count, milliseconds, type Output, plural, table } from '../command.ts'
import { type Given, usageError } from '../flags.ts'
import { loadSystem, MATRIX_FLAGS, MPI_FLAG, SYSTEM_FLAGS, type SystemWords } from '../problem.ts'
import { withProgress } from '../progress.ts'
import { saveVector } from '../results.ts'

export const SOLVER_FLAGS = {
  method: {
    value: 'NAME',
    help: `${[...Object.keys(METHODS), ...DIRECT_METHODS].join(', ')} (default: chosen from the matrix)`,
  },
  precond: { value: 'SPEC', help: `${Object.keys(FAMILIES).join(', ')}; with options, as in ilu:1,parts=4` },
  ordering: { value: 'NAME', help: orderingNames.join(', ') },
  strategy: { value: 'NAME', help: "how a preconditioner's sweeps are scheduled (default auto)" },
  format: { value: 'NAME', help: SPMV_FORMATS.join(', ') },
  rtol: { value: 'X', isNumber: true, help: 'the relative residual to reach (default 1e-8)' },
  atol: { value: 'X', isNumber: true, help: 'a norm of the residual that is small enough (default 0)' },
  maxiter: { value: 'N', isNumber: true, help: 'the most iterations (default 10000)' },
  restart: { value: 'N', isNumber: true, help: 'iterations in a cycle of GMRES (default 30)' },
  omega: { value: 'X', isNumber: true, help: 'the relaxation factor of SOR (default 1)' },
  budget: { value: 'N', isNumber: true, help: 'the most entries of a factorisation (default 1e8)' },
  precision: { value: 'NAME', help: 'mixed (default), or double to leave incomplete factors unrounded' },
} as const

const FLAGS = {
  ...SYSTEM_FLAGS,
  ...SOLVER_FLAGS,
  ...MATRIX_FLAGS,
  ...MPI_FLAG,
  overlap: {
    value: 'N',
    isNumber: true,
    help: "under --mpi, layers of other ranks' rows in each block (default 0)",
  },
} as const

/** The solver's options among the flags that were given. */
export function solverOptions(flags: Given<typeof SOLVER_FLAGS>): SolveOptions {
  return Object.fromEntries(Object.entries(flags).filter(([key]) => key in SOLVER_FLAGS))
}

// Not exported in place: TypeScript leaves the extension of an import() inside a default export as it is.
const solveCommand = command({
  summary: 'Solve A x = b',
  operands: ['MATRIX'],
  flags: FLAGS,
  async run([operand], flags) {
    const { threads, backend, overlap, out } = flags
    if (flags.mpi) {
      const { onAllRanks } = await import('../mpi.ts')
      return onAllRanks(operand, flags, async ({ world, A, b, save, ...words }) => {
        const solver = await world.solver(A, { ...(solverOptions(flags) as object), overlap })
        const result = await (world.rank === 0
          ? withProgress((onProgress) => solver.solve(b, { onProgress }))
          : solver.solve(b))
        await save(result.x)
        return outputOf(result, words, out)
      })
    }
    if (overlap !== undefined)
      throw usageError('--overlap is for --mpi. In one process, try --precond ras,overlap=1.')
    const { A, b, ...words } = await loadSystem(operand, flags, true)
    const options = { ...solverOptions(flags), threads, backend } as SolveOptions
    const result = await withProgress((onProgress) => solve(A, b, { ...options, onProgress }))
    if (out) await saveVector(out, result.x, A.dtype)
    return outputOf(result, words, out)
  },
})

function outputOf(
  result: Omit<SolveResult, 'tried'> & { tried?: Trial[]; ranks?: number },
  words: SystemWords,
  out?: string,
): Output {
  const {
    converged,
    reason,
    iterations,
    method,
    precond,
    shift,
    backend,
    threads,
    ranks,
    tried = [],
  } = result
  const place =
    backend === 'gpu'
      ? [backend]
      : [backend, ...(ranks ? [plural(ranks, 'rank')] : []), plural(threads, 'thread')]
  const trial = (own: Trial): string => `${nameOf(own)} on the ${own.backend}: ${own.reason}`
  const text = table([
    ['matrix', words.matrix],
    ['b', words.rhs],
    ...tried.slice(0, -1).map((own) => ['tried', trial(own)]),
    ['method', `${nameOf({ method, precond })}${shift ? `, diagonal shifted by ${shift} of itself` : ''}`],
    ['ran on', place.join(', ')],
    [
      'result',
      `${converged ? 'converged' : 'not converged'}${reason === 'converged' ? '' : ` (${reason})`} after ${count(iterations)} iterations`,
    ],
    ['residual', result.residual.toExponential(2)],
    ['backward error', result.backwardError.toExponential(2)],
    ...(result.errorEstimate === undefined
      ? []
      : [['estimated error', result.errorEstimate.toExponential(0)]]),
    ['time', `${milliseconds(result.setupMs)} to set up, ${milliseconds(result.solveMs)} to solve`],
    ...(out ? [['x', out]] : []),
  ])
  return {
    data: { ...result, x: undefined, history: undefined, rhs: words.rhs },
    text,
    status: converged ? 0 : 1,
  }
}

function nameOf({ method, precond }: Pick<Trial, 'method' | 'precond'>): string {
  return isDirect(method) ? method : `${method} with ${precond}`
}

export default solveCommand
