import { lstsq } from '../../api/lstsq.ts'
import { normOf } from '../../matrix/scaling.ts'
import type { LstsqOptions } from '../../solvers/least-squares/lstsq.ts'
import { command, count, milliseconds, plural, table } from '../command.ts'
import { loadSystem, MATRIX_FLAGS, SYSTEM_FLAGS, VECTOR_FLAGS } from '../problem.ts'
import { withProgress } from '../progress.ts'
import { saveVector } from '../results.ts'

export default command({
  summary: 'Find the shortest x that minimises |b - A x|',
  operands: ['MATRIX'],
  flags: {
    rhs: SYSTEM_FLAGS.rhs,
    out: SYSTEM_FLAGS.out,
    damp: { value: 'X', isNumber: true, help: 'add X² |x|² to what is minimised (default 0)' },
    method: { value: 'NAME', help: 'qr or lsmr (default: chosen from the matrix)' },
    rtol: {
      value: 'X',
      isNumber: true,
      help: 'how near the residual must be to zero, or to orthogonal to the columns',
    },
    maxiter: { value: 'N', isNumber: true, help: 'the most iterations of LSMR' },
    threads: SYSTEM_FLAGS.threads,
    ...MATRIX_FLAGS,
    ...VECTOR_FLAGS,
  },
  async run([operand], flags) {
    const { damp, method, rtol, maxiter, threads, out } = flags
    const { A, b, ...words } = await loadSystem(operand, flags, true)
    const options = { damp, method, rtol, maxiter, threads } as LstsqOptions
    const start = performance.now()
    const { x, ...result } = await withProgress((onProgress) => lstsq(A, b, { ...options, onProgress }))
    const ms = performance.now() - start
    if (out) await saveVector(out, x, A.dtype)
    const solutionNorm = normOf(x)
    const text = table([
      ['matrix', words.matrix],
      ['b', words.rhs],
      ['method', result.method === 'qr' ? 'qr' : `lsmr, ${plural(result.iterations, 'iteration')}`],
      ...(result.rank === undefined ? [] : [['rank', count(result.rank)]]),
      ['result', result.converged ? 'converged' : 'not converged'],
      [
        '|b - A x|',
        `${result.residualNorm.toPrecision(10)}, which is ${result.residual.toExponential(2)} of |b|`,
      ],
      ['normal residual', result.normalResidual.toExponential(2)],
      ['|x|', solutionNorm.toPrecision(10)],
      ['time', milliseconds(ms)],
      ...(out ? [['x', out]] : []),
    ])
    return {
      data: { ...result, solutionNorm, rhs: words.rhs, ms },
      text,
      status: result.converged ? 0 : 1,
    }
  },
})
