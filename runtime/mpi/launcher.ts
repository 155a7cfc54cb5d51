/* What a launcher tells its processes through their environment, and the checks that MPI itself leaves out. */
import { fstatSync } from 'node:fs'
import { ExecutionError } from '../../base/errors.ts'

/** Each gives the ranks of the job, or those on this machine: under Open MPI, MPICH, MPICH's -pmi-port, and Slurm. */
const SIZE_VARIABLES = ['OMPI_COMM_WORLD_SIZE', 'PMI_SIZE', 'MPI_LOCALNRANKS', 'SLURM_STEP_NUM_TASKS']

/** MPICH's launcher hands down an open socket. A wrapper may close it, and MPI_Init would then crash. */
export function requireLauncherSocket(): void {
  const { PMI_FD } = process.env
  if (PMI_FD === undefined || isSocket(Number(PMI_FD))) return
  const message =
    `The connection to mpirun (PMI_FD=${PMI_FD}) did not reach this process, since a wrapper such as npx or npm run closed it. ` +
    'Start the program itself, as in: mpirun -n 4 node_modules/.bin/sparseloom solve ... Or give mpirun the flag -pmi-port.'
  throw new ExecutionError('BACKEND_UNAVAILABLE', message)
}

function isSocket(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isSocket()
  } catch {
    return false
  }
}

/** A library that does not understand its launcher makes each process a job of one rank. This is the error for that. */
export function launcherMismatch(size: number): ExecutionError | undefined {
  const variable = SIZE_VARIABLES.find((name) => process.env[name] !== undefined)
  if (size > 1 || !variable || !(Number(process.env[variable]) > 1)) return undefined
  const message =
    `The launcher started several ranks (${variable}=${process.env[variable]}), but the MPI library sees only this one, so each would solve the whole system. ` +
    "Use the mpirun that came with the library, or name the launcher's own library in SPARSELOOM_MPI_LIBRARY."
  return new ExecutionError('BACKEND_UNAVAILABLE', message)
}
