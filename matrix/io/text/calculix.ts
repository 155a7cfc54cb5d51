/*
 * The matrices that CalculiX writes for SOLVER=MATRIXSTORAGE (its matrixstorage.c): the upper triangle as triplets
 * from 1, column by column. A .dof file beside them has a line 'node.direction' for each row.
 */
import { wholeFile } from '../file-error.ts'
import { onlyTriangle } from '../one-triangle.ts'
import type { Entries, Request } from '../reading.ts'
import { MIRRORS, unfold } from '../symmetry.ts'
import { Scanner } from './scanner.ts'
import { sampleValues, type Table } from './table.ts'
import { readTriplets, sizeComment } from './triplets.ts'

/** Stiffness, mass, conduction, heat capacity and stress stiffness. */
const EXTENSION = /\.(sti|mas|con|sph|str)(\.gz)?$/i

/** A value as CalculiX prints it. */
const VALUE = /^-?\d\.\d{13}e[+-]\d+$/i

/** Whether the top of a table is in CalculiX's order, and either has its digits or lies beside its .dof file. */
export async function isCalculix(table: Table): Promise<boolean> {
  const { columns, headings, request } = table
  if (columns.length !== 3 || headings || sizeComment(table) || request.layout === 'dense') return false
  const rows = sampleValues(table)
  // A column ends on the diagonal, and the next one follows.
  const isInOrder = rows.every((cells, k) => {
    const [row, col] = cells.map(Number)
    const [lastRow, lastCol] = k === 0 ? [0, 0] : rows[k - 1].map(Number)
    return (
      row <= col && (lastRow === lastCol ? col === lastCol + 1 && row > 0 : col === lastCol && row > lastRow)
    )
  })
  return (
    isInOrder && (rows.every(([, , value]) => VALUE.test(value)) || (await dofFile(request)) !== undefined)
  )
}

/** The whole symmetric matrix. */
export async function readCalculix(table: Table): Promise<Entries> {
  const { request } = table
  const at = wholeFile(request.file)
  const listed = await readTriplets(table, { countsFromOne: () => true })
  const unknowns = await countUnknowns(request)
  // A model with cyclic symmetry has two rows for each line.
  if (unknowns !== undefined && listed.rows !== unknowns && listed.rows !== 2 * unknowns) {
    const problem = `the matrix has ${listed.rows} rows, but its .dof file lists ${unknowns} unknowns. Is one cut short?`
    throw at.error('MALFORMED_FILE', problem)
  }
  return unfold(at, request, listed, onlyTriangle(listed) === 'upper' ? MIRRORS.symmetric : MIRRORS.general)
}

function dofFile({ companion }: Request) {
  return companion?.((path) => path.replace(EXTENSION, '.dof'))
}

async function countUnknowns(request: Request): Promise<number | undefined> {
  const bytes = await dofFile(request)
  if (!bytes) return undefined
  const scanner = new Scanner(bytes, `${request.file} (its .dof file)`)
  let count = 0
  await scanner.forEachRecord(() => {
    scanner.wholeLine()
    count++
  })
  return count
}
