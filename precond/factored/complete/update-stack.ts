/** A dense square with named rows and columns, of which the first `summed` are fully summed. */
interface Square {
  readonly values: Float64Array
  readonly size: number
  readonly summed: number
  readonly rows: Int32Array
  readonly cols: Int32Array
}

/** The Schur complements that wait for their parents. In postorder, a front's children are always on top. */
export class UpdateStack {
  height = 0
  /** Update u names its rows and columns at indexPtr[u]..indexPtr[u + 1], its `delayed` pivots first. */
  readonly indexPtr: Int32Array
  readonly delayed: Int32Array
  rowIdx = new Int32Array(0)
  colIdx = new Int32Array(0)
  private values = new Float64Array(0)
  private readonly valuePtr: Float64Array
  private readonly parent: Int32Array
  private readonly target: Int32Array
  private readonly isUpper: boolean

  constructor(rows: number, isUpper: boolean) {
    this.indexPtr = new Int32Array(rows + 1)
    this.valuePtr = new Float64Array(rows + 1)
    this.delayed = new Int32Array(rows)
    this.parent = new Int32Array(rows)
    this.target = new Int32Array(rows)
    this.isUpper = isUpper
  }

  /** The lowest of the updates that are due in the supernode that ends before column `end`. */
  firstChildOf(end: number): number {
    let child = this.height
    while (child > 0 && this.parent[child - 1] < end) child--
    return child
  }

  /** Keeps the rows and columns of a front from `from` on, for the supernode of column `parent`. */
  push({ values: F, size, summed, rows, cols }: Square, from: number, parent: number): void {
    const { indexPtr, valuePtr, isUpper } = this
    const top = this.height++
    const count = size - from
    this.parent[top] = parent
    this.delayed[top] = summed - from
    indexPtr[top + 1] = indexPtr[top] + count
    valuePtr[top + 1] = valuePtr[top] + (isUpper ? (count * (count + 1)) / 2 : count * count)
    this.reserve(indexPtr[top + 1], valuePtr[top + 1])
    const { values, rowIdx, colIdx } = this
    for (let i = from, index = indexPtr[top], slot = valuePtr[top] >>> 0; i < size; i++, index++) {
      rowIdx[index] = rows[i]
      colIdx[index] = cols[i]
      for (let at = i * size + (isUpper ? i : from), end = (i + 1) * size; at < end; at++)
        values[slot++] = F[at]
    }
  }

  /** Adds the top update to a front, in which the slots say where each row and column is. */
  popInto(F: Float64Array, size: number, rowSlot: Int32Array, colSlot: Int32Array): void {
    const { values, rowIdx, colIdx, target, isUpper } = this
    const top = --this.height
    const start = this.indexPtr[top]
    const count = this.indexPtr[top + 1] - start
    for (let j = 0; j < count; j++) target[j] = colSlot[colIdx[start + j]]
    for (let i = 0, slot = this.valuePtr[top] >>> 0; i < count; i++) {
      const base = rowSlot[rowIdx[start + i]] * size
      for (let j = isUpper ? i : 0; j < count; j++) F[base + target[j]] += values[slot++]
    }
  }

  private reserve(indices: number, entries: number): void {
    const { rowIdx, colIdx, values } = this
    if (indices > rowIdx.length) {
      this.rowIdx = new Int32Array(2 * indices)
      this.colIdx = new Int32Array(2 * indices)
      this.rowIdx.set(rowIdx)
      this.colIdx.set(colIdx)
    }
    if (entries > values.length) {
      this.values = new Float64Array(2 * entries)
      this.values.set(values)
    }
  }
}
