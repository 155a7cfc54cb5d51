import { depthOf } from '../../dag/levels.ts'
import type { Schedule } from '../../dag/schedule.ts'
import { CONSTANTS, type Op } from '../../kernels/abi.ts'
import { reals, record, upload } from '../../kernels/arena.ts'
import { fillLayout, type Layout } from '../../kernels/layouts/layout.ts'
import { type LowerSystem, lowerSystem } from '../../kernels/layouts/system.ts'
import type { TrsvOptions } from '../../kernels/loops/trsv.ts'
import { requireFinite } from '../../base/checks.ts'
import type { CsrMatrix } from '../../matrix/csr.ts'
import { NumericalError } from '../../base/errors.ts'
import type { Engine } from '../engine.ts'
import type { Scope } from '../memory.ts'
import type { TriangularExecutor } from '../part.ts'
import { batchProgramOf, compile, threadsOf } from './compile.ts'
import type { Kernel } from '../../kernels/batches.ts'

/** A layout, the schedule of its units, and the kernel that runs one. */
export type ThreadForm = (
  system: LowerSystem,
  threads: number,
) => { layout: Layout; schedule: Schedule; op: Op }

/** A triangular solve on threads in a layout of its own. It works in place on a copy of b in that layout's order. */
export function laidOutOnThreads(
  engine: Engine,
  scope: Scope,
  A: CsrMatrix,
  options: TrsvOptions,
  form: ThreadForm,
): TriangularExecutor {
  const system = lowerSystem(A, options)
  const { layout, schedule, op } = form(system, engine.team.threads)
  const { rowOf, starts } = layout
  const { owner } = schedule.tasks
  const threads = new Set(owner).size
  const [code, values, work] = [
    upload(scope, layout.code),
    reals(scope, layout.slots.length),
    reals(scope, layout.span),
  ]
  fillLayout(layout, A, options, values, 'f64')
  const records = Array.from({ length: schedule.threads }, () =>
    record(scope, 'LaidOut', {
      code,
      values,
      x: work,
      sums: reals(scope, CONSTANTS.TILE),
      isShared: Number(threads > 1),
    }),
  )
  const tasks = batchProgramOf(layout.units, schedule)
  const thread = threadsOf(tasks, 0, layout.units.size)
  const kernel: Kernel = (unit, emit) =>
    emit(op, records[thread[unit]].address(), code.byteOffset + 4 * starts[unit])
  const program = compile(scope, tasks, [{ kernel }])
  return {
    backend: 'cpu',
    counts: { levels: depthOf(system), tasks: owner.length, syncs: program.syncs, threads },
    takesMany: false,
    async solve(b, x) {
      gather(b, rowOf, work)
      await engine.team.run(program)
      const failed = firstFailure(work, rowOf.length)
      if (failed < 0) return scatter(work, rowOf, x)
      requireFinite(b, 'b')
      const index = rowOf[failed]
      const message = `The triangular solve gave ${work[failed]} at index ${index}. The result is too large for a double.`
      throw new NumericalError('NOT_FINITE', message, { index })
    },
    update: async (next) => fillLayout(layout, { ...A, values: next }, options, values, 'f64'),
  }
}

function gather(b: Float64Array, rowOf: Int32Array, work: Float64Array): void {
  for (let k = 0; k < rowOf.length; k++) work[k] = b[rowOf[k]]
}

function scatter(work: Float64Array, rowOf: Int32Array, x: Float64Array): void {
  for (let k = 0; k < rowOf.length; k++) x[rowOf[k]] = work[k]
}

function firstFailure(work: Float64Array, rows: number): number {
  for (let k = 0; k < rows; k++) if (work[k] - work[k] !== 0) return k
  return -1
}
