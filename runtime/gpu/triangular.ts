import type { GpuStrategy } from '../../dag/strategies/index.ts'
import { TRSV_PIVOTS, trsv, type TrsvOptions } from '../../kernels/loops/trsv.ts'
import { pivotsOf } from '../../kernels/pivots.ts'
import { requireFinite, requireSquare } from '../../base/checks.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { largestOf, unitFor } from '../../matrix/scaling.ts'
import type { Lifetime } from '../lifetime.ts'
import type { Counts } from '../part.ts'
import type { TriangularExecutor } from '../part.ts'
import type { Device } from './device.ts'
import { DevicePart } from './part.ts'

/** Where the largest element of b is put in the range of f32: room for x to grow against room for it to decay. */
const HEADROOM = 2 ** 30

/** A solve in place on one vector, in single precision. */
interface SingleSolve {
  readonly counts: Counts
  run(): Promise<void>
  update(values: Float64Array): Promise<void>
}

/** A triangular solve on the GPU, by rows. */
export function triangularOnDevice(
  device: Device,
  lifetime: Lifetime,
  A: CsrMatrix,
  options: TrsvOptions,
  strategy: GpuStrategy,
): Promise<TriangularExecutor> {
  return scaledExecutor(A, options, async (T, vector) => {
    const part = await DevicePart.compile(
      device,
      lifetime,
      trsv(T, vector, vector, options).parts,
      { constant: [T] },
      strategy,
    )
    return {
      counts: part.counts,
      run: () => part.run(),
      update(values) {
        part.admit(T.values, values)
        return part.setValues(T.values, values)
      },
    }
  })
}

/** Powers of two bring each pivot near 1 and b into range, and lose no digit. `compile` gets the scaled triangle. */
export async function scaledExecutor(
  A: CsrMatrix,
  options: TrsvOptions,
  compile: (T: CsrMatrix, vector: Float64Array) => Promise<SingleSolve>,
): Promise<TriangularExecutor> {
  const vector = new Float64Array(A.rows)
  requireSquare(A, 'A triangular solve')
  let scaled = equilibrated(A, options)
  const part = await compile({ ...A, values: scaled.values }, vector)
  return {
    backend: 'gpu',
    counts: part.counts,
    takesMany: false,
    async solve(b, x) {
      requireFinite(b, 'b')
      for (let row = 0; row < b.length; row++) vector[row] = scaled.units[row] * b[row]
      const unit = unitFor(largestOf(vector) / HEADROOM)
      for (let row = 0; row < b.length; row++) vector[row] *= unit
      await part.run()
      for (let row = 0; row < b.length; row++) x[row] = vector[row] / unit
    },
    async update(values) {
      const next = equilibrated({ ...A, values }, options)
      await part.update(next.values)
      scaled = next
    },
  }
}

/** The triangle with each equation times its unit, and zeros elsewhere. */
function equilibrated(
  A: CsrMatrix,
  { part, transpose, unitDiagonal }: TrsvOptions,
): { values: Float64Array; units: Float64Array } {
  const { rows, rowPtr, colIdx } = A
  const units = unitDiagonal
    ? new Float64Array(rows).fill(1)
    : pivotsOf(A, TRSV_PIVOTS).map((pivot) => unitFor(Math.abs(pivot)))
  const values = new Float64Array(colIdx.length)
  for (let row = 0; row < rows; row++) {
    for (let k = rowPtr[row]; k < rowPtr[row + 1]; k++) {
      const col = colIdx[k]
      if (col === row) values[k] = unitDiagonal ? 1 : units[row] * A.values[k]
      else if (col > row === (part === 'upper')) values[k] = units[transpose ? col : row] * A.values[k]
    }
  }
  return { values, units }
}
