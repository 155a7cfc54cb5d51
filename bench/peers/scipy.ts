/* SciPy as a peer: one Python process for a whole suite. PYTHON names the interpreter. */
import { spawn } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { type CsrMatrix, readVector, writeMatrix, writeVector } from 'sparseloom'

export interface Scipy {
  /** Saves an operand, and returns what to call it in `args`. */
  put(operand: CsrMatrix | ArrayLike<number>): Promise<string>
  /** Runs a function of scipy_peer.py once. */
  run(task: string, args: object): Promise<{ ms: number; result: Float64Array }>
  close(): void
}

/** Nothing if there is no Python with SciPy. */
export async function startScipy(threads: number): Promise<Scipy | undefined> {
  const script = fileURLToPath(new URL('scipy_peer.py', import.meta.url))
  const env = { ...process.env, OPENBLAS_NUM_THREADS: String(threads) }
  const child = spawn(process.env.PYTHON ?? '/usr/bin/python3', [script], {
    env,
    stdio: ['pipe', 'pipe', 'inherit'],
  })
  child.on('error', () => {})
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]()
  if ((await replies.next()).done) return undefined
  const folder = mkdtempSync(join(tmpdir(), 'sparseloom-scipy-'))
  let files = 0
  return {
    async put(operand) {
      const path = join(folder, `${files++}.${'rowPtr' in operand ? 'npz' : 'npy'}`)
      await ('rowPtr' in operand ? writeMatrix(path, operand) : writeVector(path, operand))
      return path
    },
    async run(task, args) {
      const out = join(folder, 'result.npy')
      child.stdin.write(`${JSON.stringify({ task, args, out })}\n`)
      const { done, value } = await replies.next()
      if (done) throw new Error(`SciPy failed in ${task}.`)
      return { ms: JSON.parse(value).ms, result: await readVector(out) }
    },
    close() {
      child.stdin.end()
      rmSync(folder, { recursive: true })
    },
  }
}
