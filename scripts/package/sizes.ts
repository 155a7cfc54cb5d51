/* What the package weighs: installed, and in a user's bundle. */
import assert from 'node:assert/strict'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { build, type Rolldown } from 'vite'

const MAX_INSTALL_BYTES = 6e6
const MAX_FROM_TRIPLETS_BYTES = 20e3
const MAX_SOLVE_GZIPPED_BYTES = 152e3

/** The first bytes of ELF, Mach-O and Windows binaries. */
const NATIVE_MAGIC = /^(7f454c46|cffaedfe|cafebabe|4d5a)/

const kilobytes = (bytes: number): string => `${Math.round(bytes / 1000)} kB`

export function checkInstalledSize(project: string): string {
  const folder = join(project, 'node_modules')
  let bytes = 0
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    if (!statSync(join(folder, name)).isFile()) continue
    const content = readFileSync(join(folder, name))
    const isNative = name.endsWith('binding.gyp') || NATIVE_MAGIC.test(content.toString('hex', 0, 4))
    assert(!isNative, `${name} is native code.`)
    bytes += content.length
  }
  assert(bytes < MAX_INSTALL_BYTES, `The install takes ${bytes} bytes.`)
  return kilobytes(bytes)
}

export async function checkBundleSizes(project: string): Promise<string> {
  const small = (await loadedAtOnce(project, 'fromTriplets')).length
  const solver = gzipSync(await loadedAtOnce(project, 'solve')).length
  const found = `fromTriplets ${kilobytes(small)} minified, solve ${kilobytes(solver)} gzipped`
  assert(small < MAX_FROM_TRIPLETS_BYTES && solver <= MAX_SOLVE_GZIPPED_BYTES, `Too large: ${found}.`)
  return found
}

/** The minified code that a page must load before it can call one export, when Vite has built it. */
async function loadedAtOnce(root: string, name: string): Promise<Buffer> {
  const input = join(root, `only-${name}.js`)
  writeFileSync(input, `import { ${name} } from 'sparseloom'\nglobalThis.used = ${name}\n`)
  const settings = { write: false, rolldownOptions: { input } }
  const { output } = (await build({
    root,
    configFile: false,
    logLevel: 'error',
    build: settings,
  })) as Rolldown.RolldownOutput
  const chunks = new Map(output.flatMap((file) => (file.type === 'chunk' ? [[file.fileName, file]] : [])))
  const eager = new Set([output[0]])
  for (const { imports } of eager) for (const file of imports) eager.add(chunks.get(file)!)
  return Buffer.from([...eager].map(({ code }) => code).join(''))
}
