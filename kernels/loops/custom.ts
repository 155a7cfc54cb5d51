import { Dag } from '../../dag/dag.ts'
import type { Access } from '../../dag/joint.ts'
import { UNIT_NS } from '../../dag/machine.ts'
import { requireFinite, requireLength } from '../../base/checks.ts'
import type { Pattern } from '../../matrix/csr.ts'
import { asCsr } from '../../matrix/csr.ts'
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { checkOptions, oneOf } from '../../base/options.ts'
import type { TypedArray } from '../arena.ts'
import { Loop, type RowLoop, touch } from '../loop.ts'
import { batchRecords } from '../batches.ts'
import { customOnDevice } from '../wgsl/custom.ts'

/** The elements of an array that node i touches: element i, any at all, or the columns of row i of a pattern. */
export type Elements = 'own' | 'any' | Pattern

export interface CustomOptions {
  /** A node runs after its predecessors. */
  readonly dag: Dag
  /** A module whose default export is the kernel, `(node, args) => { ... }`. */
  readonly module?: URL | string
  /** The kernel for the GPU: WGSL statements that see the node as `i`, and the arrays and numbers of `args`. */
  readonly wgsl?: string
  /** Typed arrays are shared between the threads. Anything else is copied to each, once. */
  readonly args?: Record<string, unknown>
  /** About how many nanoseconds a node takes: one figure, or one for each. Only their scale and ratios matter. */
  readonly costs?: number | ArrayLike<number>
  /** What a node reads of each array in `args`, by name. An array named in neither is read and written anywhere. */
  readonly reads?: Record<string, Elements>
  readonly writes?: Record<string, Elements>
}

/** Without costs, a run is taken to last this long, so that a small graph is one of heavy nodes. */
const ASSUMED_RUN_NS = 1e7
const MIN_ASSUMED_NS = 10

/** The caller's own kernel, called once for each node of a graph. */
export function custom(options: CustomOptions): Loop {
  checkOptions(options, ['dag', 'module', 'wgsl', 'args', 'costs', 'reads', 'writes'], 'loops.custom')
  const { dag, module, wgsl, args = {}, costs, reads = {}, writes = {} } = options ?? {}
  if (!(dag instanceof Dag)) throw invalid('dag', 'a Dag, such as Dag.fromEdges(count, from, to)', dag)
  if (typeof args !== 'object' || args === null) throw invalid('args', 'an object', args)
  if (wgsl !== undefined && typeof wgsl !== 'string') throw invalid('wgsl', 'a string', wgsl)
  const url = module === undefined && wgsl !== undefined ? undefined : urlOf(module)
  const arrays = Object.entries(args).filter((entry): entry is [string, TypedArray] => isTypedArray(entry[1]))
  const names = arrays.map(([name]) => name)
  checkOptions(reads, names, 'reads')
  checkOptions(writes, names, 'writes')
  for (const name in args) if (!names.includes(name)) requireCloneable(args[name], name)

  const accesses = arrays.flatMap(([name, array]): Access[] => {
    const declared = (mode: 'read' | 'write', elements?: Elements): Access[] =>
      elements === undefined ? [] : [touch(mode, array, checkedElements(elements, name, array, dag.size))]
    const found = [...declared('read', reads[name]), ...declared('write', writes[name])]
    return found.length > 0 ? found : [touch('write', array, 'any')]
  })
  const loop: RowLoop = {
    name: 'custom',
    shape: {
      ...dag.shape(costsOf(costs, dag.size)),
      accesses,
      costs: costs === undefined ? 'unknown' : 'declared',
    },
    async bind({ arena, array, load }, batches) {
      if (!url) throw invalid('module', 'given for a loop that runs on the CPU', module)
      const shared = Object.fromEntries(arrays.map(([name, own]) => [name, array(own)]))
      const id = await load({ url, args: { ...args, ...shared } })
      const records = batchRecords(arena, batches)
      return { loaded: id, kernel: (batch, emit) => emit('custom', id, records.address(batch)) }
    },
    onDevice() {
      if (wgsl === undefined) throw invalid('wgsl', 'given for a loop that runs on the GPU', wgsl)
      return customOnDevice(wgsl, args)
    },
  }
  return new Loop([loop], [], wgsl === undefined ? 'cpu' : url ? undefined : 'gpu')
}

function costsOf(costs: CustomOptions['costs'], size: number): Float32Array {
  const each = costs ?? Math.max(MIN_ASSUMED_NS, ASSUMED_RUN_NS / Math.max(1, size))
  const nanoseconds = typeof each === 'number' ? new Float64Array(size).fill(each) : each
  requireLength(nanoseconds, size, 'costs')
  requireFinite(nanoseconds, 'costs')
  const units = new Float32Array(size)
  for (let node = 0; node < size; node++) {
    if (nanoseconds[node] < 0) throw invalid(`costs[${node}]`, 'at least 0', nanoseconds[node])
    units[node] = Math.min(1e30, Math.max(1, nanoseconds[node] / UNIT_NS))
  }
  return units
}

function checkedElements(elements: Elements, name: string, array: TypedArray, size: number): Elements {
  const reach =
    typeof elements === 'string' ? oneOf(elements, ['own', 'any'] as const, name) : asPattern(elements)
  const fits =
    reach === 'any' ||
    (reach === 'own' ? array.length >= size : reach.rows === size && reach.cols <= array.length)
  if (fits) return reach
  const declared =
    typeof reach === 'string' ? 'an element for each node' : `a ${reach.rows} x ${reach.cols} pattern`
  const message = `${name} has length ${array.length} and the graph ${size} nodes, which does not fit ${declared}.`
  throw new InputError('WRONG_LENGTH', message, { option: name })
}

function asPattern(P: Pattern): Pattern {
  return asCsr({ ...P, values: new Float64Array(P?.colIdx?.length ?? 0) })
}

function urlOf(module: unknown): string {
  if (module instanceof URL || (typeof module === 'string' && /^[a-z][a-z0-9+.-]+:/i.test(module)))
    return String(module)
  throw invalid('module', "a URL, such as new URL('./kernel.js', import.meta.url)", module)
}

function isTypedArray(value: unknown): value is TypedArray {
  return ArrayBuffer.isView(value) && !(value instanceof DataView)
}

function requireCloneable(value: unknown, name: string): void {
  try {
    structuredClone(value)
  } catch {
    throw invalid(`args.${name}`, 'data that can be sent to a thread', value)
  }
}

function invalid(option: string, expected: string, value: unknown): InputError {
  return new InputError('INVALID_OPTION', `${option} must be ${expected}, but is ${describe(value)}.`, {
    option,
  })
}
