/* The user's own files: those that register strategies, and those that describe a graph. */
import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { FileError, InputError } from '../base/errors.ts'

export const IMPORT_FLAG = {
  import: { value: 'FILE', isList: true, help: 'a module to load first, which may call registerStrategy' },
} as const

export const isScript = (operand: string): boolean => /\.[cm]?[jt]s$/.test(operand)

export async function importAll(files: readonly string[] = []): Promise<void> {
  for (const file of files) await importFile(file)
}

/** The exports of a module, named by its path from the working directory. */
export async function importFile(file: string): Promise<Record<string, unknown>> {
  if (!existsSync(file)) throw new FileError('FILE_ACCESS', `${file} does not exist.`, { file })
  return asUserCode(file, () => import(pathToFileURL(resolve(file)).href))
}

/** Runs code from a file. What it throws is bad input, not a fault of the command. */
export async function asUserCode<T>(file: string, action: () => T): Promise<Awaited<T>> {
  try {
    return await action()
  } catch (cause) {
    throw new InputError('INVALID_ARGUMENT', `${file} failed: ${cause}`, { file }, { cause })
  }
}
