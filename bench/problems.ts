import { existsSync, readdirSync } from 'node:fs'
import { basename, join } from 'node:path'
import { type CsrMatrix, gallery, multiply, readMatrix, submatrix } from 'sparseloom'
import { isGalleryName } from '../gallery/index.ts'
import { seededRandom } from '../base/random.ts'
import { diagonalIndex } from '../matrix/structure.ts'
import { type OrderingName, orderingOf } from '../reorder/orderings.ts'

export interface Problem {
  readonly name: string
  readonly A: CsrMatrix
}

export type SetName = 'large' | 'real' | 'all' | 'given'

const LARGE = [
  'poisson2d:1000',
  'poisson3d:100',
  'poisson3d27:64',
  'fem2d:700',
  'fem3d:53',
  'elasticity3d:34',
]

const MIN_REAL_ENTRIES = 100_000

/** The matrices of a set, read one at a time. `seed` gives the gallery's random coefficients. */
export async function* problemsOf(
  set: SetName,
  sources: { folder: string; given: string[] },
  seed?: number,
): AsyncIterable<Problem> {
  const names = set === 'given' ? sources.given : set === 'large' ? LARGE : filesIn(sources.folder)
  for (const name of names) {
    const A = isGalleryName(name) ? gallery(name, { seed }) : await readMatrix(name)
    const isReal = (): boolean =>
      A.values.length > MIN_REAL_ENTRIES && diagonalIndex(A).every((k) => k >= 0 && A.values[k] !== 0)
    if (set !== 'real' || isReal()) yield { name: basename(name).replace(/\.mtx(\.gz)?$/, ''), A }
  }
}

/** The square matrices of the folder and of its subfolder more/, or those that were given. */
export async function* collectionOf({
  folder,
  given,
}: {
  folder: string
  given: string[]
}): AsyncIterable<Problem> {
  const more = join(folder, 'more')
  const names = given.length > 0 ? given : [...filesIn(folder), ...(existsSync(more) ? filesIn(more) : [])]
  for await (const problem of problemsOf('given', { folder, given: names }))
    if (problem.A.rows === problem.A.cols) yield problem
}

function filesIn(folder: string): string[] {
  if (existsSync(folder))
    return readdirSync(folder)
      .filter((file) => /\.mtx(\.gz)?$/.test(file))
      .map((file) => join(folder, file))
  console.log(`The real matrices are missing: there is no folder ${folder}. Name one with --folder.`)
  return []
}

export function randomVector(length: number, seed = 1): Float64Array {
  const random = seededRandom(seed)
  return Float64Array.from({ length }, () => 0.5 + random())
}

/** A times a vector of ones. */
export function rowSums(A: CsrMatrix): Float64Array {
  return multiply(A, new Float64Array(A.cols).fill(1))
}

export function ordered(A: CsrMatrix, ordering: OrderingName): CsrMatrix {
  const order = orderingOf(A, ordering)
  return ordering === 'natural' ? A : submatrix(A, order, order)
}
