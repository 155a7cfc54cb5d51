/*
 * npm run stress -- [GRAPHS]
 * Runs seeded random graphs by work stealing, on 1 to 8 threads, with V8's tiers as they come and with each of its
 * two WebAssembly compilers alone. Each combination gets new processes, so that cold starts are tried too.
 */
import { execFileSync } from 'node:child_process'
import { integerOption } from '../base/options.ts'

const TIERS = [[], ['--liftoff-only'], ['--no-liftoff']]
const MAX_THREADS = 8
const PROCESSES = 2 * TIERS.length * MAX_THREADS

/** A process that takes this long has deadlocked. */
const TIMEOUT_MS = 600_000

const total = integerOption(Number(process.argv[2] ?? 100_000), 'GRAPHS', 1)
const share = Math.ceil(total / PROCESSES)
for (let index = 0, seed = 0; seed < total; index++, seed += share) {
  const [threads, flags] = [1 + (index % MAX_THREADS), TIERS[index % TIERS.length]]
  const args = [...flags, 'test/support/stealing-stress.js', threads, seed, Math.min(share, total - seed)]
  console.log(`node ${args.join(' ')}`)
  execFileSync(process.execPath, args.map(String), {
    stdio: ['ignore', 'ignore', 'inherit'],
    timeout: TIMEOUT_MS,
  })
}
console.log(`Each node of ${total} graphs ran once, after its predecessors.`)
