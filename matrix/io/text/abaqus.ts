/* The matrices that Abaqus writes for *MATRIX OUTPUT. */
import { MAX_COUNT, MAX_ENTRIES } from '../../../base/limits.ts'
import { EntryList } from '../entry-list.ts'
import { checkedIndex, requireClaim, wholeFile } from '../file-error.ts'
import { onlyTriangle, withMissingMirrors } from '../one-triangle.ts'
import { type Entries, setting } from '../reading.ts'
import { unfold } from '../symmetry.ts'
import { isPlainInteger, valueOf } from './cells.ts'
import { ambiguityError, readRows, sampleValues, type Table } from './table.ts'

const FIELDS = ["the row's node", "the row's dof", "the column's node", "the column's dof", 'the value']

/** Above the number of any of Abaqus's degrees of freedom. */
const DOF_LIMIT = 128

/** The most keys that a Map holds in V8. */
const MAX_UNKNOWNS = 2 ** 24

/** A value as Abaqus prints it. */
const VALUE = /^-?\d\.\d{15}e[+-]\d+$/i

/** Pairs of a node and a dof as Abaqus spaces them: '1,2, 1,1, '. */
const SPACING = /^\s*-?\d+,\d+, +-?\d+,\d+, /

/** Whether a table is in FORMAT=MATRIX INPUT. It throws if that is only likely. */
export function isAbaqus(table: Table): boolean {
  const { request, columns, sample } = table
  if (request.layout !== undefined) return request.layout === 'abaqus'
  if (columns.length !== FIELDS.length && columns.length !== FIELDS.length + 1) return false
  const rows = sampleValues(table).map((cells) => cells.slice(-FIELDS.length))
  if (!rows.every(holdsUnknowns)) return false
  const hasExponents = rows.every(
    (cells) => cells.slice(0, -1).every(isPlainInteger) && /\de[+-]\d/i.test(cells.at(-1)!),
  )
  const dense = setting(request, 'layout', 'dense')
  if (columns.length > FIELDS.length) {
    if (!hasExponents) return false
    const problem = `this may be a matrix that Abaqus wrote ELEMENT BY ELEMENT. Export it assembled, or if it is a dense table, pass ${dense}.`
    throw ambiguityError(table, problem)
  }
  const hasDiagonal = mostHaveDiagonal(rows)
  if ((hasExponents && hasDiagonal) || sample.every(({ text }) => SPACING.test(text))) return true
  if (!hasDiagonal && rows.every((cells) => Number.isInteger(valueOf(cells.at(-1))))) return false
  const problem = `this may be a dense table, or node, dof, node, dof and value as Abaqus writes them. Pass ${dense} or ${setting(request, 'layout', 'abaqus')}.`
  throw ambiguityError(table, problem)
}

/**
 * The matrix in lines of node, dof, node, dof and value. Its unknowns are the pairs that occur, in order of node and
 * then of dof. Abaqus gives its internal nodes negative numbers, and lists only half of a symmetric matrix.
 */
export async function readAbaqus(table: Table): Promise<Entries> {
  const { request, scanner, header } = table
  const idOfKey = new Map<number, number>()
  function idOf(numbers: Float64Array, k: number): number {
    checkedIndex(scanner, FIELDS[k], numbers[k], -MAX_COUNT, 2 * MAX_COUNT + 1)
    const key = numbers[k] * DOF_LIMIT + checkedIndex(scanner, FIELDS[k + 1], numbers[k + 1], 0, DOF_LIMIT)
    let id = idOfKey.get(key)
    if (id === undefined) {
      if (idOfKey.size === MAX_UNKNOWNS)
        throw scanner.error('TOO_LARGE', `the unknowns pass the limit of ${MAX_UNKNOWNS}.`)
      idOfKey.set(key, (id = idOfKey.size))
    }
    return id
  }
  const entries = new EntryList(MAX_ENTRIES)
  const columns = FIELDS.map((_, k) => table.columns[k] ?? (table.columns.at(-1) ?? 0) + k)
  const surplus = { expected: FIELDS.join(', '), advice: '' }
  await readRows(table, { columns, surplus, what: (k) => FIELDS[k] }, (numbers) => {
    requireClaim(scanner, 0, 0, entries.length + 1)
    entries.push(idOf(numbers, 0), idOf(numbers, 2), numbers[4])
  })

  const rankOfId = new Int32Array(idOfKey.size)
  Float64Array.from(idOfKey.keys())
    .sort()
    .forEach((key, rank) => (rankOfId[idOfKey.get(key)!] = rank))
  const listed = entries.toTriplets(idOfKey.size, idOfKey.size)
  for (const indices of [listed.rowIdx, listed.colIdx])
    indices.forEach((id, k) => (indices[k] = rankOfId[id]))
  const symmetry = request.symmetry ?? (/TYPE\s*=\s*UNSYMM/i.test(header ?? '') ? 'general' : undefined)
  if (symmetry === undefined || symmetry === 'symmetric')
    return withMissingMirrors(listed, request, symmetry === undefined)
  return unfold(wholeFile(request.file), request, listed)
}

/** Whether triplets are in FORMAT=COORDINATE, which counts from 1. One triangle would leave their symmetry open. */
export function isAbaqusCoordinates(table: Table, listed: Entries): boolean {
  const rows = sampleValues(table)
  const isPrinted = rows.every(
    ([row, col, value]) => isPlainInteger(row) && isPlainInteger(col) && VALUE.test(value),
  )
  return (
    isPrinted &&
    rows[0][0] === '1' &&
    rows[0][1] === '1' &&
    (table.request.symmetry !== undefined || !onlyTriangle(listed))
  )
}

function holdsUnknowns(cells: readonly string[]): boolean {
  const [rowNode, rowDof, colNode, colDof] = cells.map(valueOf)
  const isNode = (node: number): boolean => Number.isInteger(node) && node !== 0
  const isDof = (dof: number): boolean => Number.isInteger(dof) && dof >= 1 && dof < DOF_LIMIT
  return [rowNode, colNode].every(isNode) && [rowDof, colDof].every(isDof)
}

/** Whether the lines have distinct positions, most of them in a row or column whose diagonal entry is among them. */
function mostHaveDiagonal(rows: readonly string[][]): boolean {
  const positions = rows.map((cells) =>
    [0, 2].map((k) =>
      cells
        .slice(k, k + 2)
        .map(valueOf)
        .join(),
    ),
  )
  const diagonal = new Set(positions.filter(([row, col]) => row === col).map(([row]) => row))
  const beside = positions.filter((position) => position.some((unknown) => diagonal.has(unknown)))
  return (
    rows.length > 1 && new Set(positions.map(String)).size === rows.length && 2 * beside.length > rows.length
  )
}
