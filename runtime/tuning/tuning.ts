/* A tuned choice, as JSON that can be stored. */
import type { TrsvOptions } from '../../kernels/loops/trsv.ts'
import type { Pattern } from '../../matrix/csr.ts'
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'

const FORMAT = 'sparseloom-tuning'
const VERSION = 1

/** What the tuner found for a matrix, as JSON that can be saved and given back. */
export interface Tuning {
  readonly format: 'sparseloom-tuning'
  readonly version: number
  /** The size of the pattern, and a hash of it. */
  readonly pattern: string
  /** 'lower' or 'upper', and 'transposed' before it if so. */
  readonly triangle: string
  readonly backend: 'cpu' | 'gpu'
  /** The threads that it was timed on. It stays valid on others. */
  readonly threads: number
  /** What won. */
  readonly strategy: string
  /** All that was timed, the fastest first. */
  readonly timings: readonly { readonly strategy: string; readonly ms: number }[]
}

type Subject = Pick<Tuning, 'pattern' | 'triangle' | 'backend'>

export function subjectOf(
  { rows, rowPtr, colIdx }: Pattern,
  { part = 'lower', transpose }: TrsvOptions,
  backend: Tuning['backend'],
): Subject {
  // FNV-1a over 32-bit words, with the high bits folded down after each.
  let hash = 0x811c9dc5
  for (const words of [rowPtr, colIdx]) {
    for (let k = 0; k < words.length; k++) {
      hash = Math.imul(hash ^ words[k], 0x01000193)
      hash ^= hash >>> 15
    }
  }
  const pattern = `${rows} rows, ${colIdx.length} entries, ${(hash >>> 0).toString(16).padStart(8, '0')}`
  return { pattern, triangle: transpose ? `transposed ${part}` : part, backend }
}

export function tuningOf(subject: Subject, threads: number, timings: Tuning['timings']): Tuning {
  const sorted = timings.toSorted((a, b) => a.ms - b.ms)
  return {
    format: FORMAT,
    version: VERSION,
    ...subject,
    threads,
    strategy: sorted[0].strategy,
    timings: sorted,
  }
}

/** Throws unless a stored tuning is one of ours, made for this. */
export function requireTuning(tuning: Tuning, subject: Subject): void {
  const refuse = (problem: string): never => {
    throw new InputError('INVALID_OPTION', `This tuning ${problem}`, { option: 'tuning' })
  }
  if (tuning?.format !== FORMAT || typeof tuning.strategy !== 'string')
    refuse(`is ${describe(tuning)}, not the parsed JSON of a plan's tuning.`)
  if (tuning.version !== VERSION)
    refuse(`has version ${tuning.version}, but this sparseloom reads ${VERSION}. Upgrade it, or tune again.`)
  for (const key of ['pattern', 'triangle', 'backend'] as const) {
    if (tuning[key] !== subject[key])
      refuse(`was made for another ${key} (${tuning[key]}, not ${subject[key]}). Tune again.`)
  }
}
