/** Strategies that store the matrix in their own format. runtime/layouts.ts makes each, on the back ends of its `layout`. */
export const LAID_OUT = [
  {
    name: 'supernodal',
    summary: 'Dense block rows with inverted diagonal blocks, and sparse rows between them (Hogg 2013).',
    layout: ['cpu', 'gpu'],
    sumsInOwnOrder: true,
  },
  {
    name: 'tile',
    summary: 'Tiles of 16 x 16, each in the format that suits it, by levels of tile rows (Lu and Liu 2023).',
    layout: ['cpu', 'gpu'],
    sumsInOwnOrder: true,
  },
  {
    name: 'tile-syncfree',
    summary: 'The same tiles by columns, with an in-degree counter for each tile row (Lu and Liu 2023).',
    layout: ['cpu', 'gpu'],
    sumsInOwnOrder: true,
  },
  {
    name: 'subgraph',
    summary: 'Acyclic subgraphs that fit local memory, with their edges in time slots (Picciau et al. 2016).',
    layout: ['cpu', 'gpu'],
    sumsInOwnOrder: true,
  },
  {
    name: 'level-tile',
    summary: 'Sparse level tiles, run by producer-consumer pairs over rings (Wang et al. 2018).',
    layout: ['cpu'],
    sumsInOwnOrder: true,
  },
] as const
