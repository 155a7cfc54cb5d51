import { literal } from '../../../kernels/wgsl/code.ts'
import { formatProduct } from '../../../kernels/wgsl/formats.ts'
import { PRODUCT_LANES as LANES, STAGED_ENTRIES } from '../../../kernels/wgsl/pattern.ts'
import { adaptiveProduct, MAIN } from '../../../kernels/wgsl/product.ts'
import type { Formula } from '../../steps/formula.ts'
import type { Guard } from '../../steps/operations.ts'
import { isLocal, type LocalStep, operandsOf, type Step } from '../../steps/steps.ts'
import type { Shader } from '../shader.ts'
import { layoutOn } from './layouts.ts'
import { GROUPS_AT, HALTED, MAX_GROUPS, PARTS_AT, PENDING_AT, SCALARS, type State } from './state.ts'

export type FusibleStep = LocalStep | Extract<Step, { op: 'assign' | 'multiply' }>

const MAX_DOTS = STAGED_ENTRIES / LANES

export function isFusible(step: Step): step is FusibleStep {
  return isLocal(step) || step.op === 'assign' || step.op === 'multiply'
}

/** Whether a step can join others of its segment in a dispatch: at most one product, first, and then local steps. */
export function canJoin(earlier: readonly FusibleStep[], step: FusibleStep): boolean {
  const [head] = earlier.filter((other) => other.op !== 'assign')
  if (!head || step.op === 'assign') return true
  if (step.op === 'multiply' || step.op === 'project' || head.op === 'project') return false
  if (earlier.filter(({ op }) => op === 'dot').length === MAX_DOTS) return false
  if (head.op !== 'multiply') return step.x.space === head.x.space
  return step.x.space === head.y.space && !operandsOf(step).writes.includes(head.x)
}

/** The WGSL of one dispatch. Its guard, if it has one, is `tested` here or was in an earlier one. */
export class FusedKernel {
  private readonly shader: Shader
  private readonly state: State
  /** What one lane does first: assignments, and the formulas of the other steps into `cells`. */
  private readonly prologue: string[] = []
  private readonly body: string[] = []
  private readonly dots: number[] = []
  private cells = 0
  private staged = 1
  private loop = ''

  constructor(shader: Shader, state: State, steps: readonly FusibleStep[]) {
    this.shader = shader
    this.state = state
    shader.bind(state.pair[0], 'read-only-storage', 'array<f32>', 'before')
    shader.bind(state.pair[1], 'storage', 'array<f32>', 'after')
    for (const step of steps) this.add(step)
    const head = steps.find((step) => step.op !== 'assign')
    if (head?.op === 'multiply') {
      const spec = { pattern: head.A.pattern, values: head.A, x: head.x, y: head.y }
      const [layout, then] = [layoutOn(head.A), this.body.join('\n')]
      this.staged = STAGED_ENTRIES
      this.loop = layout ? formatProduct(shader, layout, spec, then) : adaptiveProduct(shader, spec, then)
    } else if (head && head.op !== 'project') this.loop = this.eachRow(head.x, this.body.join('\n'))
  }

  code(guard?: Guard, isTested = false): string {
    const test =
      guard && isTested
        ? `scalars[${HALTED}] = f32(!(${this.formula(guard.value)} > ${this.formula(guard.bound)}));`
        : ''
    const isLive = guard ? `scalars[${HALTED}] == 0.0` : 'true'
    // Workgroup memory is cleared at each start, so there is no more of it than is used.
    const held = Math.min(SCALARS, 16 * Math.ceil(this.state.used / 16))
    const stage = (_: number, k: number): string => `staged[${k * LANES}u + local] = dot${k};`
    const claim = (at: number, k: number): string =>
      `if (group.x + local == 0u) { after[${PENDING_AT + at}] = ${k + 1}.0; }`
    return /* wgsl */ `
var<workgroup> staged: array<f32, ${Math.max(this.staged, LANES * this.dots.length)}>;
var<workgroup> scalars: array<f32, ${held}>;
var<workgroup> cells: array<f32, ${this.cells + 1}>;
var<workgroup> live: u32;

fn over(left: f32, right: f32) -> f32 { return select(left / right, 0.0, right == 0.0); }

fn leavePart(slot: u32, group: u32, first: u32) {
  var part = 0.0;
  for (var k = 0u; k < ${LANES}u; k++) { part += staged[first + k]; }
  after[${PARTS_AT}u + slot * ${MAX_GROUPS}u + group] = part;
}

${MAIN} {
  for (var k = local; k < ${SCALARS}u; k += ${LANES}u) {
    let slot = u32(before[${PENDING_AT}u + k]);
    var value = select(0.0, before[k], slot == 0u);
    for (var part = 0u; slot > 0u && part < u32(before[${GROUPS_AT}]); part++) {
      value += before[${PARTS_AT}u + (slot - 1u) * ${MAX_GROUPS}u + part];
    }
    if (k < ${held}u) { scalars[k] = value; }
    if (group.x == 0u) {
      after[k] = value;
      after[${PENDING_AT}u + k] = 0.0;
    }
  }
  storageBarrier();
  workgroupBarrier();
  if (local == 0u) {
    ${test}
    live = u32(${isLive});
    if (live == 1u) { ${this.prologue.join('\n')} }
  }
  if (workgroupUniformLoad(&live) == 1u) {
    ${this.dots.map((_, k) => `var dot${k} = 0.0;`).join(' ')}
    ${this.loop}
    ${this.dots.map(stage).join(' ')}
    ${this.dots.map(claim).join(' ')}
    workgroupBarrier();
    if (i32(local) < ${this.dots.length}) { leavePart(local, group.x, local * ${LANES}u); }
  }
  for (var k = local; group.x == 0u && k < ${held}u; k += ${LANES}u) { after[k] = scalars[k]; }
  if (group.x + local == 0u) { after[${GROUPS_AT}] = f32(groups.x); }
}`
  }

  private add(step: FusibleStep): void {
    if (step.op === 'assign')
      this.prologue.push(`${this.formula(step.result)} = ${this.formula(step.value)};`)
    else if (step.op === 'project') this.loop = this.projection(step)
    else if (step.op !== 'multiply') this.body.push(this.statement(step))
  }

  private statement(step: Exclude<LocalStep, { op: 'project' }>): string {
    const at = (vector: object): string => `${this.shader.array(vector)}[i]`
    switch (step.op) {
      case 'combine':
        return `${at(step.z)} = ${this.cell(step.a)} * ${at(step.x)} + ${this.cell(step.b)} * ${at(step.y)};`
      case 'scale':
        return `${at(step.z)} = ${this.cell(step.a)} * ${at(step.x)};`
      case 'product':
        return `${at(step.z)} = ${at(step.x)} * ${at(step.y)};`
      case 'dot':
        return `dot${this.dots.push(this.state.offsetOf(step.result)) - 1} += ${at(step.x)} * ${at(step.y)};`
      case 'append':
        return `${this.element(step, `u32(${this.cell(step.size)}) - 1u`)} = ${this.cell(step.a)} * ${at(step.x)};`
      case 'expand':
        return `for (var k = 0u; k < u32(${this.cell(step.size)}); k++) {
          ${at(step.x)} -= scalars[${this.state.offsetOf(step.weights)}u + k] * ${this.element(step, 'k')};
        }`
    }
  }

  /** A basis vector at a time, so that each is read in one stream. */
  private projection(step: Extract<LocalStep, { op: 'project' }>): string {
    this.staged = LANES
    return `let size = u32(workgroupUniformLoad(&${this.cell(step.size)}));
      for (var k = 0u; k < size; k++) {
        var sum = 0.0;
        ${this.eachRow(step.x, `sum += ${this.element(step, 'k')} * ${this.shader.array(step.x)}[i];`)}
        staged[local] = sum;
        workgroupBarrier();
        if (local == 0u) {
          leavePart(k, group.x, 0u);
          if (group.x == 0u) { after[${PENDING_AT + this.state.offsetOf(step.result)}u + k] = f32(k + 1u); }
        }
        workgroupBarrier();
      }`
  }

  private eachRow(vector: object, body: string): string {
    const rows = `arrayLength(&${this.shader.array(vector)})`
    return `for (var i = group.x * ${LANES}u + local; i < ${rows}; i += groups.x * ${LANES}u) { ${body} }`
  }

  private element({ basis, x }: { basis: object; x: object }, vector: string): string {
    return `${this.shader.array(basis)}[(${vector}) * arrayLength(&${this.shader.array(x)}) + i]`
  }

  /** The formula's value as of this step. */
  private cell(formula: Formula): string {
    if (typeof formula === 'number' && Math.abs(formula) === 1) return literal(formula)
    this.prologue.push(`cells[${this.cells}] = ${this.formula(formula)};`)
    return `cells[${this.cells++}]`
  }

  private formula(formula: Formula): string {
    if (typeof formula === 'number') return literal(formula)
    if (formula.kind === 'scalar') return `scalars[${this.state.offsetOf(formula)}]`
    if (formula.kind === 'root') return `sqrt(${this.formula(formula.left)})`
    const [left, right] = [this.formula(formula.left), this.formula(formula.right)]
    return formula.kind === 'over'
      ? `over(${left}, ${right})`
      : `(${left} ${formula.kind === 'plus' ? '+' : '*'} ${right})`
  }
}
