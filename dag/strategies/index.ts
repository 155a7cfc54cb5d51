/* From a name to a strategy: a built-in one, a scheme, or one that a user registered. */
import { refuseExtra } from '../../base/arguments.ts'
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { oneOf } from '../../base/options.ts'
import type { DeviceStrategy } from '../device/schedule.ts'
import type { Strategy } from '../schedule.ts'
import { onDevice, onThreads } from '../schemes/schedule.ts'
import { schemeNamed } from '../schemes/scheme.ts'
import { type Backend, STRATEGIES, type StrategyEntry } from './built-in.ts'
import { checkedStrategy, type StrategyDefinition } from './registered.ts'

export { type Backend, STRATEGIES }

export type CpuStrategy = StrategyEntry & { readonly schedule: Strategy; readonly expectedRuns?: number }
export type GpuStrategy = StrategyEntry & { readonly onDevice: DeviceStrategy }

/** A strategy, as `strategies` lists it. */
export interface StrategyInfo {
  readonly name: string
  readonly backends: readonly ('cpu' | 'gpu')[]
  readonly summary: string
  /** Whether an iterative solver takes it. `triangular` takes them all. */
  readonly forSolvers: boolean
}

/** These pick one of the others for a triangular solve, in runtime/tuning. */
const CHOOSERS: readonly StrategyEntry[] = [
  {
    name: 'tune',
    summary: 'Times the other strategies and a space of schemes, and keeps the fastest (Hu et al. 2024).',
    backends: ['cpu', 'gpu'],
  },
  {
    name: 'select',
    summary: 'The strategy that was fastest on training matrices with similar features (Hu et al. 2024).',
    backends: ['cpu'],
  },
]

const entries = [...STRATEGIES, ...CHOOSERS]

/** What the option `strategy` takes, with those that were registered. */
export function strategies(): StrategyInfo[]
export function strategies(...extra: unknown[]): StrategyInfo[] {
  refuseExtra(extra, 'strategies()')
  return entries.map(({ name, backends, summary, schedule, onDevice, pushes }) => ({
    name,
    backends: [...backends],
    summary,
    forSolvers: Boolean(schedule ?? onDevice) && !pushes,
  }))
}

/** Adds a strategy for the CPU, which plans and solvers on this thread then take by its name. */
export function registerStrategy(definition: StrategyDefinition): void
export function registerStrategy(definition: StrategyDefinition, ...extra: unknown[]): void {
  refuseExtra(extra, 'registerStrategy(definition)')
  if (typeof definition?.schedule !== 'function' || !/^[\w-]+$/.test(definition.name ?? '')) {
    const message = `registerStrategy takes { name, schedule }: a word and a function. It was given ${describe(definition)}.`
    throw new InputError('INVALID_ARGUMENT', message)
  }
  const { name, summary = '' } = definition
  if (entries.some((entry) => entry.name === name))
    throw new InputError('INVALID_ARGUMENT', `There is already a strategy called '${name}'.`)
  entries.push({ name, summary, backends: ['cpu'], schedule: checkedStrategy(definition) })
}

export function strategyNamed(name: unknown): StrategyEntry {
  const scheme = schemeNamed(name)
  if (scheme) {
    const forms = { schedule: onThreads(scheme), onDevice: onDevice(scheme) }
    return { name: String(name), summary: '', backends: ['cpu', 'gpu'], ...forms }
  }
  const names = entries.map((entry) => entry.name)
  return entries[names.indexOf(oneOf(name, names, 'strategy'))]
}

/** A strategy that schedules loops on a back end, for a plan that will run `expectedRuns` times. */
export function strategyFor(name: unknown, backend: 'cpu', expectedRuns?: number): CpuStrategy
export function strategyFor(name: unknown, backend: 'gpu'): GpuStrategy
export function strategyFor(
  name: unknown,
  backend: Backend,
  expectedRuns?: number,
): StrategyEntry | CpuStrategy {
  const entry = strategyNamed(name)
  const { schedule, onDevice } = entry
  if (!schedule && !onDevice) {
    const message = `The strategy '${entry.name}' is for one triangle, so only triangular() takes it. For a plan or a solver, try 'auto'.`
    throw new InputError('INVALID_OPTION', message, { option: 'strategy' })
  }
  requireBackend(entry, backend)
  return schedule && expectedRuns !== undefined ? { ...entry, schedule, expectedRuns } : entry
}

export function requireBackend(entry: StrategyEntry, backend: Backend): StrategyEntry {
  if (entry.backends.includes(backend)) return entry
  const others = entries.filter(({ backends }) => backends.includes(backend)).map((other) => other.name)
  const message = `The strategy '${entry.name}' does not run on the ${backend.toUpperCase()}. These do: ${others.join(', ')}.`
  throw new InputError('INVALID_OPTION', message, { option: 'strategy' })
}
