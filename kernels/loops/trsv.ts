import { listOfItems } from '../../dag/graph.ts'
import { sweepOrder, type Triangle, triangleGraph } from '../../dag/triangle.ts'
import { requireSquare } from '../../base/checks.ts'
import type { CsrMatrix, Pattern } from '../../matrix/csr.ts'
import { booleanOption, checkOptions, oneOf } from '../../base/options.ts'
import { transposePattern } from '../../matrix/structure.ts'
import { reals, record, upload } from '../arena.ts'
import {
  type Binder,
  type BoundLoop,
  type CpuLoop,
  Loop,
  loopMatrix,
  requireVector,
  type RowLoop,
  type PackRequest,
  touch,
  touchRows,
} from '../loop.ts'
import { type RowBatches } from '../batches.ts'
import { verifyFinite } from '../suspect.ts'
import type { DeviceLoop } from '../wgsl/code.ts'
import { requireSinglePivots, verifySingle } from '../wgsl/single.ts'
import { substitutionOnDevice } from '../wgsl/substitution.ts'
import { rightHandSide } from './plain-arrays.ts'

/** Which triangle of a matrix a solve uses. */
export interface TrsvOptions {
  /** The triangle of the matrix to solve with; the other is ignored. Default 'lower'. */
  readonly part?: Triangle
  /** Take the diagonal as ones, whether it is stored or not. */
  readonly unitDiagonal?: boolean
  /** Solve with the transpose of that triangle. */
  readonly transpose?: boolean
  /** Gather along rows, or scatter along columns. Default: rows, unless the strategy is a push form. */
  readonly by?: 'rows' | 'columns'
}

export const TRSV_OPTIONS = ['part', 'unitDiagonal', 'transpose', 'by']

/** A substitution whose vectors can change from run to run. */
export interface Substitution extends BoundLoop {
  /** Whether `width` may be more than 1. */
  readonly takesMany: boolean
  /** Sets the vectors, which are in the arena and hold `width` interleaved systems. */
  aim(b: Float64Array, x: Float64Array, width: number): void
}

const WHAT = 'the triangular solve'
export const TRSV_PIVOTS = {
  what: WHAT,
  remedy: 'If the diagonal is meant to be ones, pass unitDiagonal: true.',
}

/** x = T^-1 b, for a triangle T of the matrix. b and x may be the same array. */
export function trsv(
  matrix: CsrMatrix,
  b: Float64Array | readonly number[],
  x: Float64Array,
  options: TrsvOptions = {},
): Loop {
  checkOptions(options, TRSV_OPTIONS, 'loops.trsv')
  const A = loopMatrix(matrix, 'loops.trsv')
  const { name, shape, sweeps, bind, gathers, between } = substitution(A, options)
  b = rightHandSide(b, A.rows)
  requireVector(x, A.rows, 'x')
  const loop: RowLoop = {
    name,
    sweeps,
    shape: {
      ...shape,
      accesses: [...shape.accesses, touch('read', b), touch('reread', x, gathers), touch('write', x)],
    },
    async bind(binder, batches) {
      const bound = await bind(binder, batches)
      bound.aim(binder.array(b), binder.array(x), 1)
      return bound
    },
    onDevice: () => between(b, x),
  }
  if (!sweeps?.pivots || sweeps.transpose) return new Loop([loop], [A])
  const triangle = sweeps.entries as Triangle
  const keepingSumsIn = (y: Float64Array): CpuLoop => ({
    name,
    sweeps,
    shape: { ...loop.shape, accesses: [...loop.shape.accesses, touch('write', y)] },
    async bind(binder, batches) {
      const bound = await pulling(
        binder,
        batches,
        sweeps,
        triangle === 'lower' ? 'start' : 'end',
        binder.array(y),
      )
      bound.aim(binder.array(b), binder.array(x), 1)
      return bound
    },
  })
  return new Loop([{ ...loop, solve: { triangle, b, x, keepingSumsIn } }], [A])
}

/** The loop of a triangular solve, without its vectors. */
interface SubstitutionLoop extends CpuLoop<Substitution> {
  /** The pattern within which a row reads x. */
  readonly gathers: Pattern
  between(b: Float64Array, x: Float64Array): DeviceLoop
}

export function substitution(A: CsrMatrix, options: TrsvOptions): SubstitutionLoop {
  requireSquare(A, 'A triangular solve')
  const part = oneOf(options.part ?? 'lower', ['lower', 'upper'], 'part')
  const transpose = booleanOption(options.transpose ?? false, 'transpose')
  const pivots = booleanOption(options.unitDiagonal ?? false, 'unitDiagonal') ? undefined : TRSV_PIVOTS
  const by = options.by === undefined ? undefined : oneOf(options.by, ['rows', 'columns'], 'by')

  const byRows: PackRequest = { matrix: A, transpose, entries: transpose ? opposite(part) : part, pivots }
  const triangle = byRows.entries as Triangle
  const byColumns: PackRequest = {
    ...byRows,
    transpose: !transpose,
    entries: opposite(triangle),
    scatters: true,
  }
  const readsColumns = transpose !== (by === 'columns')
  const transposed = transpose || readsColumns ? transposePattern(A) : A
  const gathers = transpose ? transposed : A
  const graph = triangleGraph(gathers, triangle)
  const values = touchRows('read', A, graph.preds.length + A.rows, readsColumns ? transposed : 'own')
  const from = triangle === 'lower' ? 'start' : 'end'
  return {
    name: 'trsv',
    sweeps: by === 'columns' ? undefined : byRows,
    gathers,
    between: (b, x) => ({
      ...substitutionOnDevice(
        { pattern: A, transpose, triangle, pivots: !!pivots, values: A.values, b, x },
        graph.predPtr,
      ),
      admit: (valuesOf) => pivots && requireSinglePivots(A, valuesOf(A), pivots),
      verify: () => verifySingle('The triangular solve', x),
    }),
    shape: { graph, rowOf: sweepOrder(A.rows, triangle), accesses: [values] },
    bind: (binder, batches) =>
      (by ? by === 'columns' : binder.prefersPush(A))
        ? pushing(binder, batches, byColumns, from)
        : pulling(binder, batches, byRows, from),
  }
}

function opposite(triangle: Triangle): Triangle {
  return triangle === 'lower' ? 'upper' : 'lower'
}

/** With `sums`, it leaves there the strict triangle times x. */
async function pulling(
  binder: Binder,
  batches: RowBatches,
  request: PackRequest,
  from: 'start' | 'end',
  sums?: Float64Array,
): Promise<Substitution> {
  const { arena } = binder
  const pass = await binder.pack(request, batches)
  const op = sums ? 'solveKeeping' : request.pivots ? 'solve' : 'solveUnit'
  const args = record(arena, 'Sweep', { isWarm: Number(pass.isWarm), y: sums })
  const provisional: (typeof args)[] = []
  let vectors: [Float64Array, Float64Array]
  return {
    kernel: pass.kernel(op, args),
    takesMany: true,
    rehearsal(scratch) {
      if (!provisional[scratch]) {
        const x = reals(arena, request.matrix.rows)
        provisional[scratch] = record(arena, 'Sweep', { x, b: args.get('b') })
      }
      return pass.kernel(op, provisional[scratch])
    },
    aim(b, x, width) {
      vectors = [b, x]
      args.set({ b, x, width, rows: request.matrix.rows, suspect: 0 })
      provisional.forEach((other) => other.set({ b }))
    },
    verify: () => verifyFinite(args, 'The triangular solve', { b: vectors[0] }, vectors[1], from),
  }
}

async function pushing(
  binder: Binder,
  batches: RowBatches,
  request: PackRequest,
  from: 'start' | 'end',
): Promise<Substitution> {
  const { arena } = binder
  const pass = await binder.pack(request, batches)
  const [local, shared] = [reals(arena, request.matrix.rows), reals(arena, request.matrix.rows)]
  const home = upload(
    arena,
    listOfItems(batches).map((batch) => batches.thread[batch]),
  )
  const args = record(arena, 'Push', { local, shared, home })
  let vectors: [Float64Array, Float64Array]
  return {
    kernel: pass.kernel(request.pivots ? 'pushSolve' : 'pushSolveUnit', args),
    takesMany: false,
    aim(b, x) {
      vectors = [b, x]
      args.set({ b, x, suspect: 0 })
    },
    verify: () => verifyFinite(args, 'The triangular solve', { b: vectors[0] }, vectors[1], from),
    reset: () => [local, shared].forEach((sums) => sums.fill(0)),
  }
}
