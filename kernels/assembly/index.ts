/* The interpreter of a thread's program, and the module's exports. */
import {
  Basis,
  Blocks,
  Control,
  Diagonals,
  Formatted,
  INSTRUCTION_WORDS,
  LaidOut,
  Op,
  Packing,
  Piece,
  Push,
  Rewrite,
  Sweep,
  Vectors,
} from './abi.generated'
import { Ints } from './arrays'
import { append, expand, project } from './basis'
import { fillDiagonals, multiplyDiagonals } from './diagonal-product'
import { fillTriangle, solveDiagonals } from './diagonal-sweep'
import { solveSubgraph, stepOfPair } from './edges'
import { ic0, ilu0, scaleMatrix } from './factor'
import { Pass, passOverBlocks } from './blocks'
import { fillFormat, Format, multiplyFormat } from './formats'
import { custom } from './host'
import { count } from './entries'
import { fill } from './fill'
import { encode } from './pack'
import { pushMultiply, pushSolve, pushSolveUnit } from './push'
import { solveBlockRow } from './supernodes'
import { multiply, relax, solve, solveUnit } from './sweep'
import { post, waitFor } from './sync'
import { solveTileColumn, solveTileRow } from './tiles'
import { clearRows, combine, combineRows, dot, product, scale } from './vectors'

export * from '../../dag/passes/index'
export { warmed } from './warm'
export { forbidSleep, waitWhile, wake } from './sync'

export function run(control: Control, start: usize): usize {
  for (let at = start; load<i32>(at) != Op.end; at += 4 * INSTRUCTION_WORDS) {
    const op = load<i32>(at)
    const first = load<usize>(at, 4)
    if (op == Op.post) post(control, first)
    else if (op != Op.wait) call(op, first, changetype<Piece>(load<usize>(at, 8)))
    else if (!waitFor(control, first, load<i32>(at, 8))) return at
  }
  return 0
}

// prettier-ignore
function call(op: i32, args: usize, piece: Piece): void {
  switch (op) {
    case Op.count: return count(changetype<Packing>(args), piece)
    case Op.encode: return encode(changetype<Packing>(args), piece)
    case Op.fill: return fill(changetype<Packing>(args), piece)
    case Op.solve: return solve(changetype<Sweep>(args), piece)
    case Op.solveUnit: return solveUnit(changetype<Sweep>(args), piece)
    case Op.multiply: return multiply(changetype<Sweep>(args), piece)
    case Op.relax: return relax(changetype<Sweep>(args), piece)
    case Op.pushSolve: return pushSolve(changetype<Push>(args), piece)
    case Op.pushSolveUnit: return pushSolveUnit(changetype<Push>(args), piece)
    case Op.pushMultiply: return pushMultiply(changetype<Push>(args), piece)
    case Op.ilu0: return ilu0(changetype<Rewrite>(args), piece)
    case Op.ic0: return ic0(changetype<Rewrite>(args), piece)
    case Op.scaleMatrix: return scaleMatrix(changetype<Rewrite>(args), piece)
    case Op.combineRows: return combineRows(changetype<Vectors>(args), piece)
    case Op.clearRows: return clearRows(changetype<Vectors>(args), piece)
    case Op.combine: return combine(changetype<Vectors>(args), piece)
    case Op.scale: return scale(changetype<Vectors>(args), piece)
    case Op.product: return product(changetype<Vectors>(args), piece)
    case Op.dot: return dot(changetype<Vectors>(args), piece)
    case Op.project: return project(changetype<Basis>(args), piece)
    case Op.expand: return expand(changetype<Basis>(args), piece)
    case Op.append: return append(changetype<Basis>(args), piece)
    case Op.fillFormat: return fillFormat(changetype<Formatted>(args), piece)
    case Op.multiplyHyb: return multiplyFormat(Format.Hyb, changetype<Sweep>(args), piece)
    case Op.multiplyHec: return multiplyFormat(Format.Hec, changetype<Sweep>(args), piece)
    case Op.multiplySell: return multiplyFormat(Format.Sell, changetype<Sweep>(args), piece)
    case Op.multiplyJad: return multiplyFormat(Format.Jad, changetype<Sweep>(args), piece)
    case Op.multiplyDia: return multiplyFormat(Format.Dia, changetype<Sweep>(args), piece)
    case Op.fillDiagonals: return fillDiagonals(changetype<Diagonals>(args), piece)
    case Op.multiplyDiagonals: return multiplyDiagonals(changetype<Sweep>(args), piece)
    case Op.fillTriangle: return fillTriangle(changetype<Diagonals>(args), piece)
    case Op.solveDiagonals: return solveDiagonals(changetype<Sweep>(args), piece)
    case Op.startBlocks: return passOverBlocks(Pass.Start, changetype<Blocks>(args), piece)
    case Op.updateBlocks: return passOverBlocks(Pass.Update, changetype<Blocks>(args), piece)
    case Op.measureBlocks: return passOverBlocks(Pass.Measure, changetype<Blocks>(args), piece)
    case Op.solveBlockRow: return solveBlockRow(changetype<LaidOut>(args), changetype<Ints>(piece))
    case Op.solveTileRow: return solveTileRow(changetype<LaidOut>(args), changetype<Ints>(piece))
    case Op.solveTileColumn: return solveTileColumn(changetype<LaidOut>(args), changetype<Ints>(piece))
    case Op.solveSubgraph: return solveSubgraph(changetype<LaidOut>(args), changetype<Ints>(piece))
    case Op.stepOfPair: return stepOfPair(changetype<LaidOut>(args), changetype<Ints>(piece))
    case Op.custom: return custom(args as i32, changetype<usize>(piece.rows), piece.count)
  }
}
