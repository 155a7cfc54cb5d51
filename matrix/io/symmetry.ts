import { EntryList } from './entry-list.ts'
import type { Cursor } from './file-error.ts'
import { setting, type Entries, type Request, type Symmetry } from './reading.ts'

/** A(j, i) / A(i, j) where only one triangle is stored; 0 in a general matrix. */
export type Mirror = 1 | -1 | 0

export const MIRRORS = { general: 0, symmetric: 1, 'skew-symmetric': -1 } as const

export type AddEntry = (row: number, col: number, value: number) => void

/** The mirror that the `symmetry` option asks for, or else the one that the file declares. */
export function chooseMirror(
  at: Cursor,
  { symmetry, wants }: Request,
  { rows, cols }: { rows: number; cols: number },
  declared: Mirror = 0,
): Mirror {
  // One set of options may serve both a matrix and its vector.
  if (wants === 'vector' && rows !== cols && declared === 0) return 0
  const mirror = symmetry === undefined ? declared : MIRRORS[symmetry]
  if (mirror === 0 || rows === cols) return mirror
  throw at.error(
    'MALFORMED_FILE',
    `the matrix is declared ${nameOf(mirror)}, but its size is ${rows} x ${cols}.`,
  )
}

/** Adds each entry with its mirror image. Either triangle may be the stored one, but only one. */
export function mirrored(at: Cursor, declared: Mirror, entries: EntryList, isConjugated = false): AddEntry {
  if (declared === 0) return entries.push.bind(entries)
  const mirror = isConjugated ? -1 : declared
  let storedSide = 0
  let firstLine: number | undefined
  return (row, col, value) => {
    entries.push(row, col, value)
    if (row === col) {
      if (mirror > 0 || value === 0) return
      throw at.error(
        'MALFORMED_FILE',
        isConjugated
          ? `a Hermitian matrix has a real diagonal, but an entry there has the imaginary part ${value}.`
          : `a skew-symmetric matrix has a zero diagonal, but an entry there is ${value}.`,
      )
    }
    const side = Math.sign(row - col)
    if (storedSide === 0) {
      storedSide = side
      firstLine = at.line
    } else if (side !== storedSide) {
      const pair = `: this entry and the one on line ${firstLine} lie on opposite sides of the diagonal`
      throw at.error(
        'MALFORMED_FILE',
        `the matrix is declared ${nameOf(mirror)}, but both triangles are stored${firstLine ? pair : ''}. ` +
          `If the file holds the whole matrix, pass ${setting({ wants: 'matrix' }, 'symmetry', 'general')}.`,
      )
    }
    entries.push(col, row, mirror * value)
  }
}

/** The whole matrix that the stored entries stand for. */
export function unfold(
  at: Cursor,
  request: Request,
  stored: Entries,
  declared?: Mirror,
  isHermitian = false,
): Entries {
  const mirror = chooseMirror(at, request, stored, declared)
  if (mirror === 0) return stored
  const whole = ({ rows, cols, rowIdx, colIdx, values }: Entries, isConjugated: boolean): Entries => {
    const entries = new EntryList(2 * values.length)
    const add = mirrored(at, mirror, entries, isConjugated)
    for (let k = 0; k < values.length; k++) add(rowIdx[k], colIdx[k], values[k])
    return entries.toTriplets(rows, cols)
  }
  const imaginary = stored.imaginary && whole(stored.imaginary, isHermitian && !request.symmetry)
  return { ...whole(stored, false), imaginary }
}

function nameOf(mirror: Mirror): Symmetry {
  return mirror > 0 ? 'symmetric' : 'skew-symmetric'
}
