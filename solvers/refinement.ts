import { normalise } from '../matrix/scaling.ts'
import type { Frame, Iteration } from './iteration.ts'

/**
 * Iterative refinement: x and its residual stay on the host in double precision, and each cycle of a scheme in
 * single precision solves for a correction.
 */
export class Refinement implements Frame {
  private readonly scheme: Iteration
  private readonly multiply: (x: Float64Array) => Float64Array | Promise<Float64Array>
  /** The scheme's matrix is this multiple of the true one. */
  private readonly matrixUnit: number
  private b: Float64Array = new Float64Array(0)
  private x: Float64Array = new Float64Array(0)
  /** The scheme's right-hand side is this multiple of the true residual. */
  private residualUnit = 1

  constructor(scheme: Iteration, multiply: Refinement['multiply'], matrixUnit: number) {
    this.scheme = scheme
    this.multiply = multiply
    this.matrixUnit = matrixUnit
  }

  pose(b: Float64Array, x0: Float64Array | undefined, unit: number): Promise<number> {
    this.b = b.map((value) => unit * value)
    this.x = x0?.map((value) => unit * value) ?? new Float64Array(b.length)
    return this.poseCorrection()
  }

  async residual(): Promise<number> {
    const { x } = this
    const correction = new Float64Array(x.length)
    await this.scheme.read(correction, this.matrixUnit / this.residualUnit)
    if (!correction.every(Number.isFinite)) return NaN
    for (let row = 0; row < x.length; row++) x[row] += correction[row]
    return this.poseCorrection()
  }

  async read(into: Float64Array, factor: number): Promise<void> {
    for (let row = 0; row < into.length; row++) into[row] = factor * this.x[row]
  }

  private async poseCorrection(): Promise<number> {
    const r = (await this.multiply(this.x)).map((value, row) => this.b[row] - value)
    const { unit, norm } = normalise(r)
    this.residualUnit = unit
    await this.scheme.pose(r, undefined, unit, norm)
    return norm / unit
  }
}
