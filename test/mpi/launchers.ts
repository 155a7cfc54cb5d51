import { execFile, spawnSync } from 'node:child_process'
import { ROOT } from '../support/runtimes.ts'

const versionOf = (command) => spawnSync(command, ['--version'], { encoding: 'utf8' }).stdout ?? ''
const CANDIDATES = ['mpirun.openmpi', 'mpirun.mpich', 'mpirun']

/** Each launcher with the flags that keep a job on this machine's shared memory. */
const launchers = {
  'Open MPI': [
    CANDIDATES.find((command) => /Open MPI|OpenRTE/.test(versionOf(command))),
    '--oversubscribe',
    '--allow-run-as-root',
    '--mca',
    'btl',
    'self,vader',
  ],
  MPICH: [
    CANDIDATES.find((command) => /HYDRA/.test(versionOf(command))),
    '-launcher',
    'fork',
    '-hosts',
    '127.0.0.1',
  ],
}
export const present = Object.keys(launchers).filter((name) => launchers[name][0])
if (present.length === 0 && process.env.CI) throw new Error('CI needs mpirun.')
if (present.length === 0) console.warn('MPI tests are skipped: no mpirun was found (Debian: openmpi-bin).')

export function mpirun(ranks, args, name = present[0]) {
  const [command, ...flags] = launchers[name]
  return new Promise((resolve) =>
    execFile(
      command,
      [...flags, '-n', ranks, process.execPath, ...args],
      { cwd: ROOT, timeout: 55_000 },
      (error, stdout, stderr) =>
        resolve({ status: error?.killed ? 'hung' : (error?.code ?? 0), stdout, stderr }),
    ).stdin.end(),
  )
}
