import { type CsrMatrix, loops, type Plan, type Runtime } from 'sparseloom'
import type { Bench } from '../bench.ts'
import { alternate, type Contestant, timed } from '../measure.ts'
import { rowSums } from '../problems.ts'
import { distance, verify } from '../verify.ts'

const ITERATIONS = 20

/** An iteration of CG with IC(0) that is written from the public loops, beside the built-in one. */
export async function pipeline(bench: Bench): Promise<void> {
  for (const [set, problems] of bench.sets(['large'], 1)) {
    const table = bench.table(`CG with IC(0) as a user's plan, ${set} set (ms an iteration)`)
    for await (const { name, A } of problems) {
      await bench.withRuntime(async (rt) => {
        const b = rowSums(A)
        const { restart, iterations, x } = await usersCg(rt, A, b)
        const user: Contestant = async () => {
          restart()
          return (await timed(() => iterations.run())) / ITERATIONS
        }
        const builtIn = async (precision: 'mixed' | 'double'): Promise<Contestant> => {
          const solver = await rt.solver(A, { method: 'cg', precond: 'ic0', precision, ordering: 'natural' })
          // The difference of two solves leaves out what a solve does before and after its iterations.
          return async () => {
            const short = await solver.solve(b, { maxiter: ITERATIONS })
            verify(`The plan on ${name}`, distance(x, short.x), 1e-4)
            const long = await solver.solve(b, { maxiter: 3 * ITERATIONS })
            return (long.solveMs - short.solveMs) / (long.iterations - short.iterations)
          }
        }
        const ms = await alternate(
          { user, 'built in': await builtIn('mixed'), 'in double': await builtIn('double') },
          bench.options.rounds,
        )
        table.add({
          matrix: name,
          ...ms,
          ratio: ms.user / ms['built in'],
          'ratio in double': ms.user / ms['in double'],
        })
      })
    }
    table.summarise('ratio', 'ratio in double')
  }
}

async function usersCg(
  rt: Runtime,
  A: CsrMatrix,
  b: Float64Array,
): Promise<{ restart: () => void; iterations: Plan; x: Float64Array }> {
  const [x, r, z, p, q] = Array.from({ length: 5 }, () => rt.vector(A.rows))
  const [rho, last, pq, alpha, beta] = Array.from({ length: 5 }, () => rt.vector(1))
  const L = { ...A, values: new Float64Array(A.values.length) }
  using factorise = await rt.plan([loops.ic0(A, L)])
  await factorise.run()
  const step = [
    loops.trsv(L, r, z),
    loops.dot(z, z, rho),
    loops.scalar(beta, 'rho / last', { rho, last }),
    loops.trsv(L, z, z, { transpose: true }),
    loops.axpby(1, z, beta, p),
    loops.spmv(A, p, q),
    loops.dot(p, q, pq),
    loops.scalar(alpha, 'rho / pq', { rho, pq }),
    loops.scalar(last, 'rho', { rho }),
    loops.axpby(alpha, p, 1, x),
    loops.map(r, 'r - alpha * q', { r, alpha, q }),
  ]
  const iterations = await rt.plan([loops.repeat(step, { times: ITERATIONS })])
  const restart = (): void => {
    for (const vector of [x, p]) vector.fill(0)
    r.set(b)
    last[0] = 1
  }
  return { restart, iterations, x }
}
