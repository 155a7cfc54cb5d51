import { eigs } from '../../api/eigs.ts'
import type { EigsOptions, EigsResult } from '../../solvers/eigen/options.ts'
import { command, milliseconds, plural, table } from '../command.ts'
import { usageError } from '../flags.ts'
import { describeSystem, loadAnyMatrix, MATRIX_FLAGS, SYSTEM_FLAGS } from '../problem.ts'
import { requireWritable, saveColumns } from '../results.ts'

export default command({
  summary: 'Find a few eigenvalues of A x = λ x, or of A x = λ M x',
  operands: ['MATRIX'],
  flags: {
    k: { value: 'N', isNumber: true, help: 'how many; also written -k (default 6)' },
    mass: { value: 'FILE', help: 'the matrix M' },
    which: { value: 'END', help: 'smallest (default) or largest; or above or below --sigma' },
    sigma: { value: 'X', help: 'find those nearest to X, or to RE,IM' },
    method: {
      value: 'NAME',
      help: 'shift-invert, lanczos, krylov-schur, lobpcg (default: chosen from the problem)',
    },
    precond: { value: 'SPEC', help: 'for lobpcg (default amg)' },
    rtol: { value: 'X', isNumber: true, help: 'the relative residual to reach (default 1e-10)' },
    maxiter: { value: 'N', isNumber: true, help: 'the most iterations' },
    out: {
      value: 'FILE',
      help: 'where to write the vectors, as columns: .mtx, .npy, .txt, .csv, or - to print them',
    },
    threads: SYSTEM_FLAGS.threads,
    ...MATRIX_FLAGS,
  },
  async run([operand], flags) {
    const { k, mass, which, method, precond, rtol, maxiter, out, threads } = flags
    if (operand === '-' && mass === '-')
      throw usageError('The matrix and --mass cannot both be standard input.')
    if (out) requireWritable(out, 'set of vectors')
    const sigma = flags.sigma === undefined ? undefined : shiftIn(flags.sigma)
    const A = await loadAnyMatrix(operand, flags)
    const M = mass ? await loadAnyMatrix(mass, { ...flags, variable: undefined }) : undefined
    const start = performance.now()
    const options = { k, M, which, sigma, method, precond, rtol, maxiter, threads } as EigsOptions
    const { vectors, ...result } = await eigs(A, options)
    const ms = performance.now() - start
    if (out) await saveColumns(out, vectors, result.dtype)

    const values = valuesOf(result)
    const verdict = !result.converged
      ? 'not converged'
      : result.counted
        ? 'converged, with none missed,'
        : 'converged'
    const summary = table([
      ['matrix', describeSystem(operand, { ...A, entries: A.colIdx.length }).matrix],
      ...(mass ? [['mass', mass]] : []),
      ['method', result.method],
      ['result', `${verdict} after ${plural(result.iterations, 'iteration')}`],
      ['time', milliseconds(ms)],
      ...(out ? [['vectors', out]] : []),
    ])
    const rows = values.map((value, j) => [j + 1, shown(value), result.residuals[j].toExponential(1)])
    return {
      data: { ...result, values, residuals: [...result.residuals], ms },
      text: `${summary}\n\n${table([['', 'eigenvalue', 'residual'], ...rows])}`,
      status: result.converged ? 0 : 1,
    }
  },
})

function shiftIn(text: string): [number, number] {
  const [re, im = 0, ...rest] = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)))
  if (rest.length === 0 && Number.isFinite(re) && Number.isFinite(im)) return [re, im]
  throw usageError(`--sigma needs a number, or two with a comma between, but got '${text}'.`)
}

/** Numbers, or for an unsymmetric problem [real, imaginary] pairs. */
function valuesOf({ values, residuals, symmetric }: Omit<EigsResult, 'vectors'>): (number | number[])[] {
  return Array.from(residuals, (_, j) => (symmetric ? values[j] : [values[2 * j], values[2 * j + 1]]))
}

function shown(value: number | number[]): string {
  const [re, im = 0] = [value].flat()
  return re.toPrecision(10) + (im === 0 ? '' : ` ${im < 0 ? '-' : '+'} ${Math.abs(im).toPrecision(10)}i`)
}
