import { over, plus, root } from '../../runtime/steps/formula.ts'
import { basisIn, scalar, vectorIn } from '../../runtime/steps/operands.ts'
import { add, append, assign, dot, expand, project, report, scale, write } from '../../runtime/steps/steps.ts'
import { Hessenberg } from './hessenberg.ts'
import type { Method, System } from './method.ts'

/**
 * Restarted GMRES (Saad and Schultz 1986), preconditioned from the right. Gram-Schmidt is classical, which
 * takes two passes over the basis; what it loses in orthogonality, the true residual at a restart puts right.
 * The flexible form (Saad 1993) keeps the preconditioned vectors too, so M may change from one to the next.
 *
 * Where M is two sweeps, the first need not wait for the norm of the new vector. It runs as the vector is
 * orthogonalised, so a thread that sweeps alone leaves the others work meanwhile.
 */
export function gmres(
  { space, size: unknowns, M, x, b, r, rr, multiply }: System,
  { restart, isFlexible = false }: { restart: number; isFlexible?: boolean },
): Method {
  const length = Math.max(1, Math.min(restart, unknowns))
  const [V, z] = [basisIn(space, length), vectorIn(space)]
  const Z = basisIn(space, length)
  const [size, h] = [scalar(), scalar(length)]
  const [used, y] = [new Float64Array(1), new Float64Array(length)]
  const inverse = over(1, root(rr))
  const halves = isFlexible ? undefined : M.halves
  const ahead = halves?.forward(z, r) ?? []
  const extension = halves
    ? [append(V, size, r, inverse), ...halves.backward(z), ...multiply(r, z), scale(r, inverse, r)]
    : [
        scale(r, inverse, r),
        append(V, size, r),
        ...M.apply(z, r),
        ...(isFlexible ? [append(Z, size, z)] : []),
        ...multiply(r, z),
      ]
  return {
    length,
    start: [assign(size, 0), ...ahead],
    iteration: [
      assign(size, plus(size, 1)),
      ...extension,
      project(h, V, size, r),
      expand(r, V, size, h),
      dot(rr, r, r),
      ...ahead,
      report(rr, h),
    ],
    finish: [
      write(size, used),
      write(h, y),
      scale(r, 0, b),
      expand(r, isFlexible ? Z : V, size, h),
      ...(isFlexible ? [add(x, -1, r)] : [...M.apply(z, r), add(x, -1, z)]),
    ],
    begin(norm) {
      const H = new Hessenberg(norm)
      const concludeAt = (iterations: number): void => {
        used[0] = iterations
        y.set(H.solution(iterations))
      }
      return {
        observe(report) {
          const grows = H.add(report.subarray(1), Math.sqrt(report[0]))
          return { norm: H.residual, halt: grows ? undefined : 'breakdown' }
        },
        conclude: () => concludeAt(H.size),
        concludeAt,
      }
    },
  }
}
