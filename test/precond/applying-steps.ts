import { afterAll } from 'vitest'
import { TiledOperations } from '../../runtime/cpu/tiled/operations.ts'
import { Engine } from '../../runtime/engine.ts'
import { recipeOf } from '../../precond/index.ts'
import { Scope } from '../../runtime/memory.ts'
import { vectorIn } from '../../runtime/steps/operands.ts'
import { randomVector } from '../support/matrices.ts'

const engine = await Engine.create({ threads: 1, backend: 'cpu' })
afterAll(() => engine.close())

/** M^-1 r, computed into a vector that held NaN. */
export function applied(M, r, apply = M.apply): Promise<Float64Array> {
  return engine.borrow(async (scope) => {
    const ops = new TiledOperations(engine, scope)
    const [from, to] = [vectorIn(M.space), vectorIn(M.space)]
    const z = new Float64Array(r.length).fill(NaN)
    await ops.run(M.load(new Float64Array(0), 0))
    ops.write(from, r, 1)
    ops.write(to, z, 1)
    await ops.run(apply(to, from))
    await ops.read(to, z, 1)
    return z
  })
}

export const inner = (u, v) => u.reduce((sum, value, i) => sum + value * v[i], 0)

/** u . M^-1 v - v . M^-1 u for random vectors, relative to their norms in M^-1. NaN if M is indefinite on them. */
export async function asymmetryOf(M): Promise<number> {
  const [u, v] = [1, 2].map((seed) => randomVector(M.space.pattern.rows, seed))
  const [Mu, Mv] = [await applied(M, u), await applied(M, v)]
  return Math.abs(inner(u, Mv) - inner(v, Mu)) / (Math.sqrt(inner(u, Mu)) * Math.sqrt(inner(v, Mv)))
}

/** The preconditioner of a matrix, as a solver would set it up. */
export async function preconditionerOf(spec, A, budget = Infinity) {
  const context = { budget, precision: 'mixed', engine, scope: new Scope(engine.heap), pacer: engine.pacer }
  return recipeOf(spec).create(A, context)
}
