/* The operands and flags through which commands get their matrix and vectors. */
import { existsSync } from 'node:fs'
import { requireLength } from '../base/checks.ts'
import { type Dtype, isComplex, widthOf } from '../matrix/complex.ts'
import { asCsr, type CsrMatrix } from '../matrix/csr.ts'
import { oneOf } from '../base/options.ts'
import { gallery, isGalleryName } from '../gallery/index.ts'
import { readMatrix, type ReadOptions, readVector } from '../matrix/io/files.ts'
import { multiply } from '../matrix/structure.ts'
import { count } from './command.ts'
import { type Given, usageError } from './flags.ts'
import { requireWritable } from './results.ts'

export const MATRIX_FLAGS = {
  indexBase: { value: '0|1', isNumber: true, help: 'what triplet text counts from, where that is ambiguous' },
  symmetry: { value: 'NAME', help: "general, symmetric or skew-symmetric, in place of the file's word" },
  layout: {
    value: 'NAME',
    help: 'triplets, dense, edges or abaqus: what the lines of a table are, where that is ambiguous',
  },
  header: { value: 'yes|no', help: "whether a table's first line is a header, where that is ambiguous" },
  labels: {
    value: 'yes|no',
    help: "whether a table's first column only labels its rows, where that is ambiguous",
  },
  decimal: { value: 'MARK', help: 'the decimal mark of a table, . or , where that is ambiguous' },
  variable: { value: 'NAME', help: 'the matrix to take from a MATLAB, Octave or NumPy file' },
} as const

export const VECTOR_FLAGS = {
  rhsLayout: { value: 'list', help: "take all the numbers of a vector's table, line after line" },
  rhsHeader: { value: 'yes|no', help: 'as --header, for a vector' },
  rhsLabels: { value: 'yes|no', help: 'as --labels, for a vector' },
  rhsVariable: { value: 'NAME', help: 'as --variable, for a vector' },
} as const

export const SYSTEM_FLAGS = {
  rhs: { value: 'FILE', help: 'the right-hand side (default: A times a vector of ones)' },
  ...VECTOR_FLAGS,
  out: { value: 'FILE', help: 'where to write x: .mtx, .npy, .txt, .csv, or - to print it' },
  threads: { value: 'N', isNumber: true, help: 'threads that compute (default: the available cores)' },
  backend: { value: 'NAME', help: 'cpu (default), gpu or auto' },
} as const

export const MPI_FLAG = { mpi: { help: 'run as one rank of a job that mpirun started' } } as const

export type SystemFlags = Given<typeof MATRIX_FLAGS & typeof SYSTEM_FLAGS>

/** What the output says of a system. */
export interface SystemWords {
  readonly matrix: string
  readonly rhs: string
}

type ReadFlags = Given<typeof MATRIX_FLAGS & typeof VECTOR_FLAGS>

export function matrixOptions({
  indexBase,
  symmetry,
  layout,
  header,
  labels,
  decimal,
  variable,
}: ReadFlags): ReadOptions {
  const answers = { header: isYes(header, 'header'), labels: isYes(labels, 'labels') }
  return { indexBase, symmetry, layout, ...answers, decimal, variable } as ReadOptions
}

function isYes(answer: string | undefined, option: string): boolean | undefined {
  return answer === undefined ? undefined : oneOf(answer, ['yes', 'no'], option) === 'yes'
}

export function vectorOptions(
  { rhsLayout, rhsHeader, rhsLabels, rhsVariable, decimal }: ReadFlags,
  dtype: Dtype = 'float64',
): ReadOptions {
  return {
    ...matrixOptions({
      layout: rhsLayout,
      header: rhsHeader,
      labels: rhsLabels,
      variable: rhsVariable,
      decimal,
    }),
    dtype,
  }
}

/** For a command that takes only real values. */
export async function loadMatrix(operand: string, flags: ReadFlags): Promise<CsrMatrix> {
  return realOnly(await loadAnyMatrix(operand, flags))
}

const realOnly = (A: CsrMatrix): CsrMatrix => (isComplex(A) ? asCsr(A, 'This command') : A)

export async function loadAnyMatrix(operand: string, flags: ReadFlags): Promise<CsrMatrix> {
  const options = matrixOptions(flags)
  if (operand === '-') return readMatrix(standardInput(), { ...options, name: 'standard input' })
  return isGalleryName(operand) && !existsSync(operand) ? gallery(operand) : readMatrix(operand, options)
}

export function loadVector(operand: string, flags: ReadFlags, dtype?: Dtype): Promise<Float64Array> {
  const options = vectorOptions(flags, dtype)
  if (operand === '-') return readVector(standardInput(), { ...options, name: 'standard input' })
  return readVector(operand, options)
}

/** The matrix and the right-hand side. Fails early if the result could not be saved. */
export async function loadSystem(
  operand: string,
  flags: SystemFlags,
  takesComplex = false,
): Promise<SystemWords & { A: CsrMatrix; b: Float64Array }> {
  const { rhs, out } = flags
  if (operand === '-' && rhs === '-') throw usageError('The matrix and --rhs cannot both be standard input.')
  if (out) requireWritable(out, 'vector')
  const A = await (takesComplex ? loadAnyMatrix : loadMatrix)(operand, flags)
  if (out && isComplex(A)) requireWritable(out, 'vector', A.dtype)
  const width = widthOf(A)
  const ones = (): Float64Array => new Float64Array(width * A.cols).map((_, k) => Number(k % width === 0))
  const b = rhs ? await loadVector(rhs, flags, A.dtype) : multiply(A, ones())
  requireLength(b, width * A.rows, `The right-hand side in ${rhs}`)
  return { A, b, ...describeSystem(operand, { ...A, entries: A.colIdx.length }, rhs) }
}

export function describeSystem(
  operand: string,
  size: Record<'rows' | 'cols' | 'entries', number>,
  rhs?: string,
): SystemWords {
  const matrix = `${operand}: ${count(size.rows)} x ${count(size.cols)}, ${count(size.entries)} entries`
  return { matrix, rhs: rhs ?? 'A times a vector of ones' }
}

function standardInput(): AsyncIterable<Uint8Array> {
  if (process.stdin.isTTY) throw usageError("'-' reads standard input, but nothing is piped to it.")
  return process.stdin
}
