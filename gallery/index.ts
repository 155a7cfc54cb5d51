import { refuseExtra } from '../base/arguments.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import type { IsLiteral } from '../base/names.ts'
import { describe } from '../base/describe.ts'
import { InputError } from '../base/errors.ts'
import { MAX_COUNT } from '../base/limits.ts'
import { checkOptions, integerOption, oneOf } from '../base/options.ts'
import { type Share, shareOf, WHOLE } from '../matrix/share.ts'
import { convectionDiffusion, diffusion } from './couplings.ts'
import { elasticity } from './elasticity.ts'
import { finiteElements } from './fem.ts'
import { tetrahedralElements } from './fem3d.ts'
import { box27, star5, star7, stencilMatrix, type Grid } from './stencil.ts'

/** Variations of a test problem. */
export interface GalleryOptions {
  /** Gives each edge or element a random coefficient in [0.5, 1.5). The pattern stays the same. */
  readonly seed?: number
}

/** A kind of test problem. */
export type GalleryFamilyName = `${'poisson' | 'fem' | 'convdiff'}${2 | 3}d` | 'poisson3d27' | 'elasticity3d'

/** A kind and a size, as in 'poisson3d:100' or 'poisson2d:300x200'. */
export type GalleryName = `${GalleryFamilyName}:${number}${'' | `x${string}`}`

/** What may stand where `Given` was written. A wrong literal may not, and an editor offers each kind in its place. */
type Checked<Given extends string> =
  IsLiteral<Given> extends false ? Given : Given extends GalleryName ? Given : `${GalleryFamilyName}:100`

export interface GalleryFamily {
  readonly name: GalleryFamilyName
  readonly example: string
  readonly summary: string
}

interface Family extends GalleryFamily {
  readonly dimensions: 2 | 3
  readonly build: (grid: Grid, seed: number | undefined, share: Share) => CsrMatrix
}

const families: readonly Family[] = [
  {
    name: 'poisson2d',
    example: 'poisson2d:300',
    summary: '5-point Laplacian on a grid; symmetric positive definite',
    dimensions: 2,
    build: (grid, seed, share) => stencilMatrix(grid, star5, diffusion(grid, seed), share),
  },
  {
    name: 'poisson3d',
    example: 'poisson3d:100',
    summary: '7-point Laplacian on a grid; symmetric positive definite',
    dimensions: 3,
    build: (grid, seed, share) => stencilMatrix(grid, star7, diffusion(grid, seed), share),
  },
  {
    name: 'poisson3d27',
    example: 'poisson3d27:64',
    summary: '27-point Laplacian on a grid; symmetric positive definite',
    dimensions: 3,
    build: (grid, seed, share) => stencilMatrix(grid, box27, diffusion(grid, seed), share),
  },
  {
    name: 'fem2d',
    example: 'fem2d:700',
    summary: 'Linear elements on an irregular triangle mesh, in RCM order; symmetric positive definite',
    dimensions: 2,
    build: (grid, seed, share) => shareOf(finiteElements(grid, seed), share),
  },
  {
    name: 'fem3d',
    example: 'fem3d:53',
    summary: 'Linear elements on an irregular tetrahedral mesh, in RCM order; symmetric positive definite',
    dimensions: 3,
    build: (grid, seed, share) => shareOf(tetrahedralElements(grid, seed), share),
  },
  {
    name: 'elasticity3d',
    example: 'elasticity3d:34',
    summary: 'Linear elasticity on a block of cubes, clamped on one face; symmetric positive definite',
    dimensions: 3,
    build: (grid, seed, share) => shareOf(elasticity(grid, seed), share),
  },
  {
    name: 'convdiff2d',
    example: 'convdiff2d:300',
    summary: '5-point upwind convection-diffusion in a recirculating wind; unsymmetric',
    dimensions: 2,
    build: (grid, seed, share) => stencilMatrix(grid, star5, convectionDiffusion(grid, seed), share),
  },
  {
    name: 'convdiff3d',
    example: 'convdiff3d:50',
    summary: '7-point upwind convection-diffusion in a recirculating wind; unsymmetric',
    dimensions: 3,
    build: (grid, seed, share) => stencilMatrix(grid, star7, convectionDiffusion(grid, seed), share),
  },
]

const familyNames: readonly string[] = families.map(({ name }) => name)

export const galleryFamilies: readonly GalleryFamily[] = families.map(({ name, example, summary }) => ({
  name,
  example,
  summary,
}))

/** Whether the part of `text` before any colon names a gallery family. The size is not checked. */
export function isGalleryName(text: string): boolean {
  return familyNames.includes(text.split(':')[0])
}

/** The test problem with a name such as 'poisson3d:100' or 'poisson3d:148x148x58'. */
export function gallery<const Name extends string>(name: Checked<Name>, options?: GalleryOptions): CsrMatrix
export function gallery<const Name extends string>(
  name: Checked<Name>,
  options?: GalleryOptions,
  ...extra: unknown[]
): CsrMatrix {
  refuseExtra(extra, 'gallery(name, options)')
  return galleryRows(name, options, WHOLE)
}

/** Some of its rows. A grid builds no others; a mesh must be made whole first. */
export function galleryRows(name: string, options: GalleryOptions | undefined, share: Share): CsrMatrix {
  checkOptions(options, ['seed'], 'gallery')
  const seed = options?.seed === undefined ? undefined : integerOption(options.seed, 'seed', 0, 2 ** 32 - 1)
  if (typeof name !== 'string') {
    throw new InputError(
      'INVALID_ARGUMENT',
      `gallery takes a name such as 'poisson2d:300', but got ${describe(name)}.`,
    )
  }
  const family = families[familyNames.indexOf(oneOf(name.split(':')[0], familyNames, 'family'))]
  return family.build(parseGrid(name, family), seed, share)
}

function parseGrid(name: string, family: Family): Grid {
  const { dimensions, example } = family
  const size = name.slice(family.name.length + 1)
  const sides = /^\d+(x\d+)*$/i.test(size) ? size.split(/x/i).map(Number) : []
  if ((sides.length !== 1 && sides.length !== dimensions) || sides.includes(0)) {
    const uneven = `${family.name}:${[40, 30, 20].slice(0, dimensions).join('x')}`
    const message = `${describe(name)} needs a size of 1 or ${dimensions} positive integers, as in ${example} or ${uneven}.`
    throw new InputError('INVALID_ARGUMENT', message)
  }
  const [nx, ny = nx, nz = dimensions === 3 ? nx : 1] = sides
  if (nx * ny * nz > MAX_COUNT) {
    throw new InputError(
      'TOO_LARGE',
      `${describe(name)} has more than ${MAX_COUNT} rows, which is the limit.`,
    )
  }
  return [nx, ny, nz]
}
