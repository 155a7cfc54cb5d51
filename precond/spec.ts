/* The names and options of the preconditioners, for editors and the compiler. A test holds them equal to index.ts's table. */
import type { IsLiteral } from '../base/names.ts'
import type { OrderingName } from '../reorder/orderings.ts'

/** What every factorisation takes. */
interface Composition {
  /** Renumbers the rows before they are factored. */
  readonly ordering?: OrderingName
  /** Scales the rows and columns first. */
  readonly equilibrate?: boolean
  /** Subdomains, each of which is factored by itself. */
  readonly parts?: number
  /** Layers of rows that a subdomain shares with its neighbours. */
  readonly overlap?: number
  /** Subdomains within each subdomain. */
  readonly innerParts?: number
  readonly innerOverlap?: number
  /** Adds up the overlap, which keeps the preconditioner symmetric. */
  readonly symmetric?: boolean
  /** How the factors are applied. Default 'exact'. */
  readonly apply?: 'exact' | 'jacobi' | 'isai'
  readonly applySweeps?: number
  readonly isaiPower?: number
  readonly blockSize?: number
}

interface Lu extends Composition {
  /** Permutes large entries onto the diagonal first. */
  readonly matching?: boolean
}

interface Level {
  /** The level of fill. */
  readonly level?: number
}

interface Dropping {
  /** The relative size below which an entry is dropped. */
  readonly drop?: number
  /** The most entries that a row may gain. */
  readonly fill?: number
}

interface Pivoting {
  /** The threshold of pivoting, from 0 to 1. */
  readonly pivot?: number
}

interface Relaxation {
  readonly omega?: number
  readonly steps?: number
}

interface Sweeps extends Level {
  readonly sweeps?: number
  readonly tolerance?: number
}

interface Modification {
  readonly relax?: number
  readonly compensation?: 'row-sum' | 'absolute'
}

interface Colouring {
  /** The most colours. */
  readonly colors?: number
}

interface Polynomial {
  readonly degree?: number
  readonly lanczosSteps?: number
}

interface Multigrid {
  readonly coarsening?: 'smoothed' | 'plain' | 'ruge-stuben' | 'cljp'
  readonly interpolation?: 'direct' | 'standard'
  /** The strength of a connection that counts. */
  readonly threshold?: number
  /** Vectors that the matrix nearly annihilates, such as rigid motions. */
  readonly nullSpace?: readonly ArrayLike<number>[]
  readonly blockSize?: number
  readonly smoother?: 'gauss-seidel' | 'jacobi' | 'chebyshev'
  readonly sweeps?: number
  readonly cycle?: 'v' | 'w'
  readonly coarseSize?: number
  readonly maxLevels?: number
}

interface Factorisations {
  ic0: Composition
  ilu0: Lu
  ic: Composition & Level
  ilu: Lu & Level
  ict: Composition & Dropping
  mic: Composition & Dropping & Modification
  ilut: Lu & Dropping & Pivoting
  ssor: Lu & Relaxation
  'mc-ilu0': Lu & Colouring
  'mc-ssor': Lu & Relaxation & Colouring
  bilu: Lu & Level & Pick<Relaxation, 'steps'>
  'bilu-async': Lu & Sweeps & Pick<Relaxation, 'steps'>
  'chow-patel': Lu & Sweeps
  'chow-patel-ic': Composition & Sweeps
  cholesky: Composition
  lu: Lu & Pivoting
}

interface Decomposition extends Lu, Dropping, Modification, Pivoting, Relaxation, Colouring, Sweeps {
  /** The factorisation of each subdomain. Default 'ilu0'. */
  readonly local?: keyof Factorisations
}

/** The options of each preconditioner, by its name. */
export interface PreconditionerOptions extends Factorisations {
  none: object
  jacobi: { readonly absolute?: boolean }
  'block-jacobi': Decomposition
  ras: Decomposition
  chebyshev: Polynomial
  'least-squares': Polynomial
  amg: Multigrid
  fsai: { readonly power?: number; readonly entries?: number }
  spai: { readonly tolerance?: number; readonly steps?: number; readonly entries?: number }
}

/** The name of a built-in preconditioner. */
export type PreconditionerName = keyof PreconditionerOptions

type Named<Name extends PreconditionerName> = Name extends unknown
  ? { readonly name: Name } & PreconditionerOptions[Name]
  : never

/** A name such as 'ilu0'; with options as text, 'ilu:1,parts=4'; or as an object, { name: 'ilu', level: 1, parts: 4 }. */
export type PreconditionerSpec =
  | PreconditionerName
  | (string & {})
  | Named<PreconditionerName>
  | { readonly name: string; readonly [option: string]: unknown }

type SpecText = PreconditionerName | 'auto' | `${PreconditionerName}${':' | ','}${string}`

/** What may stand where `Given` was written: itself, unless it is a literal that would be refused when it runs. */
type Checked<Given> = Given extends string
  ? IsLiteral<Given> extends false
    ? Given
    : Given extends SpecText
      ? Given
      : PreconditionerName
  : Given extends (...args: never[]) => unknown
    ? Given
    : Given extends { readonly name: infer Name extends string }
      ? Name extends PreconditionerName
        ? Named<Name> & { readonly [Key in Exclude<keyof Given, keyof Named<Name>>]?: never }
        : IsLiteral<Name> extends true
          ? Named<PreconditionerName>
          : Given
      : Given

/** Added to the options of a call, it has the compiler check a `precond` that is written in place. */
export interface PreconditionerCheck<Given> {
  readonly precond?: Checked<Given>
}
