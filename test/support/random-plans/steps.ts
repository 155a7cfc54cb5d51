/*
 * Random loops. A step names its arrays, so that it can be made for a runtime and computed in plain code alike:
 * `make` and `compute` are given the function from a name to its array.
 *
 * `matrices` lists the values that it uses as a matrix, `writes` what it changes, and `mayWrite` what a plan must
 * assume that it changes.
 */
import { Dag, loops } from '../../../index.ts'
import * as plain from './plain-loops.ts'

/** Those that never refuse a pattern for its padding, and those that may. */
const FORMATS = ['csr', 'coo', 'hyb', 'hec', 'sell', 'jad']
const GRID_FORMATS = ['ell', 'dia']

const FORMULAS = [
  ['s / (1 + abs(t))', (s, t) => s / (1 + Math.abs(t))],
  ['-s * t / (0.5 + s * s)', (s, t) => (-s * t) / (0.5 + s * s)],
  ['sqrt(1 + abs(s)) - t / 4', (s, t) => Math.sqrt(1 + Math.abs(s)) - t / 4],
  ['max(s, 0.25) - min(t, s / 2)', (s, t) => Math.max(s, 0.25) - Math.min(t, s / 2)],
]

const matrixOf = (at, { pattern, name }) => ({ ...pattern, values: at(name) })
const call = (name, ...args) =>
  `${name}(${args.map((arg) => (typeof arg === 'object' ? JSON.stringify(arg) : arg)).join(', ')})`

export function trsv(pool, by = pool.choose.oneOf([undefined, undefined, 'rows', 'columns'])) {
  const { choose } = pool
  const A = pool.squareMatrix()
  const b = pool.input(A.pattern.rows)
  const x = pool.output(A.pattern.rows, A.name)
  const part = choose.oneOf(['lower', 'upper'])
  const options = { part, unitDiagonal: choose.chance(0.2), transpose: choose.chance(0.2), by }
  return {
    text: call('trsv', A.name, b, x, options),
    matrices: [A.name],
    writes: [x],
    /** A product that could take over its sums. */
    product: () => spmv(pool, A, x),
    make: (at) => loops.trsv(matrixOf(at, A), at(b), at(x), options),
    compute: (at) => plain.trsv(matrixOf(at, A), at(b), at(x), options),
  }
}

function spmv(pool, A = pool.matrix(), x = pool.input(A.pattern.cols)) {
  const { choose } = pool
  const y = pool.output(A.pattern.rows, x, A.name)
  const format = choose.oneOf(A.isGrid ? [...FORMATS, ...GRID_FORMATS] : FORMATS)
  const options = choose.oneOf([{}, {}, {}, { by: 'columns' }, { format }])
  return {
    text: call('spmv', A.name, x, y, options),
    matrices: [A.name],
    writes: [y],
    needsCpu: options.by === 'columns',
    make: (at) => loops.spmv(matrixOf(at, A), at(x), at(y), options),
    compute: (at) => plain.spmv(matrixOf(at, A), at(x), at(y)),
  }
}

function gaussSeidel(pool) {
  const { choose } = pool
  const A = pool.squareMatrix()
  const b = pool.input(A.pattern.rows)
  const x = pool.output(A.pattern.rows, b, A.name)
  const direction = choose.oneOf(['forward', 'backward', 'symmetric'])
  const options = { omega: choose.oneOf([1, 0.75, 1.25]), direction, sweeps: choose.oneOf([1, 1, 2]) }
  return {
    text: call('gaussSeidel', A.name, b, x, options),
    matrices: [A.name],
    writes: [x],
    make: (at) => loops.gaussSeidel(matrixOf(at, A), at(b), at(x), options),
    compute: (at) => plain.gaussSeidel(matrixOf(at, A), at(b), at(x), options),
  }
}

function factorisation(pool) {
  const kind = pool.choose.oneOf(['ilu0', 'ic0'])
  const A = pool.squareMatrix()
  const F = pool.targetFor(A)
  return {
    text: call(kind, A.name, F.name),
    matrices: [A.name, F.name],
    writes: [F.name],
    make: (at) => loops[kind](matrixOf(at, A), matrixOf(at, F)),
    compute: (at) => plain[kind](matrixOf(at, A), at(F.name)),
  }
}

function scale(pool) {
  const A = pool.squareMatrix()
  const B = pool.targetFor(A)
  return {
    text: call('scale', A.name, 'd', B.name),
    matrices: [A.name, B.name],
    writes: [B.name],
    make: (at) => loops.scale(matrixOf(at, A), at('d'), matrixOf(at, B)),
    compute: (at) => plain.scale(matrixOf(at, A), at('d'), at(B.name)),
  }
}

function axpbyOf(a, x, b, y, z) {
  const given = (at, coefficient) => (typeof coefficient === 'number' ? coefficient : at(coefficient))
  const value = (at, coefficient) => (typeof coefficient === 'number' ? coefficient : at(coefficient)[0])
  return {
    text: call('axpby', a, x, b, y, z),
    writes: [z],
    make: (at) => loops.axpby(given(at, a), at(x), given(at, b), at(y), at(z)),
    compute: (at) => plain.axpby(value(at, a), at(x), value(at, b), at(y), at(z)),
  }
}

function axpby(pool) {
  const { choose } = pool
  const length = pool.length()
  const coefficient = (numbers) => (choose.chance(0.3) ? pool.input(1) : choose.oneOf(numbers))
  const [x, y] = [pool.input(length), pool.input(length)]
  const z = choose.chance(0.4) ? y : pool.output(length)
  return axpbyOf(coefficient([1, -0.75, 2]), x, coefficient([0, 1, -0.5]), y, z)
}

/** The values of a matrix as a vector. */
function axpbyOnValues(pool) {
  const A = pool.matrix()
  const [B, C] = [pool.targetFor(A), pool.targetFor(A)]
  return axpbyOf(0.75, A.name, pool.choose.oneOf([0, 0.5]), B.name, C.name)
}

function reduction(pool) {
  const length = pool.choose.chance(0.3) ? pool.matrix().pattern.colIdx.length : pool.length()
  const kind = pool.choose.oneOf(['dot', 'norm'])
  const names = [pool.input(length), ...(kind === 'dot' ? [pool.input(length)] : []), pool.output(1)]
  return {
    text: call(kind, ...names),
    writes: names.slice(-1),
    make: (at) => loops[kind](...names.map(at)),
    compute: (at) => plain[kind](...names.map(at)),
  }
}

function scalar(pool) {
  const [formula, evaluate] = pool.choose.oneOf(FORMULAS)
  const [s, t, result] = [pool.input(1), pool.input(1), pool.output(1)]
  return {
    text: call('scalar', result, formula, { s, t }),
    writes: [result],
    make: (at) => loops.scalar(at(result), formula, { s: at(s), t: at(t) }),
    compute: (at) => (at(result)[0] = evaluate(at(s)[0], at(t)[0])),
  }
}

function map(pool) {
  const [formula, evaluate] = pool.choose.oneOf(FORMULAS)
  const length = pool.length()
  const [s, t, z] = [
    pool.input(length),
    pool.input(pool.choose.oneOf([length, length, 1])),
    pool.output(length),
  ]
  return {
    text: call('map', z, formula, { s, t }),
    writes: [z],
    make: (at) => loops.map(at(z), formula, { s: at(s), t: at(t) }),
    compute: (at) => at(z).set(at(s).map((element, i) => evaluate(element, at(t)[i % at(t).length]))),
  }
}

/** Some steps in a `repeat`, which `times` ends or a condition on its count. `unrolled` lists what it then runs. */
export function repeat({ choose }, body) {
  const once = body.flatMap((step) => step.unrolled ?? step)
  // Nested repeats multiply, and plain code has to run every step.
  const times = Math.min(choose.oneOf([0, 1, 2, 3, 9, 11, 16]), once.length > 20 ? 2 : Infinity)
  const hasCondition = times > 0 && choose.chance(0.3)
  const optionsOf = (count) =>
    hasCondition
      ? { times: times + 5, until: 'count >= times', variables: { count, times }, count }
      : { times }
  const lines = body.map(({ text, on }) => `${text}${on ? ` on ${on}` : ''}`)
  return {
    text: `repeat(${hasCondition ? 'until ' : ''}${times}) { ${lines.join('; ')} }`,
    matrices: body.flatMap(({ matrices = [] }) => matrices),
    writes: [],
    mayWrite: body.flatMap(({ writes, mayWrite = [] }) => [...writes, ...mayWrite]),
    unrolled: Array.from({ length: times }, () => once).flat(),
    make: (at) =>
      loops.repeat(
        body.map((step) => loopOf(step, at)),
        optionsOf(new Float64Array(1)),
      ),
  }
}

export const loopOf = ({ make, on }, at) => (on ? make(at).on(on) : make(at))

/**
 * A user's kernel, which writes its argument `y`. `arrays` has the name of each argument's array, `reads` and `writes`
 * the tightest declarations, and `order` the nodes after their predecessors. Some declarations are loosened or left out.
 */
function customOf({ choose }, title, spec) {
  const { size, edges = [[], []], order, arrays, tables = {}, kernel, wgsl } = spec
  const declared = { reads: {}, writes: {} }
  const undeclared = Object.keys(arrays).filter(() => choose.chance(0.15))
  for (const mode of ['reads', 'writes'])
    for (const [key, elements] of Object.entries(spec[mode]))
      if (!undeclared.includes(key)) declared[mode][key] = choose.chance(0.15) ? 'any' : elements
  for (const key of Object.keys(tables)) declared.reads[key] = 'any'
  const costs = choose.oneOf([undefined, 5, 2e4])
  const takesRanges = !order && choose.chance(0.5)
  const range = new Function(
    'first',
    'end',
    'args',
    `for (let row = first; row < end; row++) (${kernel})(row, args)`,
  )
  const argsOf = (at) => ({
    ...tables,
    ...Object.fromEntries(Object.entries(arrays).map(([key, name]) => [key, at(name)])),
  })
  const summary = (accesses) =>
    Object.entries(accesses).map(
      ([key, elements]) => `${key}: ${elements.rows === undefined ? elements : 'pattern'}`,
    )
  return {
    text: call(title, arrays, {
      takesRanges,
      costs,
      reads: summary(declared.reads),
      writes: summary(declared.writes),
    }),
    writes: [arrays.y],
    mayWrite: undeclared.map((key) => arrays[key]),
    make: (at) =>
      loops.custom({
        ...(takesRanges ? { size, range } : { dag: Dag.fromEdges(size, ...edges), kernel }),
        wgsl,
        costs,
        args: argsOf(at),
        ...declared,
      }),
    compute(at) {
      const args = argsOf(at)
      for (let k = 0; k < size; k++) kernel(order ? order[k] : k, args)
    },
  }
}

const upTo = (count) => new Int32Array(count).map((_, k) => k)

/** The pattern whose row i lists the entries of row i of a matrix. */
function entriesByRow({ rows, rowPtr, colIdx }) {
  return { rows, cols: colIdx.length, rowPtr, colIdx: upTo(colIdx.length) }
}

/** It leaves some elements as they are, and the last few have no node. */
function elementwiseKernel(pool) {
  const { choose } = pool
  const A = choose.chance(0.3) ? pool.matrix() : undefined
  const length = A ? A.pattern.colIdx.length : pool.length()
  return customOf(pool, 'elementwise', {
    size: Math.max(0, length - choose.oneOf([0, 0, 3])),
    arrays: A ? { x: A.name, y: pool.targetFor(A).name } : { x: pool.input(length), y: pool.output(length) },
    reads: { x: 'own' },
    writes: { y: 'own' },
    kernel: (i, { x, y }) => {
      if (i % 5 !== 2) y[i] = (3 * x[i]) / (1 + Math.abs(x[i]))
    },
    wgsl: 'if (i % 5u != 2u) { y[i] = 3.0 * x[i] / (1.0 + abs(x[i])); }',
  })
}

function productKernel(pool) {
  const { name, pattern } = pool.matrix()
  const x = pool.input(pattern.cols)
  return customOf(pool, 'product', {
    size: pattern.rows,
    arrays: { values: name, x, y: pool.output(pattern.rows, x, name) },
    tables: { rowPtr: pattern.rowPtr, colIdx: pattern.colIdx },
    reads: { values: entriesByRow(pattern), x: pattern },
    writes: { y: 'own' },
    kernel: (i, { rowPtr, colIdx, values, x, y }) => {
      y[i] = 0
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) y[i] += values[k] * x[colIdx[k]]
    },
    wgsl: 'y[i] = 0.0; for (var k = rowPtr[i]; k < rowPtr[i + 1u]; k++) { y[i] += values[k] * x[colIdx[k]]; }',
  })
}

function rowScalingKernel(pool) {
  const { name, pattern } = pool.targetFor(pool.matrix())
  return customOf(pool, 'scaleRows', {
    size: pattern.rows,
    arrays: { x: pool.input(pattern.rows), y: name },
    tables: { rowPtr: pattern.rowPtr },
    reads: { x: 'own' },
    writes: { y: entriesByRow(pattern) },
    kernel: (i, { rowPtr, x, y }) => {
      const factor = 1 + x[i] / (4 + 4 * Math.abs(x[i]))
      for (let k = rowPtr[i]; k < rowPtr[i + 1]; k++) y[k] *= factor
    },
    wgsl: `let factor = 1.0 + x[i] / (4.0 + 4.0 * abs(x[i]));
      for (var k = rowPtr[i]; k < rowPtr[i + 1u]; k++) { y[k] *= factor; }`,
  })
}

/** A recurrence down a forest, whose nodes are numbered forwards, backwards or at random. */
function forestKernel(pool) {
  const { choose } = pool
  const size = pool.length()
  const order = choose.chance(0.5) ? upTo(size) : upTo(size).reverse()
  for (let k = choose.chance(0.3) ? size - 1 : 0; k > 0; k--) {
    const other = choose.integer(0, k)
    ;[order[k], order[other]] = [order[other], order[k]]
  }
  const reach = choose.oneOf([50, size])
  const parent = new Int32Array(size)
  order.forEach((node, k) => (parent[node] = order[Math.max(0, k - choose.integer(1, reach))]))
  const children = order.slice(1)
  return customOf(pool, 'forest', {
    size,
    order,
    edges: [children.map((node) => parent[node]), children],
    arrays: { x: pool.input(size), y: pool.output(size) },
    tables: { parent },
    reads: { x: 'own', y: { rows: size, cols: size, rowPtr: upTo(size + 1), colIdx: parent } },
    writes: { y: 'own' },
    kernel: (i, { parent, x, y }) => void (y[i] = x[i] - 0.5 * y[parent[i]]),
    wgsl: 'y[i] = x[i] - 0.5 * y[parent[i]];',
  })
}

/** Each function from a pool of arrays to a step, as often as it is to be drawn. */
export const BUILT_IN_STEPS = [
  ...[trsv, trsv, trsv, spmv, spmv, spmv, gaussSeidel, factorisation, factorisation, scale],
  ...[axpby, axpby, axpbyOnValues, reduction, scalar, map, map],
]
export const CUSTOM_STEPS = [elementwiseKernel, productKernel, rowScalingKernel, forestKernel]
