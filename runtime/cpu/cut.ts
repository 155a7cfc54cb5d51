import { MIN_COPIED } from '../../dag/graph.ts'
import type { LoopShape } from '../../dag/joint.ts'
import type { Schedule } from '../../dag/schedule.ts'
import type { Arena } from '../../kernels/arena.ts'
import type { RowBatches } from '../../kernels/batches.ts'

/** A batch has at most this many rows. It bounds the scratch for values that are packed as they are used. */
const MAX_BATCH_ROWS = 16_384

/** The tasks of a schedule as sequences of batches, each within one loop. */
export interface Cut {
  /** The batches of each loop. */
  readonly batches: RowBatches[]
  /** Task t is the calls callPtr[t]..callPtr[t + 1]; call c runs batch batch[c] of loop loop[c]. */
  readonly callPtr: Int32Array
  readonly loop: number[]
  readonly batch: number[]
}

export function cutIntoBatches(arena: Arena, shapes: readonly LoopShape[], { tasks }: Schedule): Cut {
  const { ptr, idx: order, owner } = tasks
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
  const cut = { callPtr: new Int32Array(owner.length + 1), loop: [] as number[], batch: [] as number[] }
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
      cut.loop.push(index)
      cut.batch.push(thread.length)
      batchPtr.push(count)
      thread.push(owner[task])
    }
    cut.callPtr[task + 1] = cut.loop.length
  }
  const batches = loops.map((own) => ({
    ptr: new Int32Array(own.ptr),
    idx: own.rows,
    thread: new Int32Array(own.thread),
  }))
  return { ...cut, batches }
}
