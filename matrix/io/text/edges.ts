/* An edge list: two nodes and perhaps a weight on each line, as SNAP, KONECT, Gephi and NetworkX write them. */
import { requireClaim, wholeFile } from '../file-error.ts'
import { warnOfTriangle, withMissingMirrors } from '../one-triangle.ts'
import type { Entries } from '../reading.ts'
import { unfold } from '../symmetry.ts'
import { isNumber, valueOf } from './cells.ts'
import { FIELD_NAMES } from './field-names.ts'
import { ambiguityError, commentLike, sampleCells, sampleValues, type Table } from './table.ts'
import { headerError, headingOf } from './table-layout.ts'
import { readTriplets, sizeComment } from './triplets.ts'

/** Headings of the node that an edge leaves, and of the one that it reaches. */
const ENDS = [
  /^(from|source|src)(node|vertex)?(id)?$|^(node|vertex|id)(id)?1$/,
  /^(to|target|tgt|dst|dest|destination)(node|vertex)?(id)?$|^(node|vertex|id)(id)?2$/,
]

/** The comments of SNAP, and the first line of KONECT, whose nodes count from 1. */
const DIRECTION = /^\W*(directed|undirected)\s+(\w+\s+)?(graph|network)/i
const COUNTS = /^\W*nodes:\s*(\d+)\W+edges:\s*(\d+)/i
const KONECT = /^%\s*(sym|asym|bip)\s+(un|pos|multi|sign|weight|dynamic)/

/** Whether the options, the headings or the comments make a table an edge list. */
export function isEdgeList(table: Table): boolean {
  const { request, columns, sample, isWhole } = table
  if (sample.length === 0 || request.layout === 'dense' || request.layout === 'abaqus') return false
  if (request.layout === 'edges') return true
  if (!sampleValues(table).every(([from, to]) => [from, to].map(valueOf).every(Number.isInteger)))
    return false
  const ends = endsOf(table)
  if (ends?.every((cell) => columns.indexOf(cell) < 2) || commentLike(KONECT, table)) return true
  const expectsIndices = request.layout === 'triplets' || request.indexBase !== undefined
  if (columns.length === 2 && (expectsIndices || sizeComment(table) || namesRowAndColumn(table))) return true
  // The same comments may stand above a small dense adjacency matrix.
  const counts = commentLike(COUNTS, table)
  const mayBeDense = isWhole && sample.length === 3 && columns.length === 3 && Number(counts?.[2]) !== 3
  return columns.length <= 3 && !mayBeDense && Boolean(counts ?? commentLike(DIRECTION, table))
}

/** The adjacency matrix: entry (i, j) is the weight of the edge from i to j, or 1. An undirected edge is in it twice. */
export async function readEdges(table: Table): Promise<Entries> {
  const { request, delimiter, mayBeHeaded } = table
  const at = wholeFile(request.file)
  const konect = commentLike(KONECT, table)?.[1]
  const [, nodes, edges] = commentLike(COUNTS, table)?.map(Number) ?? []
  const direction = directionOf(table)
  const isDescribed = Boolean(nodes ?? direction ?? endsOf(table) ?? sizeComment(table))
  // Between blanks, 0 and 1 are the likeliest of first edges. Between commas, they may be the header of pandas.
  if (mayBeHeaded && !isDescribed && delimiter === ',') throw headerError(request, table)

  const isSquare = konect !== 'bip' && !namesRowAndColumn(table)
  // Nodes may be numbered with gaps, so their count shows the base only if it is the largest number.
  const countsFromOne = ({ rows }: Entries): boolean => konect !== undefined || rows === nodes
  let listed = await readTriplets(table, { named: cellsOfEdge(table), isSquare, countsFromOne })
  const { length } = listed.values
  if (!isDescribed && startsWithCounts(table, listed)) throw countsLineError(table)
  // Some files count an undirected edge once in each direction.
  if (length < edges && 2 * length !== edges)
    throw at.error('MALFORMED_FILE', `the file ends after ${length} of its ${edges} edges. Is it cut short?`)
  if (nodes > listed.rows && !sizeComment(table)) {
    requireClaim(at, nodes, nodes, length)
    listed = { ...listed, rows: nodes, cols: nodes }
  }

  const symmetry = request.symmetry ?? (direction === 'undirected' ? 'symmetric' : undefined)
  if (symmetry === 'symmetric' && listed.rows === listed.cols) return withMissingMirrors(listed, request)
  if (direction === undefined) warnOfTriangle(listed, request)
  return unfold(at, request, listed)
}

/** What the comments say, or Gephi's column of types. */
function directionOf(table: Table): 'directed' | 'undirected' | undefined {
  const konect = commentLike(KONECT, table)?.[1]
  if (konect) return konect === 'sym' ? 'undirected' : 'directed'
  const comment = commentLike(DIRECTION, table)?.[1].toLowerCase()
  const rows = sampleCells(table).map((cells) => cells.map(headingOf))
  return (['directed', 'undirected'] as const).find(
    (direction) => comment === direction || rows.every((cells) => cells.includes(direction)),
  )
}

/** The heading of a cell. SNAP's are in a comment, which need not be separated as the rows are. */
function headingAt({ headings, header, comments }: Table, cell: number): string {
  const words = headings ?? (header ?? comments.at(-1) ?? '').match(/[^\s,;|#%]+/g)?.map(headingOf)
  return words?.[cell] ?? ''
}

/** The cells of the two nodes, if the headings name them. */
function endsOf(table: Table): number[] | undefined {
  const ends = ENDS.map((name) => table.columns.find((cell) => name.test(headingAt(table, cell))))
  return ends.every((cell) => cell !== undefined) ? ends : undefined
}

function namesRowAndColumn(table: Table): boolean {
  return [0, 1].every((k) => FIELD_NAMES[k].clear.test(headingAt(table, table.columns[k])))
}

/** The cells of the two nodes and of any weight. Undefined for more than three that have no headings. */
function cellsOfEdge(table: Table): number[] | undefined {
  const { columns, headings = [] } = table
  const ends = endsOf(table)
  if (!ends && (columns.length < 2 || columns.length > 3)) return undefined
  const named = ends ?? columns.slice(0, 2)
  const others = columns.filter((cell) => !named.includes(cell))
  const numeric = others.filter((cell) => sampleCells(table).some((cells) => isNumber(cells[cell] ?? '')))
  const headed = headings.findIndex((heading) => FIELD_NAMES[2].clear.test(heading))
  const weight = headed >= 0 && !named.includes(headed) ? headed : (ends ? numeric : others).at(0)
  return weight === undefined ? named : [...named, weight]
}

/** Whether the first pair could be the numbers of the nodes and of the edges that follow. */
function startsWithCounts(table: Table, { rowIdx, colIdx }: Entries): boolean {
  const [, edges, weight] = sampleValues(table)[0]
  const isLargest = (indices: Int32Array): boolean => indices.every((node, k) => k === 0 || node <= rowIdx[0])
  return (
    weight === undefined &&
    rowIdx.length > 1 &&
    Number(edges) === rowIdx.length - 1 &&
    isLargest(rowIdx) &&
    isLargest(colIdx)
  )
}

function countsLineError(table: Table) {
  const [nodes, edges] = sampleValues(table)[0]
  const problem =
    'this may be an edge, or the numbers of the nodes and the edges. ' +
    `If it is those, replace it by '# Nodes: ${nodes} Edges: ${edges}'; if not, add such a comment above it.`
  return ambiguityError(table, problem)
}
