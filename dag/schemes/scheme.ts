/* The space of AG-SpTRSV (Hu et al. 2024, Table 2). A scheme has a name, by which it is a strategy like any other. */
import { checkOptions, integerOption, oneOf } from '../../base/options.ts'

const PREFIX = 'scheme:'

export const CHOICES = {
  /** Whether the rows are put in level order before they are merged. */
  order: ['natural', 'level'],
  /** How consecutive rows become one node (§4.3). */
  merge: ['fixed', 'average', 'threshold'],
  /** The order of the nodes within a level (§4.4). */
  group: ['sequential', 'balance'],
  /** How tasks go to threads. A GPU's workgroups take them by ticket. */
  assign: ['round-robin', 'balance', 'locality'],
} as const

export interface Scheme extends Record<keyof typeof CHOICES, string> {
  /** The most rows of a node. */
  readonly rows: number
  /** Above this many entries a row is long: it is not merged, and on a GPU its lanes share it. */
  readonly long: number
  /** Nodes in a task; on a GPU, the rows that share a warp if they are long. */
  readonly width: number
  /** A level with more than this many tasks for each worker has a barrier or a dispatch of its own. */
  readonly alpha: number
}

const DEFAULT: Scheme = {
  order: 'natural',
  merge: 'fixed',
  rows: 1,
  long: 8,
  group: 'sequential',
  width: 32,
  assign: 'round-robin',
  alpha: 4,
}

const NEVER = 1_000_000

/** The values that the tuner tries. A thread wants far larger tasks than a warp does. */
export function spaceOf(backend: 'cpu' | 'gpu'): Record<keyof Scheme, readonly (string | number)[]> {
  const common = { ...CHOICES, long: [1, 2, 4, 8, 16, 32], alpha: [0, 2, 4, 8, NEVER] }
  return backend === 'cpu'
    ? { ...common, rows: [1, 8, 32, 256, 2048], width: [1, 8, 64, 512, 4096] }
    : { ...common, assign: ['round-robin'], rows: [1, 2, 4, 8, 16, 32], width: [1, 2, 4, 8, 16, 32] }
}

export function nameOf(scheme: Partial<Scheme>): string {
  return (
    PREFIX +
    Object.entries({ ...DEFAULT, ...scheme })
      .map((field) => field.join('='))
      .join(',')
  )
}

/** The scheme of a name such as 'scheme:rows=32,assign=locality', or nothing if the name is not of that kind. */
export function schemeNamed(name: unknown): Scheme | undefined {
  if (typeof name !== 'string' || !name.startsWith(PREFIX)) return undefined
  const given = Object.fromEntries(
    name
      .slice(PREFIX.length)
      .split(',')
      .filter(Boolean)
      .map((field) => field.split('=')),
  )
  checkOptions(given, Object.keys(DEFAULT), 'a scheme')
  const fields = Object.entries({ ...DEFAULT, ...given }).map(([key, value]) => [
    key,
    key in CHOICES
      ? oneOf<string>(value, CHOICES[key as keyof typeof CHOICES], key)
      : integerOption(Number(value), key, key === 'alpha' ? 0 : 1),
  ])
  return Object.fromEntries(fields)
}
