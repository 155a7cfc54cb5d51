import { Dag } from '../../dag/dag.ts'
import { independentGraph } from '../../dag/graph.ts'
import type { Access } from '../../dag/joint.ts'
import { UNIT_NS } from '../../dag/machine.ts'
import { requireFinite, requireLength } from '../../base/checks.ts'
import type { Pattern } from '../../matrix/csr.ts'
import { asCsr } from '../../matrix/csr.ts'
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { checkOptions, integerOption, oneOf } from '../../base/options.ts'
import type { TypedArray } from '../arena.ts'
import { Loop, type RowLoop, touch } from '../loop.ts'
import { batchRecords } from '../batches.ts'
import { independentRanges } from '../ranges.ts'
import { customOnDevice } from '../wgsl/custom.ts'
import { arraysIn, copyArgs } from './custom-args.ts'
import { type InlineOption, sourceOf } from './inline-kernel.ts'

/** The elements of an array that node i touches: element i, any at all, or the columns of row i of a pattern. */
export type Elements = 'own' | 'any' | Pattern

/** A loop of your own: its graph, its kernel, and what the kernel works on. */
export interface CustomOptions<Args extends object = Record<string, unknown>> {
  /** A node runs after its predecessors. */
  readonly dag: Dag
  /** The kernel, written in place. It is sent to the threads as its source, so it sees only its arguments. */
  readonly kernel?: (node: number, args: Args) => void
  /** In place of `kernel`, a module whose default export is the kernel, `(node, args) => { ... }`. */
  readonly module?: URL | string
  /** The kernel for the GPU: WGSL statements that see the node as `i`, and the arrays and numbers of `args`. */
  readonly wgsl?: string
  /** Typed arrays, at any depth, are shared between the threads. Anything else is copied to each, and is read-only. */
  readonly args?: Args
  /** For `wgsl`: the type of some numbers of `args`. A whole number without one divides as an integer. */
  readonly types?: Readonly<Record<string, 'f32' | 'i32' | 'u32'>>
  /** About how many nanoseconds a node takes: one figure, or one for each. Without it, threads steal work. */
  readonly costs?: number | ArrayLike<number>
  /** What a node reads of each array in `args`, by a name such as `v` or `mesh.v`. An array named in neither is read and written anywhere. */
  readonly reads?: Record<string, Elements>
  readonly writes?: Record<string, Elements>
}

/** A loop of your own over rows that do not depend on each other. Its kernel takes a range of them in each call. */
export interface RangeOptions<Args extends object = Record<string, unknown>> extends Omit<
  CustomOptions<Args>,
  'dag' | 'kernel' | 'module' | 'costs'
> {
  /** The number of rows. Each is a node in `reads`, `writes` and `wgsl`. */
  readonly size: number
  /** The kernel for the rows from `first` up to, but without, `end`. It sees only its arguments. */
  readonly range?: (first: number, end: number, args: Args) => void
  /** In place of `range`, a module whose default export is the kernel, `(first, end, args) => { ... }`. */
  readonly module?: URL | string
  /** About how many nanoseconds a row takes: one figure, or one for each. Without it, the rows count as equal. */
  readonly costs?: number | ArrayLike<number>
}

const OPTIONS = [
  'dag',
  'kernel',
  'size',
  'range',
  'module',
  'wgsl',
  'args',
  'types',
  'costs',
  'reads',
  'writes',
]

/** Without costs, a run is taken to last at least so many nanoseconds, so that a small loop is one of heavy nodes. */
const ASSUMED_NS = {
  nodes: { run: 1e7, node: 10 },
  ranges: { run: 1e5, node: 1 },
}

/** The event loop turns, and an abort is seen, only between two calls of a kernel. */
const MAX_RANGE = 16_384

/** The caller's own kernel, called once for each node of a graph, or for each range of independent rows. */
export function custom<Args extends object = Record<string, unknown>>(
  options: CustomOptions<Args> | RangeOptions<Args>,
): Loop {
  checkOptions(options, OPTIONS, 'loops.custom')
  const given = (options ?? {}) as Partial<CustomOptions & RangeOptions>
  const { dag, module, wgsl, types, costs, args = {}, reads = {}, writes = {} } = given
  const takesRanges = given.range !== undefined || (given.size !== undefined && dag === undefined)
  const inline = takesRanges ? 'range' : 'kernel'
  for (const option of takesRanges ? (['dag', 'kernel'] as const) : (['size'] as const)) {
    if (given[option] === undefined) continue
    const message = `A custom loop takes \`dag\` and \`kernel\`, or \`size\` and \`range\`. Leave out \`${option}\`.`
    throw new InputError('INVALID_OPTION', message, { option })
  }
  if (!takesRanges && !(dag instanceof Dag))
    throw invalid('dag', 'a Dag, such as Dag.fromEdges(count, from, to)', dag)
  const size = dag?.size ?? integerOption(given.size, 'size', 0, 2 ** 31 - 1)
  if (typeof args !== 'object' || args === null) throw invalid('args', 'an object', args)
  if (wgsl !== undefined && typeof wgsl !== 'string') throw invalid('wgsl', 'a string', wgsl)
  const code = codeOf(inline, given[inline], module)
  if (!code && wgsl === undefined) throw missingKernel(inline)
  const arrays = arraysIn(args)
  checkOptions(reads, [...arrays.keys()], 'reads')
  checkOptions(writes, [...arrays.keys()], 'writes')

  const accesses = [...arrays].flatMap(([name, array]): Access[] => {
    const declared = (mode: 'read' | 'write', elements?: Elements): Access[] =>
      elements === undefined ? [] : [touch(mode, array, checkedElements(elements, name, array, size))]
    const found = [...declared('read', reads[name]), ...declared('write', writes[name])]
    return found.length > 0 ? found : [touch('write', array, 'any')]
  })
  const assumed = ASSUMED_NS[takesRanges ? 'ranges' : 'nodes']
  const nodeCosts = costsOf(costs ?? Math.max(assumed.node, assumed.run / Math.max(1, size)), size)
  const loop: RowLoop = {
    name: 'custom',
    shape: dag
      ? { ...dag.shape(nodeCosts), accesses, costs: costs === undefined ? 'unknown' : 'declared' }
      : { graph: independentGraph(nodeCosts), accesses },
    async bind({ arena, kernelArray, load }, batches) {
      if (!code) throw missingKernel(inline)
      const id = await load({ ...code, takesRanges, args: copyArgs(args, kernelArray) })
      const records = takesRanges
        ? independentRanges(arena, batches, MAX_RANGE)
        : batchRecords(arena, batches)
      return { loaded: id, kernel: (batch, emit) => emit('custom', id, records.address(batch)) }
    },
    onDevice() {
      if (wgsl === undefined) throw invalid('wgsl', 'given for a loop that runs on the GPU', wgsl)
      return customOnDevice(wgsl, args, types)
    },
  }
  return new Loop([loop], [], { backend: wgsl === undefined ? 'cpu' : code ? undefined : 'gpu' })
}

function costsOf(costs: number | ArrayLike<number>, size: number): Float32Array {
  const nanoseconds = typeof costs === 'number' ? new Float64Array(size).fill(costs) : costs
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
  return asCsr({ ...P, dtype: undefined, values: new Float64Array(P?.colIdx?.length ?? 0) })
}

function urlOf(module: unknown): string {
  if (module instanceof URL || (typeof module === 'string' && /^[a-z][a-z0-9+.-]+:/i.test(module)))
    return String(module)
  throw invalid('module', "a URL, such as new URL('./kernel.js', import.meta.url)", module)
}

/** How the threads get the kernel, if there is one for the CPU. */
function codeOf(
  option: InlineOption,
  kernel: unknown,
  module: unknown,
): { source: string } | { url: string } | undefined {
  if (kernel === undefined) return module === undefined ? undefined : { url: urlOf(module) }
  if (module !== undefined) throw invalid('module', `left out when \`${option}\` is given`, module)
  return { source: sourceOf(kernel, option) }
}

function missingKernel(option: InlineOption): InputError {
  const message = `A custom loop that runs on the CPU needs \`${option}\`, a function, or \`module\`, the URL of a file.`
  return new InputError('INVALID_OPTION', message, { option: 'module' })
}

function invalid(option: string, expected: string, value: unknown): InputError {
  return new InputError('INVALID_OPTION', `${option} must be ${expected}, but is ${describe(value)}.`, {
    option,
  })
}
