/* Which of the named arrays in a MATLAB or Octave file is meant. */
import { describe } from '../../base/describe.ts'
import { FileError } from '../../base/errors.ts'
import { wholeFile } from './file-error.ts'
import { type Content, type Entries, type Request, setting } from './reading.ts'
import { unfold } from './symmetry.ts'

/** A numeric array of two dimensions. A field of a struct has a name such as 'Problem.A'. */
export interface Variable {
  readonly name: string
  readonly rows: number
  readonly cols: number
  /** Why it cannot be used matters only if it is chosen. Absent where `isWanted` was false. */
  readonly entries?: Entries | FileError
}

/** The struct in which the SuiteSparse Matrix Collection keeps a system. */
const PROBLEM = 'Problem'

const NAMES_SHOWN = 8

/** The name of the right-hand side of the matrix `name`: the b beside it, if that is called A. */
const rhsNameOf = (name: string): string | undefined =>
  /(^|\.)A$/.test(name) ? `${name.slice(0, -1)}b` : undefined

/** Whether the request may come to choose this array. A reader passes over the others. */
export function isWanted(name: string, { variable }: Request): boolean {
  if (variable === undefined && !name.startsWith(`${PROBLEM}.`)) return true
  const root = variable ?? PROBLEM
  return [root, rhsNameOf(root), `${root}.A`, `${root}.b`].includes(name)
}

/** The array that the request names, or the collection's problem, or else the only array of the right shape. */
export function chooseVariable(variables: readonly Variable[], request: Request): Content {
  const { file, variable, wants } = request
  const named = (name?: string) => variables.find((candidate) => candidate.name === name)
  const system = named(`${variable ?? PROBLEM}.A`)
  const chosen = system ?? (variable === undefined ? onlyFitting(variables, request) : named(variable))
  if (!chosen) {
    const missing = variable === undefined ? 'matrix of numbers' : `numeric variable ${describe(variable)}`
    const others = variables.length > 0 ? ` It has ${listing(variables)}.` : ''
    throw wholeFile(file).error('UNSUPPORTED_FORMAT', `the file holds no ${missing}.${others}`)
  }
  const rhs = wants === 'system' || (wants === 'vector' && system) ? named(rhsNameOf(chosen.name)) : undefined
  return { matrix: unfold(wholeFile(file), request, entriesOf(chosen)), rhs: rhs && entriesOf(rhs) }
}

function onlyFitting(variables: readonly Variable[], request: Request): Variable | undefined {
  const arrays = variables.filter(({ rows, cols, entries }) => entries && rows * cols > 1)
  const shaped = arrays.filter(
    ({ rows, cols }) => (Math.min(rows, cols) === 1) === (request.wants === 'vector'),
  )
  const fitting =
    [shaped, arrays, variables.filter(({ entries }) => entries)].find(({ length }) => length > 0) ?? []
  if (fitting.length <= 1) return fitting[0]
  const choice = setting(request, 'variable', fitting[0].name)
  const problem = `the file holds ${listing(fitting)}. Name one, as in ${choice}.`
  throw wholeFile(request.file).error('MALFORMED_FILE', problem)
}

function entriesOf({ entries }: Variable): Entries {
  if (entries instanceof FileError) throw entries
  return entries!
}

function listing(variables: readonly Variable[]): string {
  const shown = variables.slice(0, NAMES_SHOWN).map(({ name, rows, cols }) => `${name} (${rows} x ${cols})`)
  return [...shown, ...(variables.length > NAMES_SHOWN ? ['and more'] : [])].join(', ')
}
