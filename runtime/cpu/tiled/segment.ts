import type { Access } from '../../../dag/joint.ts'
import { type Arena, reals, record, uploadInSlices } from '../../../kernels/arena.ts'
import { Factorization } from '../../../kernels/factorization.ts'
import { type Kernel, kernelOf } from '../../../kernels/batches.ts'
import type { Resumable } from '../../../base/resumable.ts'
import { evaluate, type Formula } from '../../steps/formula.ts'
import type { Scalar, Space } from '../../steps/operands.ts'
import { isLocal, type LocalStep, type MatrixStep, operandsOf, type PlainStep } from '../../steps/steps.ts'
import type { Program } from '../program.ts'
import type { TiledSpace } from './space.ts'
import { access, independentPass, type Pass, passOver, programOf } from './passes.ts'
import { type Storage, strideOf } from './storage.ts'

/** What the segments of one routine share. */
export interface Shared {
  readonly arena: Arena
  readonly storage: Storage
  /** For each array of values that the routine fills from or factors, where they are: after a factor step, its result. */
  readonly values: Map<Float64Array, Float64Array>
  report: Float64Array
}

/** Brings the values that some steps fill from or factor into shared memory. Returns how many there are. */
export function* uploadValues(shared: Shared, steps: readonly PlainStep[]): Resumable<number> {
  let entries = 0
  for (const step of steps) {
    if ((step.op !== 'fill' && step.op !== 'factor') || shared.values.has(step.values)) continue
    const { values } = step
    shared.values.set(
      values,
      shared.storage.holds(values) ? values : yield* uploadInSlices(shared.arena, values),
    )
    entries += values.length
  }
  return entries
}

/** Steps with no reduction between them, as one program. Each is a loop over tiles, so the joint graph is small. */
export class Segment {
  /** What the host does before the program: the arithmetic on scalars. */
  readonly before: (() => unknown)[] = []
  /** What it does after: it adds up each reduction, in an order that the tiled fixes. */
  readonly after: (() => void)[] = []
  readonly program: Program
  private readonly shared: Shared
  private readonly steps: readonly PlainStep[]
  private readonly passes: Pass[] = []
  private readonly factored = new Set<Float64Array>()
  /** The last pass, if it is local to the rows of this space, so that more steps can join it. */
  private open?: Space

  constructor(shared: Shared, steps: readonly PlainStep[], threads: number) {
    this.shared = shared
    this.steps = steps
    for (const step of steps) this.add(step)
    this.program = programOf(shared.arena, this.passes, shared.storage.strategy, threads)
  }

  private add(step: PlainStep): void {
    const { shared } = this
    const { storage } = shared
    if (isLocal(step)) this.addLocal(step)
    else if (step.op === 'assign') this.setBefore(storage.array(step.result), step.value)
    else if (step.op === 'write') this.before.push(() => storage.write(step.target, step.data))
    else if (step.op === 'call') {
      this.before.push(async () => {
        storage.read(step.input, step.host.input)
        storage.write(step.output, await step.host.call())
      })
    } else if (step.op === 'report') {
      const arrays = step.scalars.map((scalar) => storage.array(scalar))
      const report = new Float64Array(arrays.reduce((length, array) => length + array.length, 0))
      this.before.push(() => (shared.report = concatenate(arrays, report)))
    } else if (step.op !== 'barrier') {
      this.passes.push(this.matrixPass(step))
      this.open = undefined
    }
  }

  private addLocal(step: LocalStep): void {
    const { space } = step.x
    const tiled = this.shared.storage.tilesOf(space)
    if (this.open !== space) this.passes.push(independentPass(tiled, 0))
    this.open = space
    const { graph, accesses, kernels } = this.passes.at(-1)!
    const { reads, writes } = operandsOf(step)
    accesses.push(
      ...reads.map((x) => access('read', x, tiled)),
      ...writes.map((z) => access('write', z, tiled)),
    )
    const weight = 'basis' in step && step.op !== 'append' ? step.basis.capacity / 2 : 1
    graph.cost.forEach((cost, tile) => (graph.cost[tile] = cost + weight * tiled.rowsIn(tile)))
    const args = this.argumentsOf(step, tiled)
    kernels.push(() => kernelOf(step.op, args, tiled.rangeBatches))
  }

  private argumentsOf(step: LocalStep, tiled: TiledSpace): { address(): number } {
    const { arena, storage } = this.shared
    const x = storage.array(step.x)
    const sums = 'result' in step ? this.partialSums(step.result, tiled.size) : undefined
    const a = 'a' in step ? this.cellOf(step.a) : undefined
    if ('basis' in step) {
      const { basis } = step
      const weights = step.op === 'expand' ? storage.array(step.weights) : sums
      const shape = { stride: strideOf(basis), capacity: basis.capacity, size: this.cellOf(step.size) }
      return record(arena, 'Basis', { ...shape, vectors: storage.array(basis), x, weights, a })
    }
    return record(arena, 'Vectors', {
      x,
      sums,
      y: 'y' in step ? storage.array(step.y) : undefined,
      z: 'z' in step ? storage.array(step.z) : undefined,
      a,
      b: 'b' in step ? this.cellOf(step.b) : undefined,
    })
  }

  private matrixPass(step: MatrixStep): Pass {
    if (step.op === 'factor') return this.factorPass(step)
    const { arena, storage } = this.shared
    const { A } = step
    const [rows, cols, packed] = [storage.tilesOf(A.rows), storage.tilesOf(A.cols), storage.packed(A)]
    const gather = (mode: Access['mode'], x: object): Access => access(mode, x, cols, storage.reach(A))
    const pass = passOver(A, rows, step.op === 'substitute' || step.op === 'relax')
    if (step.op === 'fill') {
      const values = this.valuesOf(step.values)
      // The rows below write the upper entries of IC(0).
      const isMirrored = A.entries === 'upper' && this.factored.has(values)
      pass.accesses.push(
        access('write', A, rows),
        isMirrored ? gather('read', values) : access('read', values, rows),
      )
      this.before.push(() => packed.readFrom(values))
      return { ...pass, kernels: [() => packed.fill] }
    }
    const x = storage.array(step.x)
    pass.accesses.push(access('read', A, rows))
    if (step.op === 'multiply') {
      pass.accesses.push(gather('read', step.x), access('write', step.y, rows))
      const isFilling = Number(this.steps.some((other) => other.op === 'fill' && other.A === A))
      const args = record(arena, 'Sweep', { x, y: storage.array(step.y), isFilling })
      return { ...pass, kernels: [() => kernelOf(packed.op ?? 'multiply', args, packed.records)] }
    }
    const isRelaxation = step.op === 'relax'
    pass.accesses.push(
      access('read', step.b, rows),
      gather(isRelaxation ? 'read' : 'reread', step.x),
      access('write', step.x, rows),
    )
    const args = record(arena, 'Sweep', {
      x,
      b: storage.array(step.b),
      omega: isRelaxation ? this.cellOf(step.omega) : 0,
    })
    const op = packed.op ?? (isRelaxation ? 'relax' : A.pivots ? 'solve' : 'solveUnit')
    return { ...pass, kernels: [() => kernelOf(op, args, packed.records)] }
  }

  private factorPass({ kind, space, values: original, shift }: Extract<PlainStep, { op: 'factor' }>): Pass {
    const { arena, storage } = this.shared
    const tiled = storage.tilesOf(space)
    const input = this.valuesOf(original)
    // Only a copy may be overwritten.
    const values =
      input === original ? arena.allocate<Float64Array>(Float64Array, input.length, false) : input
    this.shared.values.set(original, values)
    if (kind === 'ic0') this.factored.add(values)
    const bind = (thread: Int32Array): Kernel => {
      const factorization = new Factorization(
        arena,
        kind,
        storage.pattern(space.pattern),
        { ...tiled.ascending, thread },
        true,
      )
      factorization.aim(input, values, shift)
      this.after.push(() => factorization.verify())
      return factorization.kernel
    }
    return { graph: tiled.forward, accesses: [access('write', values, tiled)], kernels: [bind] }
  }

  private valuesOf(values: Float64Array): Float64Array {
    return this.shared.values.get(values)!
  }

  /** A cell that holds a formula's value, as of this step, while the program runs. */
  private cellOf(formula: Formula): Float64Array {
    const cell = reals(this.shared.arena, 1)
    if (typeof formula === 'number') cell[0] = formula
    else this.setBefore(cell, formula)
    return cell
  }

  private setBefore(cell: Float64Array, formula: Formula): void {
    const valueOf = (scalar: Scalar): number => this.shared.storage.array(scalar)[0]
    this.before.push(() => (cell[0] = evaluate(formula, valueOf)))
  }

  private partialSums(result: Scalar, tiles: number): Float64Array {
    const total = this.shared.storage.array(result)
    const sums = reals(this.shared.arena, tiles * total.length)
    this.after.push(() => {
      for (let k = 0; k < total.length; k++) {
        let sum = 0
        for (let at = k; at < sums.length; at += total.length) sum += sums[at]
        total[k] = sum
      }
    })
    return sums
  }
}

function concatenate(arrays: readonly Float64Array[], all: Float64Array): Float64Array {
  let next = 0
  for (const array of arrays) for (let k = 0; k < array.length; k++) all[next++] = array[k]
  return all
}
