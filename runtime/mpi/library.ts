/* The system's MPI library, through koffi. Open MPI's handles are addresses; those of MPICH and its kin are integers. */
import { ExecutionError } from '../../base/errors.ts'

type Handle = bigint | number

export interface Constants {
  readonly world: Handle
  readonly byte: Handle
  readonly double: Handle
  readonly sum: Handle
  readonly max: Handle
  readonly noInfo: Handle
  readonly anySource: number
  readonly noStatus: number
  readonly sharedMemory: number
  /** The size of a communicator or a request. */
  readonly handleBytes: 4 | 8
}

/** `h` is a handle, `p` an array and `i` an integer. */
const SIGNATURES = {
  Init_thread: 'ppip',
  Finalize: '',
  Abort: 'hi',
  Comm_rank: 'hp',
  Comm_size: 'hp',
  Comm_split_type: 'hiihp',
  Allreduce: 'ppihhh',
  Alltoall: 'pihpihh',
  Isend: 'pihiihp',
  Irecv: 'pihiihp',
  Recv: 'pihiihh',
  Waitall: 'iph',
} as const

export type Library = Constants & Record<keyof typeof SIGNATURES, (...args: unknown[]) => number>

interface Koffi {
  load(
    name: string,
    options: { global: boolean },
  ): {
    func(name: string, result: string, args: string[]): (...args: unknown[]) => number
    symbol(name: string, type: string): unknown
  }
  address(pointer: unknown): bigint
}

/** In a variable, so that no bundler or type checker needs the package. */
const KOFFI_PACKAGE = 'koffi'

const OPEN_MPI = ['libmpi.so.40', 'libmpi.40.dylib']
const MPICH = ['libmpich.so.12', 'libmpi.so.12', 'libmpi.12.dylib']

/** Homebrew's folders on Apple silicon, on Intel and on Linux, which the loader does not search. */
const HOMEBREW = ['/opt/homebrew/lib', '/usr/local/lib', '/home/linuxbrew/.linuxbrew/lib']

const MPICH_CONSTANTS: Constants = {
  world: 0x44000000,
  byte: 0x4c00010d,
  double: 0x4c00080b,
  sum: 0x58000003,
  max: 0x58000001,
  noInfo: 0x1c000000,
  anySource: -2,
  noStatus: 1,
  sharedMemory: 1,
  handleBytes: 4,
}

export async function loadLibrary(): Promise<Library> {
  const koffi: Koffi = await import(/* @vite-ignore */ KOFFI_PACKAGE).then(
    (module) => module.default,
    (cause) =>
      Promise.reject(unavailable("MPI needs the package 'koffi'. Install it: npm install koffi", cause)),
  )
  const library = open(koffi)
  const types = { h: 'uintptr_t', p: 'void *', i: 'int' }
  const functions = Object.entries(SIGNATURES).map(([name, args]) => [
    name,
    library.func(
      `MPI_${name}`,
      'int',
      [...args].map((type) => types[type as keyof typeof types]),
    ),
  ])
  const at = (name: string): bigint => koffi.address(library.symbol(`ompi_mpi_${name}`, 'int'))
  const constants: Constants = isOpenMpi(library)
    ? {
        world: at('comm_world'),
        byte: at('byte'),
        double: at('double'),
        sum: at('op_sum'),
        max: at('op_max'),
        noInfo: at('info_null'),
        anySource: -1,
        noStatus: 0,
        sharedMemory: 0,
        handleBytes: 8,
      }
    : MPICH_CONSTANTS
  return { ...constants, ...Object.fromEntries(functions) }
}

/** By a symbol, since libraries that derive from Open MPI keep its ABI but not its name. */
function isOpenMpi(library: ReturnType<Koffi['load']>): boolean {
  try {
    return !!library.symbol('ompi_mpi_comm_world', 'int')
  } catch {
    return false
  }
}

/** The library must be the launcher's own, or each process would run alone. */
function open(koffi: Koffi): ReturnType<Koffi['load']> {
  const { SPARSELOOM_MPI_LIBRARY: named, OMPI_COMM_WORLD_SIZE, PMI_SIZE, PMI_PORT } = process.env
  const names = named
    ? [named]
    : OMPI_COMM_WORLD_SIZE
      ? OPEN_MPI
      : PMI_SIZE || PMI_PORT
        ? MPICH
        : [...OPEN_MPI, ...MPICH]
  let failure: unknown
  const inHomebrew = named ? [] : HOMEBREW.flatMap((folder) => names.map((name) => `${folder}/${name}`))
  for (const name of [...names, ...inHomebrew]) {
    try {
      return koffi.load(name, { global: true })
    } catch (error) {
      failure = error
    }
  }
  const message = `No MPI library was found (tried ${names.join(', ')}). Install Open MPI or MPICH (Debian: openmpi-bin), or name yours in SPARSELOOM_MPI_LIBRARY.`
  throw unavailable(message, failure)
}

function unavailable(message: string, cause: unknown): ExecutionError {
  return new ExecutionError('BACKEND_UNAVAILABLE', message, {}, { cause })
}
