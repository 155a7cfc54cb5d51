import { over, plus, root } from '../../runtime/steps/formula.ts'
import { basisIn, scalar, vectorIn } from '../../runtime/steps/operands.ts'
import {
  add,
  append,
  assign,
  copy,
  dot,
  expand,
  project,
  report,
  scale,
  write,
} from '../../runtime/steps/steps.ts'
import { backSubstitute } from './hessenberg.ts'
import { type Method, preconditioned, type System } from './method.ts'

/** The residual is a difference of squares, and means nothing below this many roundings of the first. */
const RESOLUTION = 100

/**
 * Simpler GMRES (Walker and Zhou) as pipelined by Rupp et al. (2016a, Alg. 6). It orthonormalises A r, A v_1, ...,
 * so that R is triangular from the start, and r itself is never updated.
 */
export function pipelinedGmres(
  { space, size: unknowns, M, x, r, rr, multiply, epsilon }: System,
  { restart }: { restart: number },
): Method {
  const length = Math.max(1, Math.min(restart, unknowns))
  const [V, v, w, z] = [basisIn(space, length), vectorIn(space), vectorIn(space), vectorIn(space)]
  const [size, square, xi, first, column] = [scalar(), scalar(), scalar(), scalar(), scalar(length)]
  const [used, ofResidual, weights] = [new Float64Array(1), new Float64Array(1), new Float64Array(length)]
  const [toDirection, direction] = preconditioned(M, z, v)
  return {
    length,
    start: [assign(size, 0), scale(r, over(1, root(rr)), r), copy(v, r)],
    iteration: [
      ...toDirection,
      ...multiply(w, direction),
      project(column, V, size, w),
      expand(w, V, size, column),
      dot(square, w, w),
      assign(size, plus(size, 1)),
      scale(v, over(1, root(square)), w),
      append(V, size, v),
      dot(xi, r, v),
      report(square, xi, column),
    ],
    finish: [
      write(size, used),
      write(first, ofResidual),
      write(column, weights),
      scale(v, first, r),
      expand(v, V, size, column),
      ...toDirection,
      add(x, 1, direction),
    ],
    begin(norm) {
      const R: Float64Array[] = []
      const rhs: number[] = []
      let left = 1
      return {
        observe([square, xi, ...above]) {
          const own = Float64Array.of(...above.slice(0, R.length), Math.sqrt(square))
          if (!(own[R.length] > RESOLUTION * epsilon * Math.hypot(...own)))
            return { norm: norm * Math.sqrt(left), halt: 'breakdown' }
          R.push(own)
          rhs.push(norm * xi)
          left = Math.max(left - xi * xi, RESOLUTION * epsilon)
          return { norm: norm * Math.sqrt(left), halt: left === RESOLUTION * epsilon ? 'spent' : undefined }
        },
        conclude() {
          const eta = backSubstitute(R, rhs)
          used[0] = Math.max(0, eta.length - 1)
          ofResidual[0] = eta[0] ?? 0
          weights.set(eta.subarray(1).map((weight) => -weight))
        },
      }
    },
  }
}
