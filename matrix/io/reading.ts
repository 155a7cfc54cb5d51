import type { Dtype } from '../complex.ts'
import type { Share } from '../share.ts'
import type { Bytes } from './streams.ts'

/** Whether a file holds a whole matrix, or one triangle that stands for both. */
export type Symmetry = 'general' | 'symmetric' | 'skew-symmetric'

/** What settles a file that could be read in two ways. */
export interface ReadChoices {
  /** Default: as the file has it. 'complex128' makes real values complex, and 'float64' refuses complex ones. */
  readonly dtype?: Dtype
  /** The index of the first row and column, in triplet text or Matrix Market. */
  readonly indexBase?: 0 | 1
  /** Overrides what the file declares: 'general' takes the entries as they are, the others mirror one triangle. */
  readonly symmetry?: Symmetry
  /**
   * What the lines of a table are: entries, rows of the matrix, edges of a graph, or Abaqus's node, dof, node, dof and
   * value. 'list' takes all its numbers in turn as a vector.
   */
  readonly layout?: 'triplets' | 'dense' | 'edges' | 'abaqus' | 'list'
  /** Whether the first column of a table only numbers or names its rows. */
  readonly labels?: boolean
  /** Whether a table begins with a header, where that could also be a row of numbers. */
  readonly header?: boolean
  /** The decimal mark of a table. */
  readonly decimal?: '.' | ','
  /** The array to take from a MATLAB, Octave or NumPy file, as in 'K' or 'Problem.Zeros'. */
  readonly variable?: string
}

/** What a reader is asked for. */
export interface Request extends ReadChoices {
  /** What errors call the source. */
  readonly file: string
  readonly wants: 'matrix' | 'system' | 'vector'
  /** The file whose path `rename` makes of the source's, if the source has a path and there is such a file. */
  readonly companion?: (rename: (path: string) => string) => Promise<Bytes | undefined>
  /** A reader may leave out the entries of other rows. */
  readonly share?: Share
}

/** What a file holds. A vector is a matrix of one column, and each column of `rhs` is a right-hand side. */
export interface Content {
  readonly matrix: Entries
  readonly rhs?: Entries
}

/** Entry k is values[k] at (rowIdx[k], colIdx[k]), counted from 0 and within the size. Repeats are allowed. */
export interface Entries {
  readonly rows: number
  readonly cols: number
  readonly rowIdx: Int32Array
  readonly colIdx: Int32Array
  readonly values: Float64Array
  /** Of a complex matrix, whose real part the rest is. It has arrays of its own, and may have other positions. */
  readonly imaginary?: Entries
}

/** An option as a message offers it, for both the library and the command line, where a vector has flags of its own. */
export function setting(
  { wants }: Pick<Request, 'wants'>,
  option: keyof ReadChoices,
  value: number | string | boolean,
): string {
  const isOwn = wants === 'vector' && ['layout', 'header', 'labels', 'variable'].includes(option)
  const flag = (isOwn ? 'rhs-' : '') + option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)
  const word = typeof value === 'boolean' ? (value ? 'yes' : 'no') : value
  return `${option}: ${typeof value === 'string' ? `'${value}'` : value} (--${flag} ${word})`
}
