import { independentGraph, listOfItems } from '../../dag/graph.ts'
import { ROW_COST } from '../../dag/machine.ts'
import { productGraph, type Triangle } from '../../dag/triangle.ts'
import type { CsrMatrix, Pattern } from '../../matrix/csr.ts'
import { InputError } from '../../base/errors.ts'
import { layoutOf, SPMV_FORMATS, type SpmvFormat } from '../../matrix/formats/index.ts'
import { checkOptions, oneOf } from '../../base/options.ts'
import { transposePattern } from '../../matrix/structure.ts'
import { record, type Records, upload } from '../arena.ts'
import { PRODUCT_OPS } from '../formatted.ts'
import {
  type CpuLoop,
  Loop,
  loopMatrix,
  type PackRequest,
  requireDistinct,
  requireVector,
  type RowLoop,
  touch,
  touchRows,
} from '../loop.ts'
import { type Kernel, kernelOf, batchRecords, type RowBatches } from '../batches.ts'
import { type Entries } from '../packed-rows.ts'
import { verifyFinite } from '../suspect.ts'
import { productOnDevice } from '../wgsl/product.ts'
import { verifySingle } from '../wgsl/single.ts'

/** How a product with a sparse matrix is formed. */
export interface SpmvOptions {
  /** Gather along rows (the default), or scatter along columns. */
  readonly by?: 'rows' | 'columns'
  /** How the matrix is held, for a product by rows. Default 'auto'. */
  readonly format?: SpmvFormat
}

const WHAT = 'The product'

/** y = A x */
export function spmv(matrix: CsrMatrix, x: Float64Array, y: Float64Array, options: SpmvOptions = {}): Loop {
  checkOptions(options, ['by', 'format'], 'loops.spmv')
  const by = oneOf(options.by ?? 'rows', ['rows', 'columns'], 'by')
  const format = oneOf(options.format ?? 'auto', SPMV_FORMATS, 'format')
  if (by === 'columns' && format !== 'auto') {
    const message = `format '${format}' is for products by rows. Leave out \`by\` or \`format\`.`
    throw new InputError('INVALID_OPTION', message, { option: 'format' })
  }
  const A = loopMatrix(matrix, 'loops.spmv')
  requireVector(x, A.cols, 'x')
  requireVector(y, A.rows, 'y')
  requireDistinct(x, y, 'loops.spmv')
  const [first, ...rest] = by === 'rows' ? [gathering(A, x, y, format)] : [clearing(y), scattering(A, x, y)]
  const without = (triangle: Triangle): CpuLoop =>
    (by === 'rows' ? gatheringRest : scattering)(A, x, y, triangle)
  const product = format === 'auto' ? { matrix: A, x, y, loops: 1 + rest.length, without } : undefined
  return new Loop([{ ...first, product }, ...rest], [A])
}

/** Adds to y the product with all of A but a strict triangle. */
function gatheringRest(A: CsrMatrix, x: Float64Array, y: Float64Array, skipped: Triangle): CpuLoop {
  const accesses = [touchRows('read', A, A.values.length), touch('read', x, A), touch('write', y)]
  const graph = productGraph(A)
  return {
    name: 'spmv',
    shape: { graph: { ...graph, cost: graph.cost.map((cost) => (cost + ROW_COST) / 2) }, accesses },
    async bind(binder, batches) {
      const entries = skipped === 'lower' ? 'upper+diagonal' : 'lower+diagonal'
      const pass = await binder.pack({ matrix: A, transpose: false, entries, isProduct: true }, batches)
      const args = record(binder.arena, 'Sweep', { x: binder.array(x), y: binder.array(y) })
      return {
        kernel: pass.kernel('multiplyAdd', args),
        verify: () => verifyFinite(args, WHAT, { x: binder.array(x) }, binder.array(y)),
      }
    },
  }
}

function gathering(A: CsrMatrix, x: Float64Array, y: Float64Array, format: SpmvFormat): RowLoop {
  const layout = layoutOf(A, format)
  const accesses = [touchRows('read', A, A.values.length), touch('read', x, A), touch('write', y)]
  return {
    name: 'spmv',
    shape: { graph: productGraph(A), accesses },
    async bind(binder, batches) {
      // What a sweep already holds is read from there. The rest is packed for the product, which starts with it.
      const swept = layout ? [] : binder.sweptParts(A)
      const distances = format === 'auto' && swept.length === 0 ? binder.diagonalsOf(A) : undefined
      const own: PackRequest = {
        matrix: A,
        transpose: false,
        entries: entriesBeside(swept),
        layout,
        distances,
      }
      const op = distances ? 'multiplyDiagonals' : PRODUCT_OPS[format]
      const vectors = { x: binder.array(x), y: binder.array(y) }
      const parts: { kernel: Kernel; args: Records<'Sweep'> }[] = []
      for (const request of [own, ...swept]) {
        const pass = await binder.pack({ ...request, isProduct: true }, batches)
        const fields = {
          ...vectors,
          isWarm: Number(pass.isWarm),
          pivots: Number(request.pivots !== undefined),
        }
        const args = record(binder.arena, 'Sweep', fields)
        parts.push({ kernel: pass.kernel(request === own ? op : 'accumulate', args), args })
      }
      return {
        kernel: (batch, emit) => parts.forEach(({ kernel }) => kernel(batch, emit)),
        verify: () => verifyFinite(parts.at(-1)!.args, WHAT, { x: vectors.x }, vectors.y),
      }
    },
    onDevice: () => ({
      ...productOnDevice({ pattern: A, values: A.values, x, y }, format),
      verify: () => verifySingle(WHAT, y),
    }),
  }
}

/** The entries that none of some swept parts has. */
function entriesBeside(parts: readonly PackRequest[]): Entries {
  const [hasLower, hasUpper] = ['upper', 'lower'].map((other) =>
    parts.some(({ entries }) => entries !== other),
  )
  if (hasLower) return hasUpper ? 'diagonal' : 'upper+diagonal'
  return hasUpper ? 'lower+diagonal' : 'all'
}

function clearing(y: Float64Array): RowLoop {
  return {
    name: 'spmv',
    shape: { graph: independentGraph(new Float32Array(y.length).fill(1)), accesses: [touch('write', y)] },
    bind: async ({ arena, array }, batches) => ({
      kernel: kernelOf('clearRows', record(arena, 'Vectors', { z: array(y) }), batchRecords(arena, batches)),
    }),
    onDevice: refuseColumns,
  }
}

/** Adds to y the product with A, or with all of it but a strict triangle. */
function scattering(A: CsrMatrix, x: Float64Array, y: Float64Array, skipped?: Triangle): RowLoop {
  const entries = !skipped ? 'all' : skipped === 'lower' ? 'lower+diagonal' : 'upper+diagonal'
  const columns = transposePattern(A)
  const accesses = [
    touchRows('read', A, A.values.length, columns),
    touch('read', x),
    touch('accumulate', y, columns),
  ]
  return {
    name: 'spmv',
    shape: { graph: productGraph(columns), accesses },
    async bind(binder, batches) {
      const pass = await binder.pack(
        { matrix: A, transpose: true, entries, scatters: true, isProduct: true },
        batches,
      )
      const [input, output] = [binder.array(x), binder.array(y)]
      const home = upload(binder.arena, soleWriters(A, batches, skipped))
      const args = record(binder.arena, 'Push', { x: input, local: output, shared: output, home })
      return {
        kernel: pass.kernel('pushMultiply', args),
        verify: () => verifyFinite(args, WHAT, { x: input }, output),
      }
    },
    onDevice: refuseColumns,
  }
}

function refuseColumns(): never {
  const message =
    "The GPU has no float atomics, so it multiplies by rows. Leave out `by`, or place the loop with .on('cpu')."
  throw new InputError('INVALID_OPTION', message, { option: 'by' })
}

/** For each row, the one thread that runs all of its columns and so needs no atomics there, or -1. */
function soleWriters({ rows, rowPtr, colIdx }: Pattern, batches: RowBatches, skipped?: Triangle): Int32Array {
  const threadOf = listOfItems(batches).map((batch) => batches.thread[batch])
  const home = new Int32Array(rows)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row], seen = 0; k < rowPtr[row + 1]; k++) {
      if (skipped === 'lower' ? colIdx[k] < row : skipped === 'upper' && colIdx[k] > row) continue
      const thread = threadOf[colIdx[k]]
      home[row] = seen++ === 0 || home[row] === thread ? thread : -1
    }
  }
  return home
}
