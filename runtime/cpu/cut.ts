import { MIN_COPIED } from '../../dag/graph.ts'
import type { LoopShape } from '../../dag/joint.ts'
import type { Tasks } from '../../dag/schedule.ts'
import type { Arena } from '../../kernels/arena.ts'
import type { RowBatches } from '../../kernels/batches.ts'
import type { Calls } from './compile.ts'

/** A batch has at most this many rows, so that a paced run is never long without a pause. */
const MAX_BATCH_ROWS = 16_384

/** Cuts tasks of rows into batches, each within one loop. The loops are numbered from `firstLoop`. */
export function cutIntoBatches(
  arena: Arena,
  shapes: readonly LoopShape[],
  { ptr, idx: order, owner }: Tasks,
  firstLoop: number,
): { batches: RowBatches[]; calls: Calls } {
  let size = 0
  const loops = shapes.map(({ graph, rowOf }) => {
    const first = size
    size += graph.size
    return {
      first,
      end: size,
      rowOf,
      rows: arena.allocate<Int32Array>(Int32Array, graph.size, false),
      ptr: [0],
      thread: [] as number[],
    }
  })
  const calls = { ptr: new Int32Array(owner.length + 1), loop: [] as number[], batch: [] as number[] }
  for (let task = 0; task < owner.length; task++) {
    for (let k = ptr[task]; k < ptr[task + 1];) {
      let index = 0
      while (order[k] >= loops[index].end) index++
      const { first, end, rowOf, rows, ptr: batchPtr, thread } = loops[index]
      let count = batchPtr[thread.length]
      const stop = Math.min(ptr[task + 1], k + MAX_BATCH_ROWS)
      if (loops.length === 1 && !rowOf && stop - k >= MIN_COPIED) {
        rows.set(order.subarray(k, stop), count)
        count += stop - k
        k = stop
      }
      for (; k < stop; k++) {
        const node = order[k]
        if (node < first || node >= end) break
        rows[count++] = rowOf ? rowOf[node - first] : node - first
      }
      calls.loop.push(firstLoop + index)
      calls.batch.push(thread.length)
      batchPtr.push(count)
      thread.push(owner[task])
    }
    calls.ptr[task + 1] = calls.loop.length
  }
  const batches = loops.map((own) => ({
    ptr: new Int32Array(own.ptr),
    idx: own.rows,
    thread: new Int32Array(own.thread),
  }))
  return { batches, calls }
}
