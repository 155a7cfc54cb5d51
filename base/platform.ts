/*
 * One build serves Node, browsers and every bundler. So nothing imports Node's modules by name, which a bundler for
 * the web would try to resolve: they are asked for here, when the program runs.
 */

interface NodeModules {
  fs: typeof import('node:fs')
  module: typeof import('node:module')
  os: typeof import('node:os')
  stream: typeof import('node:stream')
  timers: typeof import('node:timers')
  url: typeof import('node:url')
  zlib: typeof import('node:zlib')
  worker_threads: typeof import('node:worker_threads')
}

/** Whether this is Node, or an engine with Node's modules, as Bun and Deno are. */
export function isNode(): boolean {
  return typeof globalThis.process?.versions?.node === 'string'
}

export async function nodeModule<Name extends keyof NodeModules>(name: Name): Promise<NodeModules[Name]> {
  // Node has getBuiltinModule from 20.16. It is preferred because Jest forbids import().
  const id = `node:${name}`
  return (process.getBuiltinModule?.(id) as NodeModules[Name] | undefined) ?? importUnbundled(id)
}

/** An import that bundlers leave for the time of the run. */
export function importUnbundled<Module>(specifier: string): Promise<Module> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ specifier)
}

/** An optional package of the user's. A thread that runs from text has no folder to look from but the main script's. */
export async function importPackage<Module>(name: string): Promise<Module> {
  const { workerData } = await nodeModule('worker_threads')
  const [{ createRequire }, { pathToFileURL }] = [await nodeModule('module'), await nodeModule('url')]
  let specifier = name
  try {
    if (workerData?.mainScript)
      specifier = pathToFileURL(createRequire(workerData.mainScript).resolve(name)).href
  } catch {
    // The import below says what is missing.
  }
  return importUnbundled(specifier)
}
