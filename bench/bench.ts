import { createRuntime, type Runtime } from 'sparseloom'
import type { Baseline, Library } from './against.ts'
import { type Peer, type PeerName, startPeer } from './peers/peers.ts'
import { type Problem, problemsOf, type SetName } from './problems.ts'
import { type Row, Table } from './table.ts'

export interface BenchOptions {
  readonly threads: number
  readonly rounds: number
  /** Another commit, to time in the same rounds. */
  readonly baseline?: Baseline
  /** Where the real matrices are. */
  readonly folder: string
  /** Matrices to use in place of the sets. */
  readonly given: string[]
  /** For an experiment: its axes, modules that register strategies, and the seconds that a run may take. */
  readonly threadCounts: number[]
  readonly loops: string[]
  readonly strategies: string[]
  readonly imports: string[]
  readonly timeout: number
}

/**
 * Warm: the runtime has done such work before. In a new runtime: the code is compiled, but the workers must start and
 * the memory is untouched. Cold: in a new process.
 */
export type State = 'warm' | 'in a new runtime' | 'cold'

/** Elements in each of the triad's three arrays: together about the size of a large kernel's data. */
const TRIAD_LENGTH = 3_000_000

/** What the suites of one run share. */
export class Bench {
  readonly options: BenchOptions
  readonly tables: Table[] = []
  private readonly peers = new Map<PeerName, Peer | undefined>()
  private bandwidth?: number

  constructor(options: BenchOptions) {
    this.options = options
  }

  /** `state` holds for every column whose name does not say otherwise. */
  table(title: string, state: State = 'warm'): Table {
    return this.tables[this.tables.push(new Table(`${title}; ${state}`)) - 1]
  }

  /** These sets with their problems, or the matrices that were given. */
  sets(names: SetName[], seed?: number): [SetName, AsyncIterable<Problem>][] {
    const sets: SetName[] = this.options.given.length > 0 ? ['given'] : names
    return sets.map((set) => [set, problemsOf(set, this.options, seed)])
  }

  async peer(name: PeerName): Promise<Peer | undefined> {
    if (!this.peers.has(name)) {
      const peer = await startPeer(name)
      if ('missing' in peer) console.log(`The peer '${name}' is missing: ${peer.missing}.`)
      this.peers.set(name, 'missing' in peer ? undefined : peer)
    }
    return this.peers.get(name)
  }

  /** GB/s of a native triad on as many threads as we have. */
  async triad(): Promise<number> {
    return (this.bandwidth ??=
      (await (await this.peer('loop'))?.triad(TRIAD_LENGTH, this.options.threads)) ?? NaN)
  }

  /** The percentage of the triad's bandwidth at which some bytes were moved. */
  async share(bytes: number, ms: number): Promise<number> {
    return Math.round((100 * bytes) / ms / 1e6 / (await this.triad()))
  }

  async withRuntime<T>(use: (rt: Runtime) => Promise<T>, threads = this.options.threads): Promise<T> {
    const rt = await createRuntime({ threads, backend: 'cpu' })
    try {
      return await use(rt)
    } finally {
      await rt.close()
    }
  }

  /** The same for the baseline. Without one, `use` is given nothing. */
  async withBaseline<T>(use: (baseline?: { library: Library; rt: Runtime }) => Promise<T>): Promise<T> {
    const { baseline, threads } = this.options
    if (!baseline) return use()
    const rt = await baseline.library.createRuntime({ threads, backend: 'cpu' })
    try {
      return await use({ library: baseline.library, rt })
    } finally {
      await rt.close()
    }
  }

  /** The columns for the baseline's time of something, and for our time over it. None without a baseline. */
  against(what: string, ours: number, theirs: number): Row {
    const name = this.options.baseline?.name
    return name ? { [`${what} at ${name}`]: theirs, [`${what} / ${name}`]: ours / theirs } : {}
  }

  /** The names of those columns of ratios. */
  ratios(...whats: string[]): string[] {
    const name = this.options.baseline?.name
    return name ? whats.map((what) => `${what} / ${name}`) : []
  }

  async close(): Promise<void> {
    for (const peer of this.peers.values()) await peer?.close()
  }
}
