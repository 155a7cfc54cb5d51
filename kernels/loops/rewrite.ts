/* The loops that write the values of one matrix from those of another with the same pattern. */
import { type Graph, sameItems } from '../../dag/graph.ts'
import { productGraph, triangleGraph } from '../../dag/triangle.ts'
import { requireSquare } from '../../base/checks.ts'
import { asCsr, type CsrMatrix, type Pattern } from '../../matrix/csr.ts'
import { InputError } from '../../base/errors.ts'
import { record } from '../arena.ts'
import { Factorization, type FactorKind, pivotUseOf } from '../factorization.ts'
import { Loop, loopMatrix, requireVector, type RowLoop, touch, touchRows } from '../loop.ts'
import { batchRecords, kernelOf } from '../batches.ts'
import { factorOnDevice, verifyFactors } from '../wgsl/factor.ts'
import { requireSinglePivots } from '../wgsl/single.ts'

/** What a row of a factorisation costs for each unit of the row of a solve: divisions, copies and merges. */
const FACTOR_WEIGHT = 6

/** LU = A on the pattern. The strict lower triangle of `LU` is L, whose diagonal is ones; the rest is U. */
export function ilu0(A: CsrMatrix, LU: CsrMatrix): Loop {
  return factorLoop('ilu0', loopMatrix(A, 'loops.ilu0'), LU)
}

/** L L^T = A on the pattern of A's lower triangle. The upper entries of `L` become zeros. */
export function ic0(A: CsrMatrix, L: CsrMatrix): Loop {
  return factorLoop('ic0', loopMatrix(A, 'loops.ic0'), L)
}

/** B = D A D, for the diagonal matrix D of the vector d. */
export function scale(matrix: CsrMatrix, d: Float64Array, B: CsrMatrix): Loop {
  const A = loopMatrix(matrix, 'loops.scale')
  requireTarget(A, B, 'loops.scale')
  requireVector(d, A.rows, 'd')
  const entries = A.values.length
  const accesses = [
    touchRows('read', A, entries),
    touch('read', d),
    touch('read', d, A),
    touchRows('write', B, entries),
  ]
  const loop: RowLoop = {
    name: 'scale',
    shape: { graph: productGraph(A), accesses },
    async bind({ arena, array, pattern }, batches) {
      const { rowPtr, colIdx } = pattern(A)
      const args = record(arena, 'Rewrite', {
        rowPtr,
        colIdx,
        input: array(A.values),
        output: array(B.values),
        factors: array(d),
      })
      return { kernel: kernelOf('scaleMatrix', args, batchRecords(arena, batches)) }
    },
    onDevice: () => ({
      code(names) {
        const [P, factors] = [names.pattern(A), names.array(d)]
        const finish = `for (var entry = ${P.first('row')}; entry < ${P.end('row')}; entry++) {
          ${names.array(B.values)}[entry] = ${factors}[row] * ${factors}[${P.col('entry')}] * ${names.array(A.values)}[entry];
        }`
        return { finish }
      },
    }),
  }
  return new Loop([loop], [A, B])
}

function factorLoop(kind: FactorKind, A: CsrMatrix, factors: CsrMatrix): Loop {
  requireTarget(A, factors, `loops.${kind}`)
  const graph = factorGraph(A)
  const entries = kind === 'ic0' ? graph.preds.length + A.rows : A.values.length
  const accesses = [
    touchRows('read', A, entries),
    touchRows('reread', factors, entries, lowerOf(graph)),
    touchRows('write', factors, entries),
  ]
  const loop: RowLoop = {
    name: kind,
    shape: { graph, accesses },
    async bind({ arena, array, pattern }, batches) {
      const factorization = new Factorization(arena, kind, pattern(A), batches)
      const aim = (): void => factorization.aim(array(A.values), array(factors.values))
      aim()
      return { kernel: factorization.kernel, reset: aim, verify: () => factorization.verify() }
    },
    onDevice: () => ({
      ...factorOnDevice({ kind, pattern: A, input: A.values, output: factors.values, mirrors: false }),
      admit: () => requireSinglePivots(A, undefined, pivotUseOf(kind)),
      verify: () => verifyFactors(kind, factors),
    }),
  }
  return new Loop([loop], [A, factors])
}

/** A row of either factorisation waits for the same rows as in a solve with the lower triangle. */
function factorGraph(A: Pattern): Graph {
  const graph = triangleGraph(A, 'lower')
  return { ...graph, cost: graph.cost.map((cost) => FACTOR_WEIGHT * cost) }
}

function lowerOf({ size, predPtr, preds }: Graph): Pattern {
  return { rows: size, cols: size, rowPtr: predPtr, colIdx: preds }
}

function requireTarget(A: CsrMatrix, target: CsrMatrix, what: string): void {
  requireSquare(A, what)
  if (asCsr(target) === target && sameItems(A.rowPtr, target.rowPtr) && sameItems(A.colIdx, target.colIdx))
    return
  const message = `${what} writes to a matrix with the pattern of its input, such as { ...A, values: rt.vector(A.values.length) }.`
  throw new InputError('INVALID_ARGUMENT', message)
}
