/* The Householder triangularisation of one dense front, with the columns that depend on earlier ones left out. */
import type { Scope } from '../../runtime/memory.ts'
import { independentTasks, type Job, type Machine, rawInts } from '../machine.ts'

/** Reflections that are applied to the later columns together. */
const PANEL = 16

/** A task applies a panel to about this many entries. */
const TASK_ENTRIES = 1 << 15

/** A row takes the place of the leading one if its element is this many times as large. */
const ROW_PIVOT_GAIN = 2

/** The columns of the whole matrix have norms near 1. These bound the norm of what is left of one when its turn comes. */
export interface RankRule {
  /** At or below this it depends on earlier columns, and gets no row of R (Heath 1982). */
  readonly tolerance: number
  /** Below this it waits until the root, where the largest go first. That keeps R well conditioned. */
  readonly threshold: number
  /** Whether the largest element leads each reflection, which keeps heavy rows from swamping light ones (Powell and Reid 1969). */
  readonly pivotsRows: boolean
}

/**
 * A front's columns are its pivots, its border, and those that its children have put off. Its rows ascend by their first
 * entries, so column j ends at row stair[j], and a reflection goes no further.
 */
export class Front {
  readonly rows: number
  /** By columns. Reflection k replaces its column's elements from k on. */
  readonly values: Float64Array
  /** The row of A that each of its rows stands for. */
  readonly slots: Int32Array
  /** The columns in the order that they were taken, and how many rows of the triangle each one has. */
  readonly sequence: number[] = []
  readonly heights: Int32Array
  /** For each reflection: its column, the end of its rows, and the diagonal entry that it leaves. */
  readonly reflections: { column: number; end: number; diagonal: number }[] = []
  readonly dependent: number[] = []
  /** The first reflections give rows of R, from the first columns of the sequence. The rest go to the parent. */
  rank = 0
  finished = 0
  flops = 0

  private readonly machine: Machine
  private readonly scope: Scope
  private readonly stair: Int32Array
  private readonly rule: RankRule
  /** The record of assembly/householder.ts, and its two lists. */
  private readonly record: Int32Array
  private readonly reflectors: Int32Array
  private readonly addresses: Int32Array
  /** Every column has had the reflections before `flushed`, and column j those before applied[j]. */
  private flushed = 0
  private readonly applied: Int32Array

  constructor(machine: Machine, scope: Scope, rows: number, stair: Int32Array, rule: RankRule) {
    const cols = stair.length
    const words = rawInts(scope, 5 + 4 * cols)
    this.machine = machine
    this.scope = scope
    this.rows = rows
    this.stair = stair
    this.rule = rule
    this.slots = new Int32Array(rows)
    this.values = scope.allocate<Float64Array>(Float64Array, rows * cols)
    this.heights = new Int32Array(cols).fill(-1)
    this.applied = new Int32Array(cols)
    this.record = words
    this.addresses = words.subarray(5)
    this.reflectors = words.subarray(5 + cols)
  }

  /** The first `pivots` columns may give rows of R. So may all the rest at a root, which has no border. */
  *triangularise(pivots: number, border: number): Job<void> {
    const { tolerance, threshold } = this.rule
    const cols = this.stair.length
    const putOff = Array.from({ length: cols - pivots - border }, (_, k) => pivots + border + k)
    for (let j = 0; j < pivots; j++) {
      const norm = this.remainderOf(j, this.stair[j])
      if (norm <= tolerance) this.dependent.push(j)
      if (norm > tolerance && norm < threshold) putOff.push(j)
      else if (this.take(j, this.stair[j], norm > tolerance ? norm : 0)) yield* this.flush()
    }
    while (border === 0 && putOff.length > 0) {
      yield* this.flush()
      const norms = putOff.map((j) => this.remainderOf(j, this.rows))
      const best = norms.reduce((most, norm, k) => (norm > norms[most] ? k : most), 0)
      if (norms[best] > tolerance) this.take(putOff.splice(best, 1)[0], this.rows, norms[best])
      else {
        for (const j of putOff.splice(0)) {
          this.dependent.push(j)
          this.take(j, this.rows, 0)
        }
      }
    }
    this.rank = this.reflections.length
    this.finished = this.sequence.length
    for (let k = 0; k < border + putOff.length; k++) {
      const [j, end] = k < border ? [pivots + k, this.stair[pivots + k]] : [putOff[k - border], this.rows]
      const norm = this.remainderOf(j, end)
      // Far below rounding, and near where squares underflow.
      if (this.take(j, end, norm > 1e-100 ? norm : 0)) yield* this.flush()
    }
  }

  private addressOf(j: number): number {
    return this.values.byteOffset + 8 * j * this.rows
  }

  private update(j: number): void {
    const [first, count] = [Math.max(this.applied[j], this.flushed), this.reflections.length]
    if (first < count) this.machine.kernels.reflectColumn(this.addressOf(j), this.reflectors, first, count)
    this.applied[j] = count
  }

  /** Brings a column up to date, and returns the norm of what no reflection has yet taken of it. */
  private remainderOf(j: number, end: number): number {
    const first = this.reflections.length
    this.update(j)
    return first < end ? this.machine.kernels.columnNorm(this.addressOf(j), first, end) : 0
  }

  /** Makes a column the next, with a reflection unless its norm is 0. Returns whether a panel is full. */
  private take(j: number, end: number, norm: number): boolean {
    const { reflections, reflectors } = this
    const k = reflections.length
    if (norm > 0) {
      if (this.rule.pivotsRows) this.pivotRow(j, end)
      const diagonal = this.machine.kernels.makeReflector(this.addressOf(j), k, end, norm)
      reflections.push({ column: j, end, diagonal })
      reflectors[3 * k] = this.addressOf(j)
      reflectors[3 * k + 1] = k
      reflectors[3 * k + 2] = end
      this.flops += 4 * (end - k) * (this.stair.length - this.sequence.length)
    }
    this.sequence.push(j)
    this.heights[j] = reflections.length
    return reflections.length - this.flushed >= PANEL
  }

  /** Exchanges two rows throughout, earlier reflections included, which is as if they had been so from the start. */
  private pivotRow(j: number, end: number): void {
    const { rows, values, slots, reflections, reflectors } = this
    const k = reflections.length
    let largest = k
    for (let i = k + 1; i < end; i++)
      if (Math.abs(values[j * rows + i]) > Math.abs(values[j * rows + largest])) largest = i
    if (Math.abs(values[j * rows + largest]) <= ROW_PIVOT_GAIN * Math.abs(values[j * rows + k])) return
    for (let start = 0; start < values.length; start += rows) {
      const leading = values[start + k]
      values[start + k] = values[start + largest]
      values[start + largest] = leading
    }
    ;[slots[k], slots[largest]] = [slots[largest], slots[k]]
    reflections.forEach((reflection, earlier) => {
      if (reflection.end > k && reflection.end <= largest)
        reflection.end = reflectors[3 * earlier + 2] = largest + 1
    })
  }

  /** Applies the latest reflections to all the columns still to come. */
  private *flush(): Job<void> {
    const { machine, record, addresses, flushed, reflections } = this
    const count = reflections.length - flushed
    if (count === 0) return
    let columns = 0
    for (let j = 0; j < this.stair.length; j++) {
      if (this.heights[j] >= 0) continue
      if (this.applied[j] > flushed) this.update(j)
      else addresses[columns++] = this.addressOf(j)
    }
    const height = reflections.at(-1)!.end - flushed
    const taskColumns = 4 * Math.ceil(TASK_ENTRIES / height / 4)
    record.set([this.reflectors.byteOffset + 12 * flushed, count, addresses.byteOffset, columns, taskColumns])
    const ns = (count * height * taskColumns) / 2
    yield* machine.run(
      independentTasks('reflect', this.scope, Math.ceil(columns / taskColumns), ns),
      record.byteOffset,
    )
    this.flushed += count
  }
}
