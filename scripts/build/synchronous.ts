/*
 * Makes sparseloom/sync from the source of the asynchronous entry. Each module that it reaches and that deals in
 * promises is compiled a second time: async functions become generators, and `Promise` means the class in
 * api/sync/promise.ts. The other modules, such as the errors, the strategies and the kernels, are shared by both entries.
 */
import { dirname, resolve } from 'node:path'
import type { Plugin } from 'rolldown'
import { codeOf, compile, DYNAMIC_IMPORT, importsOf, reachableFrom } from './sources.ts'

const ENTRY = resolve('api/sync/index.ts')
const PROMISES = resolve('api/sync/promise.ts')
/** Modules that wait for the platform, and what takes their place. */
const STAND_INS: Readonly<Record<string, string>> = {
  [resolve('runtime/cpu/host.ts')]: resolve('api/sync/host.ts'),
  [resolve('base/inflate.ts')]: resolve('api/sync/inflate.ts'),
}

/** Ends the id of a module's second form. */
const MARK = '?sync'

/** What is loaded on demand and cannot work without an event loop. */
const ASYNCHRONOUS_ONLY = /\bgpu[\\/]/

const LOWERED = { 'async-await': false, 'async-generator': false, 'for-await': false }

export function synchronous(): Plugin {
  const second = modulesWithPromises()
  return {
    name: 'synchronous',
    resolveId(specifier, importer) {
      if (!specifier.startsWith('.') || !(importer === ENTRY || importer?.endsWith(MARK))) return undefined
      const file = standInFor(resolve(dirname(importer!), specifier))
      return second.has(file) ? file + MARK : file
    },
    load(id) {
      if (!id.endsWith(MARK)) return undefined
      return { code: secondForm(id.slice(0, -MARK.length)), moduleType: 'js' }
    },
  }
}

const standInFor = (file: string): string => STAND_INS[file] ?? file

/** Those that mention promises, and those that import one of them. */
function modulesWithPromises(): Set<string> {
  const next = (file: string): string[] => [
    ...importsOf(file, false).map(standInFor),
    ...importsOf(file, true)
      .filter((other) => !ASYNCHRONOUS_ONLY.test(other.slice(resolve().length)))
      .map(standInFor),
  ]
  const modules = [...reachableFrom(ENTRY, next)].filter((file) => file !== PROMISES)
  const mentionsPromises = (file: string): boolean =>
    !file.endsWith('.generated.ts') &&
    /\basync\b|\bimport\(|\bPromise\.|new Promise|WebAssembly\.(compile|instantiate)/.test(codeOf(file))
  const found = new Set(modules.filter(mentionsPromises))
  for (let size = 0; size < found.size;) {
    size = found.size
    for (const file of modules) if (next(file).some((other) => found.has(other))) found.add(file)
  }
  return found
}

function secondForm(file: string): string {
  const imports = [
    `import { DrivenPromise as Promise, drivenWebAssembly as WebAssembly } from ${JSON.stringify(PROMISES)}`,
  ]
  // Nothing can be loaded on demand, so it is loaded with the rest.
  const code = compile(file, { supported: LOWERED }).replace(DYNAMIC_IMPORT, (_, path: string) => {
    if (ASYNCHRONOUS_ONLY.test(path)) return `Promise.reject(new Error('sparseloom/sync cannot use a GPU.'))`
    const name = `loaded${imports.length}`
    imports.push(`import * as ${name} from '${path}'`)
    return `Promise.resolve(${name})`
  })
  return `${code}\n${imports.join('\n')}\n`
}
