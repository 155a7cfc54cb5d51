/* Which of the named arrays in a MATLAB, Octave or NumPy file is meant. */
import { describe } from '../../base/describe.ts'
import { FileError } from '../../base/errors.ts'
import { wholeFile } from './file-error.ts'
import { type Content, type Entries, type Request, setting } from './reading.ts'
import { unfold } from './symmetry.ts'

/** A variable that holds numbers, or may. A field of a struct has a name such as 'Problem.A'. */
export type Variable = NumericArray | Unreadable

/** An array of at most two dimensions. */
interface NumericArray {
  readonly name: string
  readonly rows: number
  readonly cols: number
  /** Why it cannot be used matters only if it is chosen. Absent where `isWanted` was false. */
  readonly read?: () => Entries | Promise<Entries>
}

/** It is known by name so that no other variable is taken in its place. */
interface Unreadable {
  readonly name: string
  /** What it is, as in 'a cell array'. */
  readonly kind: string
}

/** The struct in which the SuiteSparse Matrix Collection keeps a system. */
const PROBLEM = 'Problem'

const NAMES_SHOWN = 8

/** The name of the right-hand side of the matrix `name`: the b beside it, if that is called A. */
const rhsNameOf = (name: string): string | undefined =>
  /(^|\.)A$/.test(name) ? `${name.slice(0, -1)}b` : undefined

const isVector = ({ rows, cols }: NumericArray): boolean => Math.min(rows, cols) === 1 && rows * cols > 1

/** Whether the request may come to choose this array. A reader passes over the others. */
export function isWanted(name: string, { variable }: Request): boolean {
  if (variable === undefined && !name.startsWith(`${PROBLEM}.`)) return true
  const root = variable ?? PROBLEM
  return [root, rhsNameOf(root), `${root}.A`, `${root}.b`].includes(name)
}

/** An array's `read`, from a reading that cannot wait. An unusable array does not spoil the others, but a damaged file does. */
export async function readAhead(reading: Promise<Entries>): Promise<NumericArray['read']> {
  try {
    await reading
  } catch (error) {
    if (!(error instanceof FileError) || error.code === 'MALFORMED_FILE') throw error
  }
  return () => reading
}

/** The array that the request names, or the collection's problem, or else the only array of the right shape. */
export async function chooseVariable(saved: readonly Variable[], request: Request): Promise<Content> {
  const { file, variable, wants } = request
  // A variable that `save -append` has written again replaces the earlier one.
  const byName = new Map<string | undefined, Variable>(saved.map((candidate) => [candidate.name, candidate]))
  const variables = [...byName.values()]
  const system = byName.get(`${variable ?? PROBLEM}.A`)
  const b = byName.get('b')
  const wantsB = wants === 'vector' && byName.has('A') && b && ('kind' in b || isVector(b))
  const name = variable ?? (wantsB ? 'b' : undefined)
  const chosen = system ?? (name === undefined ? onlyFitting(variables, request) : byName.get(name))
  if (!chosen) {
    const missing = variable === undefined ? 'matrix of numbers' : `numeric variable ${describe(variable)}`
    const others = variables.length > 0 ? ` It has ${listing(variables)}.` : ''
    throw wholeFile(file).error('UNSUPPORTED_FORMAT', `the file holds no ${missing}.${others}`)
  }
  const rhs =
    wants === 'system' || (wants === 'vector' && system) ? byName.get(rhsNameOf(chosen.name)) : undefined
  const matrix = unfold(wholeFile(file), request, await entriesOf(chosen, file))
  return { matrix, rhs: rhs && (await entriesOf(rhs, file)) }
}

function onlyFitting(variables: readonly Variable[], request: Request): Variable | undefined {
  const readable = variables.filter((candidate): candidate is NumericArray => 'read' in candidate)
  const arrays = readable.filter(({ rows, cols }) => rows * cols > 1)
  const shaped = arrays.filter((array) => isVector(array) === (request.wants === 'vector'))
  // An array of another shape is not the one that is meant if that may be among the unreadable.
  const unreadable = variables.filter((candidate) => 'kind' in candidate)
  if (shaped.length === 0 && unreadable.length > 0) return unreadable[0]
  const fitting = [shaped, arrays, readable].find(({ length }) => length > 0) ?? []
  if (fitting.length <= 1) return fitting[0]
  const choice = setting(request, 'variable', fitting[0].name)
  const problem = `the file holds ${listing(fitting)}. Name one, as in ${choice}.`
  throw wholeFile(request.file).error('MALFORMED_FILE', problem)
}

async function entriesOf(variable: Variable, file: string): Promise<Entries> {
  if (!('kind' in variable)) return variable.read!()
  const problem = `${describe(variable.name)} is ${variable.kind}, and only matrices and vectors of numbers are read.`
  throw wholeFile(file).error('UNSUPPORTED_FORMAT', problem)
}

function listing(variables: readonly Variable[]): string {
  const shown = variables
    .slice(0, NAMES_SHOWN)
    .map((one) => `${one.name} (${'kind' in one ? one.kind : `${one.rows} x ${one.cols}`})`)
  return [...shown, ...(variables.length > NAMES_SHOWN ? ['and more'] : [])].join(', ')
}
