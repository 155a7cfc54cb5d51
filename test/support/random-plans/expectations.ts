/* What the arrays of a case hold after each run, by its loops one after another in plain code. */
import { choicesFrom } from './choices.ts'

/** A second computation is disturbed by this much after each loop, which is well above the back end's rounding. */
const NOISE = { cpu: 1e-12, gpu: 3e-6 }

/** A result may be off by this many times what the disturbance does to it. */
const MARGIN = 30

/** A case is of no use if that is more than this share of a result, or if a result leaves this range. */
const MAX_TOLERANCE = 1e-2
const RANGE = [1e-8, 1e8]

/** For each run, by name, the values of each array and their tolerance. Nothing if the case is of no use. */
export function expectationsOf(scenario, backend) {
  const noise = NOISE[backend]
  const [exact, disturbed] = [0, noise].map((size) => statesOf(scenario, size))
  const expectations = exact.map((state, run) =>
    Object.entries(state).map(([name, { values, isComputed }]) => {
      const other = disturbed[run][name].values
      let [size, change] = [0, 0]
      for (let i = 0; i < values.length; i++) {
        size = Math.max(size, Math.abs(values[i]))
        change = Math.max(change, Math.abs(values[i] - other[i]))
      }
      return { name, values, size, tolerance: isComputed ? MARGIN * (change + noise * size) : 0 }
    }),
  )
  const isUseful = ({ size, tolerance }) =>
    tolerance <= MAX_TOLERANCE * size && (size === 0 || (size > RANGE[0] && size < RANGE[1]))
  return expectations.flat().every(isUseful) ? expectations : undefined
}

function statesOf({ plans, contents, actions }, noise) {
  const choose = choicesFrom(1)
  const disturb = (values) => {
    for (let i = 0; noise > 0 && i < values.length; i++) values[i] *= 1 + choose.real(-noise, noise)
    return values
  }
  const given = (values) => ({ values: disturb(values.slice()), isComputed: false })
  const state = Object.fromEntries(Object.entries(contents).map(([name, values]) => [name, given(values)]))
  // A plan has its own copy of each matrix that it only reads.
  const copies = plans.map(({ constant }) => new Map([...constant].map((name) => [name, state[name].values])))
  const states = []
  for (const { kind, plan, name, values } of actions) {
    if (kind === 'set') state[name] = given(values)
    if (kind === 'update') copies[plan].set(name, given(values).values)
    if (kind !== 'run') continue
    const { steps, written } = plans[plan]
    for (const name of written) state[name] = { ...state[name], values: state[name].values.slice() }
    for (const { compute, writes } of steps.flatMap((step) => step.unrolled ?? step)) {
      compute((name) => copies[plan].get(name) ?? state[name].values)
      for (const name of writes) state[name] = { values: disturb(state[name].values), isComputed: true }
    }
    // Other plans notice that their matrix has been written.
    for (const name of written)
      for (const copy of copies) if (copy.has(name)) copy.set(name, state[name].values)
    states.push({ ...state })
  }
  return states
}
