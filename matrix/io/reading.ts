import type { Share } from '../share.ts'

/** Whether a file holds a whole matrix, or one triangle that stands for both. */
export type Symmetry = 'general' | 'symmetric' | 'skew-symmetric'

/** What a reader is asked for. */
export interface Request {
  /** What errors call the source. */
  readonly file: string
  readonly wants: 'matrix' | 'system' | 'vector'
  readonly indexBase?: 0 | 1
  readonly symmetry?: Symmetry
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
}

/** An option as a message offers it, for both the library and the command line. */
export function setting(option: 'indexBase' | 'symmetry', value: number | string): string {
  const flag = option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)
  return `${option}: ${typeof value === 'string' ? `'${value}'` : value} (--${flag} ${value})`
}
