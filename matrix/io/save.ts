/* Writing a file so that it is always either the old one or the whole new one. */
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { nodeModule } from '../../base/platform.ts'
import { accessError, fileSystem, isPath } from './file-system.ts'
import type { Bytes } from './streams.ts'

/** These stand for a descriptor that is already open, even when it leads to a regular file. */
const DESCRIPTOR_PATH = /^\/dev\/(stdout|stderr|fd\/\d+)$/

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

/** For each temporary file that is being written, a function that removes it at once. */
const removers = new Set<() => void>()

/** Writes what `contentOf` gives for the file's name. A pipe or a device is written directly. */
export async function save(
  path: string | URL,
  contentOf: (file: string) => Bytes | Iterable<string>,
): Promise<void> {
  if (!isPath(path))
    throw new InputError('INVALID_ARGUMENT', `Expected a path to write to, but got ${describe(path)}.`)
  try {
    const fs = await fileSystem()
    const file = typeof path === 'string' ? path : (await nodeModule('url')).fileURLToPath(path)
    const content = contentOf(file)
    const old = await fs.stat(file).catch(() => undefined)
    if (!old) return await replace(file, content)
    if (!old.isFile() || DESCRIPTOR_PATH.test(file)) return await fs.writeFile(file, content, { flag: 'a' })
    // A rename would succeed on a write-protected file, and would replace a link instead of its target.
    await fs.access(file, fs.constants.W_OK)
    await replace(await fs.realpath(file), content, old.mode)
  } catch (error) {
    throw accessError(error, String(path), 'written')
  }
}

/** Writes beside the target, and renames. */
async function replace(target: string, content: Bytes | Iterable<string>, mode?: number): Promise<void> {
  const { promises: fs, rmSync, closeSync, openSync } = await nodeModule('fs')
  const temporary = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`
  const remove = (): void => rmSync(temporary, { force: true })
  watch(remove)
  try {
    // Made at once, so that no signal can be handled while it is on its way.
    closeSync(openSync(temporary, 'wx'))
    const handle = await fs.open(temporary, 'r+')
    try {
      if (mode !== undefined) await handle.chmod(mode)
      await fs.writeFile(handle, content)
      await handle.sync()
    } finally {
      await handle.close()
    }
    await fs.rename(temporary, target)
  } catch (error) {
    remove()
    throw error
  } finally {
    unwatch(remove)
  }
}

/** Has a temporary file removed if the process ends. It listens to signals only while there is such a file. */
function watch(remove: () => void): void {
  if (removers.add(remove).size > 1) return
  process.on('exit', removeAll)
  for (const signal of ENDING_SIGNALS) process.prependListener(signal, endBy)
}

function unwatch(remove: () => void): void {
  if (!removers.delete(remove) || removers.size > 0) return
  process.off('exit', removeAll)
  for (const signal of ENDING_SIGNALS) process.off(signal, endBy)
}

function removeAll(): void {
  for (const remove of removers) {
    remove()
    unwatch(remove)
  }
}

/** Ends the process as the signal would have, unless the program handles that signal itself. */
function endBy(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return
  removeAll()
  process.kill(process.pid, signal)
}
