/* What a release is given when it is frozen. */
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const FROZEN = fileURLToPath(new URL('frozen', import.meta.url))

/** The short hashes of the releases that are frozen. */
export const RELEASES = readdirSync(FROZEN)

export const folderOf = (release: string): string => join(FROZEN, release)

/** One of the JSON records of a release. */
export const recordOf = (release: string, name: string) =>
  JSON.parse(readFileSync(join(folderOf(release), `${name}.json`), 'utf8'))

export const FILE_ENDINGS = ['mtx', 'mtx.gz', 'csv', 'tsv', 'txt', 'npz', 'npy', 'petsc', 'petsc.gz']

/** With an empty last row and column, a stored zero, and values that need all their digits. */
export const MATRIX = {
  rows: 4,
  cols: 5,
  rowIdx: [0, 0, 1, 2, 2],
  colIdx: [0, 3, 1, 0, 2],
  values: [1 / 3, -1e-300, 0, Math.PI, 2e200],
}

export const VECTOR = Float64Array.of(0.1, -2 / 7, 0, 5e-324, 1e308)

export const TUNED = [
  ['poisson2d:30', {}],
  ['convdiff2d:25', { part: 'upper' }],
] as const

export const COMMAND_LINES = [
  [
    'solve',
    'poisson2d:12',
    '--method',
    'gmres',
    '--precond',
    'ilu:1,parts=2',
    '--ordering',
    'rcm',
    '--format',
    'ell',
    '--rtol',
    '1e-6',
    '--maxiter',
    '200',
    '--restart',
    '20',
    '--budget',
    '100000',
    '--threads',
    '1',
    '--backend',
    'cpu',
    '--strategy',
    'levelset',
    '--out',
    'x.npy',
  ],
  ['trsv', 'poisson2d:12', '--part', 'upper', '--unit-diagonal', '--transpose', '--repeat', '2'],
  [
    'report',
    'poisson2d:12',
    '--out',
    'report.html',
    '--trace',
    'trace.json',
    '--compare',
    'serial,levelset',
    '--repeat',
    '1',
  ],
  ['info', 'poisson2d:12'],
  ['convert', 'poisson2d:12', 'A.npz'],
  ['strategies'],
  ['eigs', 'poisson2d:12', '-k', '3', '--which', 'largest', '--rtol', '1e-8'],
  ['lstsq', 'poisson2d:12', '--damp', '0.5', '--method', 'qr'],
]

/** The source of each entry point, by the name of its API report. */
export const ENTRY_POINTS = Object.fromEntries(
  Object.entries({
    sparseloom: 'index.ts',
    hosted: 'api/hosted/index.ts',
    mpi: 'api/mpi.ts',
    sync: 'api/sync/index.ts',
  }).map(([name, path]) => [name, fileURLToPath(new URL(`../../${path}`, import.meta.url))]),
)
