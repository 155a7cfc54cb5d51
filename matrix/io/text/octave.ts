/*
 * The text that Octave's `save` writes by default. Each value has '# name:' and '# type:' lines, further keywords, and
 * then its numbers. The members of a struct or a cell array follow it in the same form, and only their count shows
 * where it ends.
 */
import type { Content, Request } from '../reading.ts'
import type { Bytes } from '../streams.ts'
import { chooseVariable, type Variable } from '../variables.ts'
import { MAX_ROW_BYTES } from './lines.ts'
import { isNumeric, readNumeric } from './octave-arrays.ts'
import { Scanner } from './scanner.ts'

/** A value whose members are still to come. */
interface Container {
  readonly count: number
  seen: number
  /** Whether it is an array of structs, which holds each field as a cell array with an element for each struct. */
  readonly isStructArray?: boolean
  /** The full name of member k, which the file calls `own`. Undefined if the member is not data. */
  nameOf(own: string, k: number): string | undefined
}

/** What the lines of a value that is not numeric say, up to the next name. */
interface Description {
  /** The number of fields. */
  length: number
  /** The product of the dimensions. */
  elements: number
  nextName?: string
}

const KEYWORD = /^[#%] (\w+): (.*)$/

/** Bounds the length of names. */
const MAX_DEPTH = 64

export function isOctave(head: string): boolean {
  return /^[#%] name: .*[\r\n]+[#%] type: /m.test(head)
}

/** The matrix or vector that the request means, among the variables of a file. */
export async function readOctave(source: Bytes, request: Request): Promise<Content> {
  const scanner = new Scanner(source, request.file, MAX_ROW_BYTES)
  const variables: Variable[] = []
  const open: Container[] = []
  let { nextName } = await readDescription(scanner)
  while (nextName !== undefined) {
    const parent = open.at(-1)
    const name = parent ? parent.nameOf(nextName, parent.seen++) : nextName
    const type = await readType(scanner)
    if (name !== undefined && isNumeric(type)) variables.push(await readNumeric(scanner, name, type, request))
    const description = await readDescription(scanner, type)
    open.push(containerOf(type, description, name, parent))
    while (open.length > 0 && open.at(-1)!.seen >= open.at(-1)!.count) open.pop()
    if (open.length > MAX_DEPTH)
      throw scanner.error('TOO_LARGE', `structs nest deeper than the limit of ${MAX_DEPTH}.`)
    nextName = description.nextName
  }
  if (open.length > 0)
    throw scanner.error('MALFORMED_FILE', 'the file ends inside a struct or a cell array. Is it cut short?')
  return chooseVariable(variables, request)
}

async function readType(scanner: Scanner): Promise<string> {
  const [, keyword, type] =
    ((await scanner.seek({ stopAtComment: true })) && KEYWORD.exec(scanner.wholeLine())) || []
  if (keyword !== 'type') throw scanner.error('MALFORMED_FILE', "expected '# type:' after '# name:'.")
  return type.trim().replace(/^global /, '')
}

/** Reads up to and including the next name. A string may hold any text, and so is passed over by its length. */
async function readDescription(scanner: Scanner, type = ''): Promise<Description> {
  const description: Description = { length: 0, elements: 1 }
  const isString = type.endsWith('string')
  let hasDimensionsNext = false
  while (await scanner.seek({ stopAtComment: true })) {
    const line = scanner.wholeLine()
    const [, keyword, value] = KEYWORD.exec(line) ?? []
    if (keyword === 'name') return { ...description, nextName: value.trim() }
    if (keyword === 'rows' || keyword === 'columns') description.elements *= Number(value)
    if (keyword === 'length') description.length = Number(value)
    if (hasDimensionsNext) for (const side of line.trim().split(/\s+/)) description.elements *= Number(side)
    if (isString && keyword === 'length') await scanner.skipText(description.length)
    if (isString && hasDimensionsNext) await scanner.skipText(description.elements)
    hasDimensionsNext = keyword === 'ndims'
  }
  return description
}

/** The members that follow a value, named as Octave indexes them: s.A, c{2} and s(2).A. Most types have none. */
function containerOf(
  type: string,
  { length, elements }: Description,
  name?: string,
  parent?: Container,
): Container {
  const members = (count: number, nameOf: Container['nameOf']): Container => ({
    count,
    seen: 0,
    nameOf: name === undefined ? () => undefined : nameOf,
  })
  switch (type) {
    case 'scalar struct':
    case 'struct':
      return { ...members(length, (field) => `${name}.${field}`), isStructArray: type === 'struct' }
    case 'cell':
      if (!parent?.isStructArray) return members(elements, (_, k) => `${name}{${k + 1}}`)
      return members(elements, (_, k) => (elements === 1 ? name : name!.replace(/\.[^.]*$/, `(${k + 1})$&`)))
    // The result of `find`, which is saved as its one member.
    case 'lazy_index':
      return members(1, () => name)
    // The fields of an object, and the variables that an anonymous function has captured.
    case 'class':
    case 'function handle':
      return members(length, () => undefined)
    default:
      return members(0, () => undefined)
  }
}
