/* A formula as instructions for the accumulator machine of assembly/formula.ts, and as WGSL. */
import { FORMULA_OPS, OPERAND_KINDS } from '../abi.ts'
import { literal } from '../wgsl/code.ts'
import { type BinaryOp, type Formula, isOperand, type Operand, type UnaryOp } from './formula.ts'

type MachineOp = (typeof FORMULA_OPS)[number]

/** For an operation whose right operand is in the accumulator. Those that are not listed commute. */
const REVERSED: Partial<Record<BinaryOp, MachineOp>> = { subtract: 'subtractFrom', divide: 'divideInto' }

const WGSL: Record<UnaryOp | BinaryOp, (left: string, right?: string) => string> = {
  add: (a, b) => `${a} + ${b}`,
  subtract: (a, b) => `${a} - ${b}`,
  multiply: (a, b) => `${a} * ${b}`,
  divide: (a, b) => `select(${a} / ${b}, 0.0, ${a} == 0.0 && ${b} == 0.0)`,
  min: (a, b) => `min(${a}, ${b})`,
  max: (a, b) => `max(${a}, ${b})`,
  negate: (a) => `-${a}`,
  sqrt: (a) => `sqrt(${a})`,
  abs: (a) => `abs(${a})`,
}

/** The instructions that leave a formula's value in the accumulator, and how many temporaries they use. */
export function machineCodeOf(
  formula: Formula,
  addressOf: (operand: Operand) => number,
): { code: Uint32Array; temporaries: number } {
  const words: number[] = []
  let temporaries = 0
  const emit = (op: MachineOp, kind: (typeof OPERAND_KINDS)[number] = 'none', place = 0): void =>
    void words.push(FORMULA_OPS.indexOf(op), OPERAND_KINDS.indexOf(kind), place)
  const emitWith = (op: MachineOp, operand: Operand): void =>
    emit(op, typeof operand === 'number' || operand.length === 1 ? 'scalar' : 'vector', addressOf(operand))

  const evaluate = (node: Formula, freeTemporary: number): void => {
    if (isOperand(node)) return emitWith('load', node)
    if (node.right === undefined) {
      evaluate(node.left, freeTemporary)
      emit(node.op)
    } else if (isOperand(node.right)) {
      evaluate(node.left, freeTemporary)
      emitWith(node.op, node.right)
    } else if (isOperand(node.left)) {
      evaluate(node.right, freeTemporary)
      emitWith(REVERSED[node.op] ?? node.op, node.left)
    } else {
      evaluate(node.left, freeTemporary)
      emit('store', 'none', freeTemporary)
      temporaries = Math.max(temporaries, freeTemporary + 1)
      evaluate(node.right, freeTemporary + 1)
      emit(REVERSED[node.op] ?? node.op, 'temporary', freeTemporary)
    }
  }
  evaluate(formula, 0)
  emit('end')
  return { code: Uint32Array.from(words), temporaries }
}

/** Statements that assign a formula's value to `target`. Each term has a name, as a division uses its operands twice. */
export function wgslOf(
  formula: Formula,
  target: string,
  elementOf: (vector: Float64Array) => string,
): string {
  const statements: string[] = []
  const nameOf = (node: Formula): string => {
    const value = isOperand(node)
      ? typeof node === 'number'
        ? literal(node)
        : elementOf(node)
      : WGSL[node.op](nameOf(node.left), node.right === undefined ? undefined : nameOf(node.right))
    statements.push(`let term${statements.length} = ${value};`)
    return `term${statements.length - 1}`
  }
  const result = nameOf(formula)
  return `${statements.join(' ')} ${target} = ${result};`
}
