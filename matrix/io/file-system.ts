/* Node's file system, and its errors in plain words. */
import { SparseloomError } from '../../base/errors.ts'
import { isNode, nodeModule } from '../../base/platform.ts'
import { fileError } from './file-error.ts'

const SYSTEM_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or directory',
  EISDIR: 'it is a directory',
  ENOTDIR: 'a part of the path is not a directory',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
}

export async function fileSystem(): Promise<typeof import('node:fs/promises')> {
  if (isNode()) return (await nodeModule('fs')).promises
  throw new Error('a browser has no files by path; read from the bytes of a File, or the body of a response')
}

export function isPath(source: unknown): source is string | URL {
  return typeof source === 'string' || source instanceof URL
}

export function accessError(error: unknown, file: string, action: 'read' | 'written'): SparseloomError {
  if (error instanceof SparseloomError) return error
  const { code = '', message = String(error) } = Object(error) as { code?: string; message?: string }
  return fileError(
    'FILE_ACCESS',
    { file },
    `cannot be ${action}: ${SYSTEM_PROBLEMS[code] ?? message}.`,
    error,
  )
}
