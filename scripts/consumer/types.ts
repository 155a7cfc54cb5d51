// Compiled against the installed package, strictly and with no other types installed.
import {
  createRuntime,
  fromCsr,
  type SolveOptions,
  type StrategyName,
  gallery,
  loops,
  solve,
  type SolveResult,
  strategies,
} from 'sparseloom'
import { createHostedRuntime } from 'sparseloom/hosted'
import { factorSync, solveSync } from 'sparseloom/sync'

const A = gallery('poisson2d:10')
await using rt = await createRuntime({ threads: 2 })
const [b, x] = [rt.vector(A.rows), rt.vector(A.rows)]
using plan = await rt.plan([loops.trsv(A, b, x)], { strategy: strategies()[0].name })
await plan.run()

await using hosted = await createHostedRuntime()
using solver = await hosted.solver(A, { method: 'cg' })
export const results: SolveResult[] = [await solve(A, b), await solver.solve(b)]

// @ts-expect-error There is no such method.
await solve(A, b, { method: 'gc' })
// @ts-expect-error A function cannot be sent to the host.
await hosted.solver(A, { precond: () => {} })

declare const text: string
declare const options: SolveOptions
const big = new BigInt64Array(1)
export const x0: Float64Array = factorSync(fromCsr({ rows: 0, rowPtr: big, colIdx: big, values: [] })).solve(
  b,
)
solveSync(gallery(text), b, { precond: text, strategy: text })
solveSync(gallery(`poisson3d:${A.rows}`), b, {
  precond: 'ilu:1,parts=4',
  strategy: 'levelset' satisfies StrategyName,
})
await solve(gallery('fem2d:30x20'), b, options)
await solve(A, b, { ...options, onProgress: ({ iteration }) => iteration.toFixed() })
await solve(A, b, { precond: { name: 'ilut', drop: 1e-4, ordering: 'amd' }, strategy: 'my-own' })
await solve(A, b, { precond: { name: text, anything: 1 } })
await solve(A, b, { precond: { name: 'amg', nullSpace: [b] } })
await solve(A, b, { precond: text ? 'auto' : 'ic0' })
await rt.solver(A, { precond: (input, output) => output.set(input) })

// @ts-expect-error There is no such problem.
gallery('poison2d:10')
// @ts-expect-error There is no such preconditioner.
await solve(A, b, { precond: 'ilu00' })
// @ts-expect-error The same, as an object.
await hosted.solve(A, b, { precond: { name: 'ilu00' } })
// @ts-expect-error It has no such option.
await rt.solver(A, { precond: { name: 'ilut', dorp: 1e-4 } })
// @ts-expect-error The option has no such value.
solveSync(A, b, { precond: { name: 'amg', cycle: 'x' } })
// @ts-expect-error There is no such option.
await solve(A, b, { precond: 'ic0', rtoll: 1 })
