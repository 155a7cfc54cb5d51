/* What the headings of a table say about where its rows, columns and values are. */
import { setting } from '../reading.ts'
import { FIELD_NAMES } from './field-names.ts'
import { ambiguityError, type Table } from './table.ts'

/** The cells of the row, the column and the value, if the headings name each exactly once. */
export function namedColumns({ headings, columns }: Table): number[] | undefined {
  if (!headings) return undefined
  const found = FIELD_NAMES.map(({ clear, letters }, field) => {
    const named = columns.filter((k) => clear.test(headings[k]))
    // Among other columns, a letter may be no more than one of the alphabet.
    const takesLetters = named.length === 0 && (columns.length === 3 || (field === 2 && columns.length < 10))
    return takesLetters ? columns.filter((k) => letters?.test(headings[k])) : named
  })
  return found.every(({ length }) => length === 1) ? found.flat() : undefined
}

/** Whether headings name a row and a column, whatever the others are. */
export function namesIndices({ headings, columns }: Table): boolean {
  return [0, 1].every((field) => columns.some((k) => FIELD_NAMES[field].clear.test(headings?.[k] ?? '')))
}

/** Throws if a heading that is understood says that three columns are not row, column and value in that order. */
export function requireUsualOrder(table: Table): void {
  const { headings, columns, request } = table
  const misplaced = columns.find((cell, place) =>
    FIELD_NAMES.some(({ clear }, field) => field !== place && clear.test(headings?.[cell] ?? '')),
  )
  if (misplaced === undefined) return
  const problem =
    `the heading '${headings![misplaced]}' is out of its usual place, and not all the others are understood. ` +
    `Head the columns row, col and value, or take them in that order with ${setting(request, 'layout', 'triplets')}. ` +
    `If they are the source, target and weight of edges, pass ${setting(request, 'layout', 'edges')}.`
  throw ambiguityError(table, problem)
}
