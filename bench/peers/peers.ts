import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { requireLength } from '../../base/checks.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { integerOption } from '../../base/options.ts'
import { writeSystem } from '../programs.ts'
import { compile, type PeerName } from './compile.ts'
import { Driver } from './driver.ts'

export type { PeerName }

export interface PeerSolveOptions {
  readonly method: 'cg' | 'gmres' | 'bicgstab'
  readonly precond: 'none' | 'jacobi' | 'ic0' | 'ilu0' | 'amg' | 'boomeramg'
  readonly rtol: number
  readonly maxiter: number
}

export interface PeerSolveResult {
  readonly setupMs: number
  readonly solveMs: number
  readonly iterations: number
  readonly converged: boolean
}

export type DirectPeer = 'cholmod' | 'umfpack' | 'klu'

export interface PeerDirectResult {
  readonly analyseMs: number
  readonly factorMs: number
  readonly solveMs: number
  /** Of L for CHOLMOD, without the zeros that pad its supernodes, and of L and U for the others. */
  readonly entries: number
}

/** A native library in a process of its own, idle between calls. Await each call; what it cannot do rejects. */
export interface Peer {
  readonly name: PeerName
  load(A: CsrMatrix, b: Float64Array): Promise<void>
  /**
   * Mean ms of `repeat` runs after one to warm up. trsv is tril(A)^-1 b (loop, eigen); dense is the same in full
   * storage (eigen); spmv is A b; solve is with the factors of the last `direct`.
   */
  time(kernel: 'trsv' | 'dense' | 'spmv' | 'solve', repeat: number): Promise<number>
  /** Solves A x = b from x = 0 with a fresh solver (petsc; eigen for cg without ilu0). */
  solve(options: PeerSolveOptions): Promise<PeerSolveResult>
  /** Analyses, factorises and solves A x = b afresh (suitesparse). KLU declines a matrix on which it is sure to lose. */
  direct(solver: DirectPeer): Promise<PeerDirectResult>
  /** The output of the last `time`, `solve` or `direct`. */
  result(): Promise<Float64Array>
  /** GB/s of a STREAM triad over three arrays of `length` doubles (loop). */
  triad(length: number, threads: number): Promise<number>
  /** The ms to read a Matrix Market file, which must turn out to have so many entries (eigen). */
  read(file: string, entries: number): Promise<number>
  close(): Promise<void>
}

/** Compiles a peer if need be and starts it, or says why it is missing. */
export async function startPeer(name: PeerName): Promise<Peer | { missing: string }> {
  const folder = await mkdtemp(join(tmpdir(), `sparseloom-${name}-`))
  try {
    const driver = new Driver(await compile(name), folder)
    await driver.reply()
    return connect(name, driver, folder)
  } catch (error) {
    await rm(folder, { recursive: true })
    return { missing: (error as Error).message }
  }
}

function connect(name: PeerName, driver: Driver, folder: string): Peer {
  return {
    name,
    async load(A, b) {
      requireLength(b, A.cols, 'b')
      await writeSystem(folder, A, b)
      await driver.ask('load', A.rows, A.cols, A.values.length)
      // Left in place, they would be written back to disk during the timings.
      await Promise.all((await readdir(folder)).map((file) => rm(join(folder, file))))
    },
    async time(kernel, repeat) {
      const [ms] = await driver.ask('time', kernel, integerOption(repeat, 'repeat', 1))
      return ms
    },
    async solve({ method, precond, rtol, maxiter }) {
      const [setupMs, solveMs, iterations, converged] = await driver.ask(
        'solve',
        method,
        precond,
        rtol,
        maxiter,
      )
      return { setupMs, solveMs, iterations, converged: converged === 1 }
    },
    async direct(solver) {
      const [analyseMs, factorMs, solveMs, entries] = await driver.ask('direct', solver)
      return { analyseMs, factorMs, solveMs, entries }
    },
    async result() {
      await driver.ask('result')
      return new Float64Array(new Uint8Array(await readFile(join(folder, 'x'))).buffer)
    },
    async triad(length, threads) {
      const [rate] = await driver.ask(
        'triad',
        integerOption(length, 'length', 1),
        integerOption(threads, 'threads', 1),
      )
      return rate
    },
    async read(file, entries) {
      const [ms] = await driver.ask('read', file, entries)
      return ms
    },
    async close() {
      await driver.close()
      await rm(folder, { recursive: true, force: true })
    },
  }
}
