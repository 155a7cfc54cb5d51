import { execFile } from 'node:child_process'
import { mkdir, rename, stat } from 'node:fs/promises'
import { dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

export type PeerName = 'loop' | 'eigen' | 'petsc' | 'petsc-ranks' | 'suitesparse' | 'tbb'

const FLAGS = ['-std=c++17', '-O3', '-march=native', '-DNDEBUG', '-pthread']

/** Each peer's pkg-config modules, and the Debian package that provides them. */
const LIBRARIES: Partial<Record<PeerName, { modules: string[]; debian: string }>> = {
  eigen: { modules: ['eigen3'], debian: 'libeigen3-dev' },
  tbb: { modules: ['tbb'], debian: 'libtbb-dev' },
  petsc: { modules: ['petsc', 'mpi-cxx'], debian: 'libpetsc-real-dev' },
  'petsc-ranks': { modules: ['petsc', 'mpi-cxx'], debian: 'libpetsc-real-dev' },
}

/** Before version 7, SuiteSparse has no pkg-config modules. Debian's package is libsuitesparse-dev. */
const SUITESPARSE_FLAGS = ['-I/usr/include/suitesparse', '-lcholmod', '-lumfpack', '-lklu', '-ldl']

const run = promisify(execFile)
const pathTo = (relative: string) => fileURLToPath(new URL(relative, import.meta.url))

/** The path of a peer's executable, compiled now if it is out of date. Throws the reason if it cannot be. */
export async function compile(name: PeerName): Promise<string> {
  const source = pathTo(`${name}.cpp`)
  const executable = pathTo(`../../build/peers/${name}`)
  const inputs = [source, pathTo('protocol.hpp'), pathTo('compile.ts')]
  const [built, ...changed] = await Promise.all([executable, ...inputs].map(modifiedAt))
  if (built > Math.max(...changed)) return executable

  const compiler = process.env.CXX ?? 'g++'
  const libraries = await libraryFlags(name)
  const unfinished = `${executable}.${process.pid}`
  await mkdir(dirname(executable), { recursive: true })
  await run(compiler, [...FLAGS, source, '-o', unfinished, ...libraries]).catch((error) => {
    if (error.code === 'ENOENT') throw new Error(`the compiler ${compiler} is not installed`)
    throw new Error(`${name}.cpp does not compile: ${/.*error.*/.exec(error.stderr)?.[0] ?? error.message}`)
  })
  await rename(unfinished, executable)
  return executable
}

async function libraryFlags(name: PeerName): Promise<string[]> {
  if (name === 'suitesparse') return SUITESPARSE_FLAGS
  const library = LIBRARIES[name]
  if (!library) return []
  const { stdout } = await run('pkg-config', ['--cflags', '--libs', ...library.modules]).catch(() => {
    throw new Error(`pkg-config does not find ${library.modules.join(' and ')} (Debian: ${library.debian})`)
  })
  return stdout.match(/\S+/g) ?? []
}

function modifiedAt(path: string): Promise<number> {
  return stat(path).then(
    ({ mtimeMs }) => mtimeMs,
    () => 0,
  )
}
