/* The operands and flags through which commands get their matrix and vectors. */
import { accessSync, constants, existsSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { requireLength } from '../base/checks.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { FileError } from '../base/errors.ts'
import { gallery, isGalleryName } from '../gallery/index.ts'
import { readMatrix, type ReadOptions, readVector } from '../matrix/io/files.ts'
import { multiply } from '../matrix/structure.ts'
import { count } from './command.ts'
import { type Given, usageError } from './flags.ts'

export const MATRIX_FLAGS = {
  indexBase: { value: '0|1', isNumber: true, help: 'what triplet text counts from, where that is ambiguous' },
  symmetry: { value: 'NAME', help: "general, symmetric or skew-symmetric, in place of the file's word" },
} as const

export const SYSTEM_FLAGS = {
  rhs: { value: 'FILE', help: 'the right-hand side (default: A times a vector of ones)' },
  out: { value: 'FILE', help: 'where to write x: .mtx, .npy, .txt or .csv' },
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

export async function loadMatrix(
  operand: string,
  { indexBase, symmetry }: Given<typeof MATRIX_FLAGS>,
): Promise<CsrMatrix> {
  const options = { indexBase, symmetry } as ReadOptions
  if (operand === '-') return readMatrix(standardInput(), { ...options, name: 'standard input' })
  return isGalleryName(operand) && !existsSync(operand) ? gallery(operand) : readMatrix(operand, options)
}

export function loadVector(operand: string): Promise<Float64Array> {
  return operand === '-' ? readVector(standardInput(), { name: 'standard input' }) : readVector(operand)
}

/** The matrix and the right-hand side. Fails early if the result could not be saved. */
export async function loadSystem(
  operand: string,
  flags: SystemFlags,
): Promise<SystemWords & { A: CsrMatrix; b: Float64Array }> {
  const { rhs, out } = flags
  if (operand === '-' && rhs === '-') throw usageError('The matrix and --rhs cannot both be standard input.')
  if (out) requireWritable(out)
  const A = await loadMatrix(operand, flags)
  const b = rhs ? await loadVector(rhs) : multiply(A, new Float64Array(A.cols).fill(1))
  requireLength(b, A.rows, `The right-hand side in ${rhs}`)
  return { A, b, ...describeSystem(operand, { ...A, entries: A.values.length }, rhs) }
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

export function requireWritable(file: string): void {
  try {
    accessSync(existsSync(file) ? file : dirname(file), constants.W_OK)
  } catch (cause) {
    const problem = existsSync(dirname(file)) ? 'permission is denied' : 'its directory does not exist'
    throw new FileError('FILE_ACCESS', `${file} cannot be written: ${problem}.`, { file }, { cause })
  }
}

export function saveText(file: string, text: string | Iterable<string>): Promise<void> {
  return writeFile(file, text).catch((cause: Error) => {
    throw new FileError('FILE_ACCESS', `${file} cannot be written: ${cause.message}.`, { file }, { cause })
  })
}
