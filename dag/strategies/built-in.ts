import type { DeviceStrategy } from '../device/schedule.ts'
import * as device from '../device/strategies.ts'
import type { Strategy } from '../schedule.ts'
import { ata } from './ata.ts'
import { auto } from './auto.ts'
import { ico } from './ico.ts'
import { LAID_OUT } from './laid-out.ts'
import { lbc } from './lbc.ts'
import { levelset } from './levelset.ts'
import { concurrencyAware, localityAware } from './parts/adaptive-tasks.ts'
import { race } from './race.ts'
import { serial } from './serial.ts'
import { syncfree, syncfreePush } from './syncfree.ts'
import { unfused } from './unfused.ts'
import { wavefront } from './wavefront.ts'

export type Backend = 'cpu' | 'gpu'

interface Definition {
  readonly name: string
  readonly summary: string
  /** Its form for threads. */
  readonly schedule?: Strategy
  /** Its form for a GPU. */
  readonly onDevice?: DeviceStrategy
  /** Triangular solves scatter along columns, and their sums arrive in no fixed order. */
  readonly pushes?: boolean
  /** The schedule only seeds the work-stealing executor. */
  readonly steals?: boolean
  /** In place of those forms: it is for triangular solves only, in a layout of its own, on these back ends. */
  readonly layout?: readonly Backend[]
  /** It agrees with the other strategies to rounding, not bit for bit. */
  readonly sumsInOwnOrder?: boolean
}

export interface StrategyEntry extends Definition {
  readonly backends: readonly Backend[]
}

const definitions: readonly Definition[] = [
  {
    name: 'auto',
    summary: 'Cache-sized tiles on as many threads as pay; on a GPU, a choice by the shape of the graph.',
    schedule: auto,
    onDevice: device.auto,
  },
  {
    name: 'serial',
    summary: 'Every row in its own order, on the calling thread.',
    schedule: serial,
  },
  {
    name: 'levelset',
    summary: 'A barrier after each level, with narrow levels fused (Li and Zhang 2020).',
    schedule: levelset,
    onDevice: device.levelset,
  },
  {
    name: 'levelset-push',
    summary: 'The levels of levelset, solved by columns (Li and Zhang 2020).',
    schedule: levelset,
    pushes: true,
  },
  {
    name: 'syncfree',
    summary: 'Rows in level order that wait on ready flags, without barriers (Li and Zhang 2020).',
    schedule: syncfree,
    onDevice: device.syncfree,
  },
  {
    name: 'syncfree-push',
    summary: 'Columns in their own order with in-degree counters, and no level analysis (Liu et al. 2016).',
    schedule: syncfreePush,
    onDevice: device.syncfreePush,
    pushes: true,
  },
  {
    name: 'ata-ca',
    summary: 'Adaptive tasks of whole levels, with ready flags inside (Helal et al. 2019).',
    schedule: ata(concurrencyAware, 'pull'),
    onDevice: device.ata(concurrencyAware),
  },
  {
    name: 'ata-ca-push',
    summary: 'Adaptive tasks of whole levels, by columns with counters inside (Helal et al. 2019).',
    schedule: ata(concurrencyAware, 'push'),
    pushes: true,
  },
  {
    name: 'ata-la',
    summary: 'Adaptive tasks of consecutive rows, with ready flags inside (Helal et al. 2019).',
    schedule: ata(localityAware, 'pull'),
    onDevice: device.ata(localityAware),
  },
  {
    name: 'ata-la-push',
    summary: 'Adaptive tasks of consecutive rows, by columns with counters inside (Helal et al. 2019).',
    schedule: ata(localityAware, 'push'),
    pushes: true,
  },
  {
    name: 'yuenyeung',
    summary:
      'Sync-free rows in their own order, by a lane or a warp as each segment needs (Zhang et al. 2021).',
    onDevice: device.yuenyeung,
  },
  {
    name: 'multirow',
    summary: 'Sync-free rows packed by level and size class (Ferrand et al. 2023).',
    onDevice: device.multirow,
  },
  {
    name: 'lbc',
    summary:
      'Coarsened levels whose connected components are balanced over the threads (Cheshmi et al. 2023).',
    schedule: lbc,
  },
  {
    name: 'race',
    summary: 'Bidiagonal blocks, each solved once to fill the cache and then again (Rehorst 2025).',
    schedule: race,
  },
  {
    name: 'ico',
    summary:
      "Sparse fusion: one loop's partitions paired with the others' and balanced (Cheshmi et al. 2023).",
    schedule: ico,
  },
  {
    name: 'wavefront',
    summary: "A barrier after each level of the joint graph of a plan's loops.",
    schedule: wavefront,
    onDevice: device.levelset,
  },
  {
    name: 'unfused',
    summary: 'Each loop of a plan with its own best schedule, and a barrier between loops.',
    schedule: unfused,
    onDevice: device.auto,
  },
  {
    name: 'work-stealing',
    summary: "The tasks of auto, or a user's own nodes, taken by whichever thread is free.",
    schedule: auto,
    steals: true,
  },
  ...LAID_OUT,
]

export const STRATEGIES: readonly StrategyEntry[] = definitions.map((definition) => ({
  ...definition,
  backends:
    definition.layout ??
    (['cpu', 'gpu'] as const).filter((backend) =>
      backend === 'cpu' ? definition.schedule : definition.onDevice,
    ),
}))
