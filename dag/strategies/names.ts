/* The names of the strategies, for editors. A test holds them equal to the table in built-in.ts. */

type Pulling = `${'levelset' | 'syncfree' | 'ata-ca' | 'ata-la'}${'' | '-rows'}`

/** The name of a built-in strategy. */
export type StrategyName =
  | 'auto'
  | 'serial'
  | Pulling
  | `${Pulling}-push`
  | `${'lbc' | 'race' | 'ico'}${'' | '-rows'}`
  | 'yuenyeung'
  | 'multirow'
  | 'wavefront'
  | 'unfused'
  | 'work-stealing'
  | 'supernodal'
  | 'tile'
  | 'tile-syncfree'
  | 'subgraph'
  | 'level-tile'
  | 'tune'
  | 'select'

/** That, or the name of a scheme or of a strategy that was registered. */
export type StrategyChoice = StrategyName | (string & {})
