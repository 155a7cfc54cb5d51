import type { DeviceStrategy } from '../../../dag/device/schedule.ts'
import type { Graph } from '../../../dag/graph.ts'
import { sweepOrder, symmetricGraph, triangleGraph } from '../../../dag/triangle.ts'
import { pivotUseOf } from '../../../kernels/factorization.ts'
import type { DeviceLoop } from '../../../kernels/wgsl/code.ts'
import { factorOnDevice, verifyFactors } from '../../../kernels/wgsl/factor.ts'
import { relaxationOnDevice } from '../../../kernels/wgsl/product.ts'
import { requireSinglePivots } from '../../../kernels/wgsl/single.ts'
import { substitutionOnDevice } from '../../../kernels/wgsl/substitution.ts'
import { diagonalIndex } from '../../../matrix/structure.ts'
import { cached } from '../../../base/cached.ts'
import type { Operator } from '../../steps/operands.ts'
import type { Step } from '../../steps/steps.ts'
import type { Buffers } from '../buffers.ts'
import { type Dispatcher, RowPlan } from '../rows.ts'

/** The steps of a solver whose rows wait for each other. An operator is scheduled once, for all that use it. */
export class Sweeps {
  private readonly buffers: Buffers
  private readonly strategy: DeviceStrategy
  private readonly graphs = new Map<Operator, Graph>()
  private readonly plans = new Map<Operator, Promise<RowPlan>>()

  constructor(buffers: Buffers, strategy: DeviceStrategy) {
    this.buffers = buffers
    this.strategy = strategy
  }

  async sweep(step: Extract<Step, { op: 'substitute' | 'relax' }>): Promise<Dispatcher> {
    const { A, b, x } = step
    const { pattern, pivots } = A
    const triangle = A.backward ? 'upper' : 'lower'
    const graph = cached(this.graphs, A, () =>
      (step.op === 'relax' ? symmetricGraph : triangleGraph)(pattern, triangle),
    )
    const loop: DeviceLoop =
      step.op === 'relax'
        ? relaxationOnDevice({ pattern, values: A, b, x, omega: step.omega })
        : substitutionOnDevice(
            { pattern, transpose: false, triangle, pivots, values: A, b, x },
            graph.predPtr,
          )
    const shape = { graph, rowOf: sweepOrder(pattern.rows, triangle), accesses: [] }
    const plan = await cached(this.plans, A, () =>
      RowPlan.create(this.buffers, [{ shape, device: loop }], this.strategy),
    )
    return plan.bind([loop])
  }

  /** Factors the buffer of `values`, which is one of `buffers`, and reads it back to check the pivots. */
  async factor(
    { kind, space: { pattern }, values, shift }: Extract<Step, { op: 'factor' }>,
    buffers: Buffers,
  ): Promise<() => Promise<void>> {
    const { device } = buffers
    requireSinglePivots(pattern, undefined, pivotUseOf(kind))
    const loop = factorOnDevice({ kind, pattern, input: values, output: values, mirrors: true })
    const shape = { graph: triangleGraph(pattern, 'lower'), accesses: [] }
    const pass = await (await RowPlan.create(buffers, [{ shape, device: loop }], this.strategy)).bind([loop])
    return async () => {
      if (shift > 0) {
        const shifted = new Float32Array(values)
        for (const entry of diagonalIndex(pattern)) shifted[entry] *= 1 + shift
        device.write(buffers.array(values), shifted)
      }
      pass()
      const [factors] = await device.read([buffers.array(values)])
      verifyFactors(kind, { ...pattern, values: Float64Array.from(new Float32Array(factors)) })
    }
  }
}
