/* A case is one or two random plans over the same arrays, and a list of what their caller does with them. */
import { strategies } from '../../../index.ts'
import { choicesFrom } from './choices.ts'
import { expectationsOf } from './expectations.ts'
import { poolOf } from './pool.ts'
import { BUILT_IN_STEPS, CUSTOM_STEPS, repeat, trsv } from './steps.ts'

/**
 * Ranges of rows. A small matrix has less than a block of a reduction or a few, a medium one several tiles, and a large
 * one enough work for 8 threads, batches that are cut, offsets beyond 16 bits and reductions of three levels.
 */
export const SIZES = { tiny: [0, 12], small: [13, 700], medium: [2000, 14_000], large: [30_000, 75_000] }

const SCHEMES = [
  'scheme:rows=8,width=8,assign=locality',
  'scheme:order=level,merge=average,rows=4,group=balance',
]

/** The strategies that plans take on a back end. */
export function planStrategies(backend) {
  const listed = strategies().filter(
    ({ name, backends, forSolvers }) => backends.includes(backend) && (forSolvers || name.endsWith('-push')),
  )
  return [...listed.map(({ name }) => name), ...SCHEMES]
}

/** The case of a seed. One whose results overflow, or hang on rounding, is drawn again. */
export function caseOf(seed, { size, strategy, backend }) {
  const choose = choicesFrom(seed)
  const pool = poolOf(choose, choose.integer(...SIZES[size]))
  for (;;) {
    const plans = Array.from({ length: choose.oneOf([1, 1, 2]) }, () => planOf(pool, strategy, backend))
    const contents = Object.fromEntries(Object.entries(pool.arrays).map(([name, { draw }]) => [name, draw()]))
    const actions = actionsOf(pool, plans)
    const expectations = expectationsOf({ plans, contents, actions }, backend)
    if (!expectations) continue
    const usual = choose.oneOf(['runtime', 'plain'])
    const memoryOf = () => choose.oneOf([usual, usual, usual, 'runtime', 'plain', 'shared'])
    const memory = Object.fromEntries(Object.keys(contents).map((name) => [name, memoryOf()]))
    return { matrices: pool.matrices, plans, contents, memory, actions, expectations }
  }
}

function planOf(pool, strategy, backend) {
  const { choose } = pool
  const kinds = choose.chance(0.4) ? [...BUILT_IN_STEPS, ...CUSTOM_STEPS, ...CUSTOM_STEPS] : BUILT_IN_STEPS
  const mixes = backend === 'gpu' && (strategy === undefined || planStrategies('cpu').includes(strategy))
  const steps = []
  for (const count = choose.integer(1, 6); steps.length < count;) {
    const kind = (choose.chance(0.3) && steps.at(-1)?.product) || choose.oneOf(kinds)
    // The race strategies take only triangular solves by rows.
    const step = strategy?.startsWith('race') ? trsv(pool, 'rows') : kind(pool)
    if (mixes && (step.needsCpu || choose.chance(0.15))) steps.push({ ...step, on: 'cpu' })
    else if (backend === 'cpu' || !step.needsCpu) steps.push(step)
  }
  while (choose.chance(0.25) && !strategy?.startsWith('race')) {
    const first = choose.integer(0, steps.length - 1)
    steps.splice(first, 0, repeat(pool, steps.splice(first, choose.integer(1, 3))))
  }
  const written = new Set(steps.flatMap(({ writes, mayWrite = [] }) => [...writes, ...mayWrite]))
  const constant = new Set(
    steps.flatMap(({ matrices = [] }) => matrices).filter((name) => !written.has(name)),
  )
  const options = { strategy, expectedRuns: choose.chance(0.15) ? choose.oneOf([1, 30]) : undefined }
  return { steps, options, written, constant }
}

/** Runs, with updates of a plan's matrices and new contents of the caller's arrays between them. */
function actionsOf({ choose, arrays }, plans) {
  // A plan may take such a matrix when it is made or at its first run, so the caller leaves it alone.
  const isHandedOn = (name) =>
    plans.some(({ written }) => written.has(name)) && plans.some(({ constant }) => constant.has(name))
  const actions = []
  for (let run = 0; run <= plans.length; run++) {
    const plan = run < plans.length && choose.chance(0.7) ? run : choose.integer(0, plans.length - 1)
    for (const name of plans[plan].constant)
      if (choose.chance(0.15 + 0.2 * run))
        actions.push({ kind: 'update', plan, name, values: arrays[name].draw() })
    for (const name of Object.keys(arrays))
      if (!isHandedOn(name) && choose.chance(0.15))
        actions.push({ kind: 'set', name, values: arrays[name].draw() })
    actions.push({ kind: 'run', plan })
  }
  return actions
}
