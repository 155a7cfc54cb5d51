import { partOf } from '../complex.ts'
import { collect, EntryList, type Sequence } from './entry-list.ts'
import { checkedIndex, type Cursor } from './file-error.ts'
import type { Entries, Request } from './reading.ts'

/** Indices below `count`, from 0, where the file counts from `base`; `what` names one in errors. */
export function readIndices(at: Cursor, indices: Sequence, what: string, base: number, count: number) {
  return collect(indices, Int32Array, (index) => checkedIndex(at, what, index, base, count))
}

/** The pointers of compressed rows or columns, which must rise from 0 to `entries` once `base` is taken off. */
export function readPointers(at: Cursor, pointers: Sequence, base: number, entries: number) {
  let previous = base
  return collect(pointers, Int32Array, (pointer, k) => {
    const least = k === pointers.count - 1 ? entries + base : previous
    const most = k === 0 ? base : entries + base
    if (!(pointer >= least && pointer <= most && Number.isInteger(pointer))) {
      const rule = `for ${entries} entries the pointers must rise from ${base} to ${entries + base}`
      throw at.error('MALFORMED_FILE', `pointer ${k + base} is ${pointer}, but ${rule}.`)
    }
    previous = pointer
    return pointer - base
  })
}

/** For each entry, the compressed row or column that holds it. */
export function owners(pointers: Int32Array): Int32Array {
  const owner = new Int32Array(pointers[pointers.length - 1])
  for (let i = 0; i + 1 < pointers.length; i++) owner.fill(i, pointers[i], pointers[i + 1])
  return owner
}

/** The entries of a full array. Its zeros are left out, except in a vector, where they keep their sign. */
export async function readDense(
  values: Sequence,
  { rows, cols, byColumn }: { rows: number; cols: number; byColumn?: boolean },
  { wants }: Request,
): Promise<Entries> {
  const entries = new EntryList(values.count)
  await values.read((value, k) => {
    if (value === 0 && wants !== 'vector') return
    if (byColumn) entries.push(k % rows, Math.floor(k / rows), value)
    else entries.push(Math.floor(k / cols), k % cols, value)
  })
  return entries.toTriplets(rows, cols)
}

/** The entries that `read` makes of some values. If those are complex, it takes each part of their pairs in turn. */
export async function readParts(
  values: Sequence,
  isComplex: boolean,
  read: (values: Sequence) => Promise<Entries>,
): Promise<Entries> {
  if (!isComplex) return read(values)
  const pairs = await collect(values, Float64Array)
  const part = (index: number): Promise<Entries> =>
    read({
      count: values.count / 2,
      read: async (visit) => partOf(pairs, index).forEach((value, k) => visit(value, k)),
    })
  return { ...(await part(0)), imaginary: await part(1) }
}
