/* The interpreter of a thread's program, and the module's exports. */
import {
  Basis,
  Blocks,
  Control,
  Deque,
  Diagonals,
  Formatted,
  Formula,
  INSTRUCTION_WORDS,
  LaidOut,
  Op,
  Packing,
  PassJob,
  Push,
  Reduction,
  Rewrite,
  RowBatch,
  Stealing,
  Sweep,
  Vectors,
} from './abi.generated'
import { Ints } from './arrays'
import { append, expand, project } from './basis'
import { fillDiagonals, multiplyDiagonals } from './diagonal-product'
import { fillTriangle, solveDiagonals } from './diagonal-sweep'
import { solveSubgraph, stepOfPair } from './edges'
import { ic0, ilu0, scaleMatrix } from './factor'
import { BlockPass, passOverBlocks } from './blocks'
import { fillFormat, Format, multiplyFormat } from './formats'
import { evaluate } from './formula'
import { NONE, push } from './deque'
import { custom, isSliceOver } from './host'
import { count } from './entries'
import { fill } from './fill'
import { encode } from './pack'
import { help } from './pass-job'
import { pushMultiply, pushSolve, pushSolveUnit } from './push'
import { finish, isOver, start, take } from './steal'
import { solveBlockRow } from './supernodes'
import { dotBlocks, normBlocks, sumBlocks } from './reductions'
import { accumulate, multiply, multiplyAdd, relax, solve, solveKeeping, solveUnit } from './sweep'
import { post, waitFor } from './sync'
import { solveTileColumn, solveTileRow } from './tiles'
import { clearRows, combine, dot, product, scale } from './vectors'

export { finishJob, offer } from './pass-job'
export { callPass } from './passes.generated'
export { warmed } from './warm'
export { forbidSleep, idleWhile, waitWhile, wake } from './sync'

export function run(control: Control, entry: usize, isPaced: bool): usize {
  for (let at = entry; load<i32>(at) != Op.end; at += 4 * INSTRUCTION_WORDS) {
    const op = load<i32>(at)
    const first = load<usize>(at, 4)
    const second = load<usize>(at, 8)
    if (op == Op.post) post(control, first)
    else if (op == Op.help) help(control, changetype<PassJob>(first))
    else if (op == Op.wait) {
      if (!waitFor(control, first, second as i32)) return at
    } else if (op == Op.steal) {
      if (!steal(control, changetype<Stealing>(first), changetype<Deque>(second), isPaced)) return at
    } else if (op == Op.custom) {
      const batch = changetype<RowBatch>(second)
      if (custom(first as i32, changetype<usize>(batch.rows), batch.count, 0) < batch.count) return at
      if (isPaced && isSliceOver()) return at + 4 * INSTRUCTION_WORDS
    } else {
      call(op, first, changetype<RowBatch>(second))
      if (isPaced && isSliceOver()) return at + 4 * INSTRUCTION_WORDS
    }
  }
  return 0
}

/** Runs tasks of a graph, and says whether the graph is done. If not, a wait timed out or the time slice ended. */
function steal(control: Control, graph: Stealing, own: Deque, isPaced: bool): bool {
  for (let item = NONE; !isOver(graph);) {
    if (item == NONE) item = take(control, graph, own)
    if (item == NONE) break
    for (let at = start(control, graph, own, item); at != 0;) at = run(control, at, false)
    item = finish(control, graph, own, item)
    if (!isPaced || !isSliceOver()) continue
    if (item != NONE) push(control, graph, own, item)
    break
  }
  return isOver(graph)
}

// prettier-ignore
function call(op: i32, args: usize, batch: RowBatch): void {
  switch (op) {
    case Op.count: return count(changetype<Packing>(args), batch)
    case Op.encode: return encode(changetype<Packing>(args), batch)
    case Op.fill: return fill(changetype<Packing>(args), batch)
    case Op.solve: return solve(changetype<Sweep>(args), batch)
    case Op.solveUnit: return solveUnit(changetype<Sweep>(args), batch)
    case Op.multiply: return multiply(changetype<Sweep>(args), batch)
    case Op.solveKeeping: return solveKeeping(changetype<Sweep>(args), batch)
    case Op.multiplyAdd: return multiplyAdd(changetype<Sweep>(args), batch)
    case Op.accumulate: return accumulate(changetype<Sweep>(args), batch)
    case Op.relax: return relax(changetype<Sweep>(args), batch)
    case Op.pushSolve: return pushSolve(changetype<Push>(args), batch)
    case Op.pushSolveUnit: return pushSolveUnit(changetype<Push>(args), batch)
    case Op.pushMultiply: return pushMultiply(changetype<Push>(args), batch)
    case Op.ilu0: return ilu0(changetype<Rewrite>(args), batch)
    case Op.ic0: return ic0(changetype<Rewrite>(args), batch)
    case Op.scaleMatrix: return scaleMatrix(changetype<Rewrite>(args), batch)
    case Op.dotBlocks: return dotBlocks(changetype<Reduction>(args), batch)
    case Op.sumBlocks: return sumBlocks(changetype<Reduction>(args), batch)
    case Op.normBlocks: return normBlocks(changetype<Reduction>(args), batch)
    case Op.evaluate: return evaluate(changetype<Formula>(args), batch)
    case Op.clearRows: return clearRows(changetype<Vectors>(args), batch)
    case Op.combine: return combine(changetype<Vectors>(args), batch)
    case Op.scale: return scale(changetype<Vectors>(args), batch)
    case Op.product: return product(changetype<Vectors>(args), batch)
    case Op.dot: return dot(changetype<Vectors>(args), batch)
    case Op.project: return project(changetype<Basis>(args), batch)
    case Op.expand: return expand(changetype<Basis>(args), batch)
    case Op.append: return append(changetype<Basis>(args), batch)
    case Op.fillFormat: return fillFormat(changetype<Formatted>(args), batch)
    case Op.multiplyHyb: return multiplyFormat(Format.Hyb, changetype<Sweep>(args), batch)
    case Op.multiplyHec: return multiplyFormat(Format.Hec, changetype<Sweep>(args), batch)
    case Op.multiplySell: return multiplyFormat(Format.Sell, changetype<Sweep>(args), batch)
    case Op.multiplyJad: return multiplyFormat(Format.Jad, changetype<Sweep>(args), batch)
    case Op.multiplyDia: return multiplyFormat(Format.Dia, changetype<Sweep>(args), batch)
    case Op.fillDiagonals: return fillDiagonals(changetype<Diagonals>(args), batch)
    case Op.multiplyDiagonals: return multiplyDiagonals(changetype<Sweep>(args), batch)
    case Op.fillTriangle: return fillTriangle(changetype<Diagonals>(args), batch)
    case Op.solveDiagonals: return solveDiagonals(changetype<Sweep>(args), batch)
    case Op.startBlocks: return passOverBlocks(BlockPass.Start, changetype<Blocks>(args), batch)
    case Op.updateBlocks: return passOverBlocks(BlockPass.Update, changetype<Blocks>(args), batch)
    case Op.measureBlocks: return passOverBlocks(BlockPass.Measure, changetype<Blocks>(args), batch)
    case Op.solveBlockRow: return solveBlockRow(changetype<LaidOut>(args), changetype<Ints>(batch))
    case Op.solveTileRow: return solveTileRow(changetype<LaidOut>(args), changetype<Ints>(batch))
    case Op.solveTileColumn: return solveTileColumn(changetype<LaidOut>(args), changetype<Ints>(batch))
    case Op.solveSubgraph: return solveSubgraph(changetype<LaidOut>(args), changetype<Ints>(batch))
    case Op.stepOfPair: return stepOfPair(changetype<LaidOut>(args), changetype<Ints>(batch))
  }
}
