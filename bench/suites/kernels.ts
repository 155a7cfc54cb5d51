import { lsolve, SparseMatrix } from 'mathjs'
import { type CsrMatrix, gallery, loops, multiply, type Runtime, transpose } from 'sparseloom'
import { backwardError } from '../../kernels/backward-error.ts'
import type { Bench } from '../bench.ts'
import { alternate, type Contestant, fastest, repeated, sampled, timed } from '../measure.ts'
import type { Peer } from '../peers/peers.ts'
import { randomVector } from '../problems.ts'
import { spmvBytes, trsvBytes } from '../traffic.ts'
import { distance, verify } from '../verify.ts'

const SEED = 1
const ROUNDING = 1e-13

/** A forward solve with `auto`, vectors in the caller's order, and what its inspection costs. */
export async function trsv(bench: Bench): Promise<void> {
  const peers = { loop: await bench.peer('loop'), eigen: await bench.peer('eigen') }
  for (const [set, problems] of bench.sets(['large', 'real'], SEED)) {
    const table = bench.table(`Triangular solve, ${set} set (ms; inspection in native solves)`)
    for await (const { name, A } of problems) {
      const first: Contestant = () =>
        bench.withRuntime(async (rt) => (await rt.triangular(A)).stats.inspectMs)
      await bench.withRuntime((rt) =>
        bench.withBaseline(async (old) => {
          const [b, x] = vectorsOf(rt, A)
          const L = await rt.triangular(A)
          const native = await contestantsOf(peers, 'trsv', A, b)
          const oldA = old?.library.fromCsr(A)
          const [oldB, oldX] = old ? vectorsOf(old.rt, A) : []
          const oldL = await old?.rt.triangular(oldA!)
          const { baseline, ...ms } = await alternate(
            {
              ours: repeated(() => L.solve(b, x)),
              baseline: oldL && repeated(() => oldL.solve(oldB!, oldX)),
              ...native,
            },
            bench.options.rounds,
          )
          await verifyAll(name, x, peers, (result) => backwardError(A, b, result))
          if (oldX) verify(`The baseline on ${name}`, backwardError(A, b, oldX), ROUNDING)
          const again =
            (runtime: Runtime, matrix: CsrMatrix): Contestant =>
            async () => {
              using plan = await runtime.triangular(matrix)
              return plan.stats.inspectMs
            }
          const inspection = await alternate(
            { first, again: again(rt, A), baseline: old && again(old.rt, oldA!) },
            3,
          )
          const peer = fastest(ms.loop, ms.eigen)
          table.add({
            matrix: name,
            threads: L.stats.threads,
            ...ms,
            'speed-up': peer / ms.ours,
            '% triad': await bench.share(trsvBytes(A), ms.ours),
            inspection: inspection.again / peer,
            'in a new runtime': inspection.first / peer,
            ...bench.against('solve', ms.ours, baseline),
            ...bench.against('set-up', inspection.again, inspection.baseline),
          })
        }),
      )
    }
    table.summarise('speed-up', 'inspection', 'in a new runtime', ...bench.ratios('solve', 'set-up'))
  }
}

export async function spmv(bench: Bench): Promise<void> {
  const peers = {
    loop: await bench.peer('loop'),
    eigen: await bench.peer('eigen'),
    petsc: await bench.peer('petsc'),
  }
  for (const [set, problems] of bench.sets(['large'], SEED)) {
    const table = bench.table(`Sparse product, ${set} set (ms)`)
    for await (const { name, A } of problems) {
      await bench.withRuntime((rt) =>
        bench.withBaseline(async (old) => {
          const [x, y] = vectorsOf(rt, A)
          const plan = await rt.plan([loops.spmv(A, x, y)])
          const native = await contestantsOf(peers, 'spmv', A, x)
          const [oldX, oldY] = old ? vectorsOf(old.rt, A) : []
          const oldPlan = await old?.rt.plan([old.library.loops.spmv(old.library.fromCsr(A), oldX!, oldY!)])
          const { baseline, ...ms } = await alternate(
            {
              ours: repeated(() => plan.run()),
              baseline: oldPlan && repeated(() => oldPlan.run()),
              ...native,
            },
            bench.options.rounds,
          )
          const expected = multiply(A, x)
          await verifyAll(name, y, peers, (result) => distance(result, expected))
          if (oldY) verify(`The baseline on ${name}`, distance(oldY, expected), ROUNDING)
          table.add({
            matrix: name,
            ...ms,
            'over PETSc': ms.petsc / ms.ours,
            '% triad': await bench.share(spmvBytes(A), ms.ours),
            ...bench.against('product', ms.ours, baseline),
          })
        }),
      )
    }
    table.summarise('over PETSc', ...bench.ratios('product'))
  }
}

/** Eight right-hand sides in one pass, against one. */
export async function many(bench: Bench): Promise<void> {
  const count = 8
  for (const [set, problems] of bench.sets(['large', 'real'], SEED)) {
    const table = bench.table(`Eight right-hand sides, ${set} set (ms)`)
    for await (const { name, A } of problems) {
      await bench.withRuntime(async (rt) => {
        const [[b, x], [B, X]] = [vectorsOf(rt, A), vectorsOf(rt, A, count)]
        const L = await rt.triangular(A)
        const ms = await alternate(
          { one: repeated(() => L.solve(b, x)), eight: repeated(() => L.solveMany(B, X)) },
          bench.options.rounds,
        )
        for (let k = 0; k < count; k++) {
          const column = (M: Float64Array): Float64Array => b.map((_, row) => M[row * count + k])
          verify(`Column ${k} on ${name}`, backwardError(A, column(B), column(X)), ROUNDING)
        }
        table.add({ matrix: name, ...ms, ratio: ms.eight / ms.one })
      })
    }
    table.summarise('ratio')
  }
}

/** The sparse forward solve of mathjs, at a size that it can do. */
export async function mathjs(bench: Bench): Promise<void> {
  const table = bench.table('Triangular solve beside mathjs (ms)')
  const name = 'poisson2d:100'
  const A = gallery(name, { seed: SEED })
  const { rows, rowPtr: ptr, colIdx: index, values } = transpose(A)
  const columns = { ptr: [...ptr], index: [...index], values: [...values], size: [rows, rows] }
  const matrix = (SparseMatrix as unknown as { fromJSON(json: object): math.Matrix }).fromJSON(columns)
  await bench.withRuntime(async (rt) => {
    const [b, x] = vectorsOf(rt, A)
    const L = await rt.triangular(A)
    const rhs = [...b]
    let theirs = lsolve(matrix, rhs)
    const mathjs: Contestant = () => timed(() => (theirs = lsolve(matrix, rhs)))
    const ms = await alternate({ ours: repeated(() => L.solve(b, x)), mathjs }, bench.options.rounds)
    for (const result of [x, Float64Array.from((theirs.toArray() as number[][]).flat())]) {
      verify(`A solve on ${name}`, backwardError(A, b, result), ROUNDING)
    }
    table.add({ matrix: name, ...ms, 'speed-up': ms.mathjs / ms.ours })
  })
}

/** A random input and an output. */
export function vectorsOf(rt: Runtime, { rows }: CsrMatrix, width = 1): [Float64Array, Float64Array] {
  const input = rt.vector(width * rows)
  input.set(randomVector(input.length))
  return [input, rt.vector(input.length)]
}

async function contestantsOf<K extends string>(
  peers: Record<K, Peer | undefined>,
  kernel: 'trsv' | 'spmv',
  A: CsrMatrix,
  input: Float64Array,
): Promise<Record<K, Contestant | undefined>> {
  const entries = Object.entries<Peer | undefined>(peers)
  for (const [, peer] of entries) await peer?.load(A, input.slice())
  const contestants = entries.map(([name, peer]) => [
    name,
    peer && sampled((repeat) => peer.time(kernel, repeat)),
  ])
  return Object.fromEntries(contestants)
}

async function verifyAll(
  name: string,
  ours: Float64Array,
  peers: Record<string, Peer | undefined>,
  errorOf: (result: Float64Array) => number,
): Promise<void> {
  verify(`Our result on ${name}`, errorOf(ours), ROUNDING)
  for (const peer of Object.values(peers))
    if (peer) verify(`${peer.name} on ${name}`, errorOf(await peer.result()), ROUNDING)
}
