/* What the tests run in the page. */
import { createRuntime, Dag, gallery, InputError, loops, multiply, readMatrix } from 'sparseloom'
import { createHostedRuntime } from 'sparseloom/hosted'

const create = (isHosted, options) => (isHosted ? createHostedRuntime : createRuntime)(options)

const ones = (length) => new Float64Array(length).fill(1)

const errorOf = (x) => x.reduce((worst, value) => Math.max(worst, Math.abs(value - 1)), 0)

window.checks = {
  async solve({ isHosted, backend, matrix, strategy, precond = 'ic0' }) {
    const A = gallery(matrix)
    await using rt = await create(isHosted, { backend, threads: 2 })
    using solver = await rt.solver(A, { method: 'cg', precond, rtol: 1e-10, strategy })
    const result = await solver.solve(multiply(A, ones(A.rows)))
    return { team: rt.threads, used: result.threads, backend: result.backend, error: errorOf(result.x) }
  },

  async grow() {
    await using rt = await createRuntime()
    const early = rt.vector(3).fill(7)
    const late = rt.vector(10_000_000)
    return { hasGrown: late.buffer !== early.buffer, early: [...early] }
  },

  /** Runs a kernel that fails on the page's thread while a worker waits for it, and then one that does not. */
  async recover() {
    await using rt = await createRuntime({ threads: 2 })
    const from = Array.from({ length: 2000 }, (_, node) => node)
    const dag = Dag.fromEdges(
      4000,
      from,
      from.map((node) => 3999 - node),
    )
    const args = { where: rt.vector(4000), failing: rt.vector(1) }
    const module = new URL('./kernel.js', import.meta.url)
    using plan = await rt.plan([loops.custom({ dag, module, args, costs: 1e4 })], { strategy: 'levelset' })
    const code = await plan.run().catch((error) => error.code)
    args.failing[0] = -1
    await plan.run()
    return { code, places: [...new Set(args.where)].sort() }
  },

  async steal() {
    await using rt = await createRuntime({ threads: 2 })
    const args = { where: new Int32Array(400), pause: Float64Array.of(50) }
    const kernel = (node, { where, pause }) => {
      for (const end = performance.now() + pause[0]; performance.now() < end;);
      where[node] += globalThis.document ? 1 : 2
    }
    const dag = Dag.fromEdges(400, [], [])
    using plan = await rt.plan([loops.custom({ dag, kernel, args })])
    const code = await plan.run({ signal: AbortSignal.timeout(100) }).catch((error) => error.code)
    args.pause[0] = 4
    await plan.run()
    return { code, places: [...new Set(args.where)].sort() }
  },

  async interrupt() {
    const A = gallery('poisson2d:200')
    await using rt = await createHostedRuntime()
    const controller = new AbortController()
    const options = {
      precond: 'none',
      rtol: 0,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    }
    const aborted = await rt.solve(A, ones(A.rows), options).catch((error) => error.code)
    const refusal = await rt.solver(A, { method: 'gc' }).catch((error) => error)
    return { aborted, isInputError: refusal instanceof InputError, place: refusal.place }
  },

  async read() {
    const { body } = new Response('%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 2.5\n')
    return [...(await readMatrix(body)).values]
  },

  start: () => createHostedRuntime().catch((error) => error.code),
}
