/* What the package weighs: installed, and in a user's bundle. */
import assert from 'node:assert/strict'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'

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

export function checkBundleSizes(project: string): string {
  const small = loadedAtOnce(project, 'fromTriplets').length
  const solver = gzipSync(loadedAtOnce(project, 'solve')).length
  const found = `fromTriplets ${kilobytes(small)} minified, solve ${kilobytes(solver)} gzipped`
  assert(small < MAX_FROM_TRIPLETS_BYTES && solver <= MAX_SOLVE_GZIPPED_BYTES, `Too large: ${found}.`)
  return found
}

/** The minified code that a page must load before it can call one export. */
function loadedAtOnce(project: string, name: string): Buffer {
  const { metafile, outputFiles } = buildSync({
    stdin: { contents: `export { ${name} } from 'sparseloom'`, resolveDir: project },
    absWorkingDir: project,
    outdir: 'sizes',
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    metafile: true,
    write: false,
  })
  const eager = new Set(['sizes/stdin.js'])
  for (const file of eager)
    for (const { kind, path } of metafile.outputs[file].imports)
      if (kind === 'import-statement') eager.add(path)
  return Buffer.concat(
    [...eager].map((file) => outputFiles.find(({ path }) => path === resolve(project, file))!.contents),
  )
}
