/* The caller's arrays that the loops of a plan use. */
import { InputError } from '../base/errors.ts'
import type { TypedArray } from '../kernels/arena.ts'
import { type Loop, type LoopMatrix, touchedBy, writtenBy } from '../kernels/loop.ts'
import type { Heap } from './memory.ts'
import { overlaps } from './overlap.ts'

/** The same loops give the same order on any thread. */
export interface PlanArrays {
  /** The matrices that no loop writes. The plan has its own copy of their values, which all of its loops read. */
  readonly constant: readonly LoopMatrix[]
  /** All the other arrays, which a run takes as they are then. */
  readonly live: readonly TypedArray[]
  /** Those of them that it writes. */
  readonly written: readonly TypedArray[]
}

export function arraysOf(loops: readonly Loop[]): PlanArrays {
  const parts = loops.flatMap((loop) => loop.parts)
  const written = writtenBy(parts)
  const matrices = loops.flatMap((loop) => loop.matrices).filter(({ values }) => !written.has(values))
  const constant = new Map<object, LoopMatrix>(matrices.map((matrix) => [matrix.values, matrix]))
  return {
    constant: [...constant.values()],
    live: [...touchedBy(parts)].filter((array) => !constant.has(array)),
    written: [...written],
  }
}

/** Dependencies are found by comparing arrays. Throws if a second view of some bytes, or a copy, would hide one. */
export function requireSeparate(heap: Heap, loops: readonly Loop[], written: readonly TypedArray[]): void {
  const isWritten = (array: TypedArray): boolean => written.some((target) => overlaps(heap, array, target))
  for (const [index, { parts, matrices, repetition }] of loops.entries()) {
    const refuse = (problem: string): never => {
      throw new InputError(
        'INVALID_ARGUMENT',
        `Loop ${index} (${repetition ? 'repeat' : parts[0].name}) ${problem}`,
        { index },
      )
    }
    for (const array of touchedBy(parts)) {
      if (written.some((target) => target !== array && overlaps(heap, array, target)))
        refuse(
          'uses an array that overlaps another which the plan writes. Pass the same array object, or separate ones.',
        )
    }
    for (const { given } of matrices) {
      if (given && ArrayBuffer.isView(given.values) && isWritten(given.values as TypedArray))
        refuse(
          'reads a converted copy of a matrix whose values the plan writes. Make that matrix with fromCsr first.',
        )
    }
  }
}
