/*
 * The work-stealing executor, for graphs whose costs are uneven or unknown. `stealingProgram` turns a graph of
 * tasks into a `Program`, which `team.run(program, { pacer, onProgress })` runs like any other, as often as wanted.
 *
 * `StealingGraph`, in stealing-graph.ts, lists what a graph may say of its tasks. A task is one of two things:
 * - A call of a loaded kernel on one node. `team.load` gives the kernel's id, and `team.unload` takes it back. The
 *   kernel is JavaScript, or `{ module, name, args }`: the export `name(args, node, thread)` of a WebAssembly module
 *   that imports only the runtime's memory, as `env.memory`. `args` is an integer, such as the address of a record.
 *   `thread` is below `team.threads`, and no two calls run at once with the same, so it can choose scratch space.
 * - A list of instructions of the main module, which `emitTask` writes. It must not wait or post.
 *
 *     const kernel = await team.load({ module, name: 'factorFront', args: record.address() })
 *     const program = stealingProgram(scope, { size, predPtr, preds, cost, kernel }, team.threads)
 *     await team.run(program, { pacer })
 *
 * A thread goes on with the most critical successor of the task that it has finished, leaves the others in its
 * deque, and steals when that is empty. Runs of tiny tasks are aggregated, and an aggregate that keeps another thread
 * idle is split again. The event loop turns, and an abort is seen, between the calling thread's tasks.
 * kernels/assembly/steal.ts has the steps of a thread.
 */
import { OPS } from '../../kernels/abi.ts'
import { type Arena, ints, upload } from '../../kernels/arena.ts'
import type { Emit } from '../../kernels/batches.ts'
import type { Program } from './program.ts'
import type { StealingGraph } from './stealing-graph.ts'
import { StealingState } from './stealing-state.ts'

/** The program that runs a graph on `threads` threads. It keeps none of the graph's arrays. */
export function stealingProgram(
  arena: Arena,
  graph: StealingGraph,
  threads: number,
  emitTask?: (task: number, emit: Emit) => void,
): Program {
  const cells = ints(arena, 0)
  if (graph.size === 0) return { entries: [], cells, syncs: 0 }
  const stealing = new StealingState(arena, graph, Math.min(threads, graph.size), emitTask)
  const entries = stealing.deques.map((deque) => {
    const steal = [OPS.indexOf('steal'), stealing.record.address(), deque.address()]
    return upload(arena, Uint32Array.of(...steal, OPS.indexOf('end'), 0, 0)).byteOffset
  })
  return { entries, cells, syncs: 0, stealing }
}
