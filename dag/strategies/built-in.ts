import type { DeviceStrategy } from '../device/schedule.ts'
import * as device from '../device/strategies.ts'
import type { Strategy } from '../schedule.ts'
import { ata, ataOfRows } from './ata.ts'
import { auto } from './auto.ts'
import { ico } from './ico.ts'
import { LAID_OUT } from './laid-out.ts'
import { lbc } from './lbc.ts'
import { levelset } from './levelset.ts'
import { concurrencyAware, localityAware } from './parts/adaptive-tasks.ts'
import { race } from './race.ts'
import { serial } from './serial.ts'
import { syncfree, syncfreePush, syncfreeRows, syncfreeRowsPush } from './syncfree.ts'
import { unfused } from './unfused.ts'
import { wavefront } from './wavefront.ts'

export type Backend = 'cpu' | 'gpu'

interface Definition {
  readonly name: string
  readonly summary: string
  /** Its form for threads. */
  readonly schedule?: Strategy
  /**
   * The tiles that `schedule` is given: made for loops that are fused, for loops that run apart, or for one thread.
   * Without this, its nodes are rows.
   */
  readonly tiles?: 'fused' | 'apart' | 'serial'
  /** A strategy that takes its place if the cost model finds that faster. */
  readonly rival?: string
  /** Its form for a GPU, where the nodes are always rows. */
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

/** A published strategy over tiles, and under the name with `-rows` as its paper has it, over rows. */
function onTilesAndRows(definition: Definition, overRows = definition.schedule): Definition[] {
  const { name, pushes } = definition
  const summary = `As ${name}, with each row a task of its own.`
  return [
    { tiles: 'fused', ...definition },
    { name: name.replace(/(-push)?$/, '-rows$1'), summary, schedule: overRows, pushes },
  ]
}

const definitions: readonly Definition[] = [
  {
    name: 'auto',
    summary: 'Cache-sized tiles on as many threads as pay; on a GPU, a choice by the shape of the graph.',
    schedule: auto,
    tiles: 'fused',
    rival: 'unfused',
    onDevice: device.auto,
  },
  {
    name: 'serial',
    summary: 'Every row in its own order, on the calling thread.',
    schedule: serial,
  },
  ...onTilesAndRows({
    name: 'levelset',
    summary: 'A barrier after each level, with narrow levels fused (Li and Zhang 2020).',
    schedule: levelset,
    onDevice: device.levelset,
  }),
  ...onTilesAndRows({
    name: 'levelset-push',
    summary: 'The levels of levelset, solved by columns (Li and Zhang 2020).',
    schedule: levelset,
    pushes: true,
  }),
  ...onTilesAndRows(
    {
      name: 'syncfree',
      summary: 'Tasks in level order that wait on ready flags, without barriers (Li and Zhang 2020).',
      schedule: syncfree,
      onDevice: device.syncfree,
    },
    syncfreeRows,
  ),
  ...onTilesAndRows(
    {
      name: 'syncfree-push',
      summary: 'Columns in their own order with in-degree counters, and no level analysis (Liu et al. 2016).',
      schedule: syncfreePush,
      onDevice: device.syncfreePush,
      pushes: true,
    },
    syncfreeRowsPush,
  ),
  ...(
    [
      ['ata-ca', concurrencyAware, 'whole levels'],
      ['ata-la', localityAware, 'consecutive tasks'],
    ] as const
  ).flatMap(([name, aggregate, members]) => [
    ...onTilesAndRows(
      {
        name,
        summary: `Adaptive tasks of ${members}, with ready flags inside (Helal et al. 2019).`,
        schedule: ata(aggregate, 'pull'),
        onDevice: device.ata(aggregate),
      },
      ataOfRows(aggregate, 'pull'),
    ),
    ...onTilesAndRows(
      {
        name: `${name}-push`,
        summary: `Adaptive tasks of ${members}, by columns with counters inside (Helal et al. 2019).`,
        schedule: ata(aggregate, 'push'),
        pushes: true,
      },
      ataOfRows(aggregate, 'push'),
    ),
  ]),
  {
    name: 'yuenyeung',
    summary:
      'Sync-free rows in their own order, by a lane or a warp as each segment needs (Zhang et al. 2021).',
    onDevice: device.yuenyeung,
  },
  {
    name: 'multirow',
    summary: 'Sync-free rows packed by level and size class (Dufrechou and Ezzatti 2020).',
    onDevice: device.multirow,
  },
  ...onTilesAndRows({
    name: 'lbc',
    summary:
      'Coarsened levels whose connected components are balanced over the threads (Cheshmi et al. 2023).',
    schedule: lbc,
  }),
  ...onTilesAndRows({
    name: 'race',
    summary: 'Bidiagonal blocks, each solved once to fill the cache and then again (Rehorst 2025).',
    schedule: race,
    tiles: 'serial',
  }),
  ...onTilesAndRows({
    name: 'ico',
    summary:
      "Sparse fusion: one loop's partitions paired with the others' and balanced (Cheshmi et al. 2023).",
    schedule: ico,
  }),
  {
    name: 'wavefront',
    summary: "A barrier after each level of the joint graph of a plan's rows.",
    schedule: wavefront,
    onDevice: device.levelset,
  },
  {
    name: 'unfused',
    summary: 'Each loop of a plan with its own best schedule, and a barrier between loops.',
    schedule: unfused,
    tiles: 'apart',
    onDevice: device.auto,
  },
  {
    name: 'work-stealing',
    summary: "The tiles of auto, or a user's own nodes, taken by whichever thread is free.",
    schedule: auto,
    tiles: 'fused',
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
