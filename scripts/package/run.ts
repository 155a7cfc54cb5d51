import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

const TIMEOUT_MS = 600_000

export const tool = (name: string): string => join(ROOT, 'node_modules/.bin', name)

/** The output of a command, which must succeed. */
export function run(cwd: string, command: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    timeout: TIMEOUT_MS,
  })
  if (status === 0) return stdout
  throw new Error(`${command} ${args.join(' ')} failed (${error?.message ?? status})\n${stdout}${stderr}`)
}

/** Runs one check, and says that it has passed, with anything that it found. */
export async function check(what: string, action: () => unknown): Promise<void> {
  const start = performance.now()
  const found = await action()
  const seconds = ((performance.now() - start) / 1000).toFixed(1)
  console.log(`ok  ${what}${typeof found === 'string' ? `: ${found}` : ''} (${seconds} s)`)
}
