/* The report of a user's own graph: a module whose default export is the loops of a plan, or a function that makes them. */
import { Runtime } from '../../api/runtime.ts'
import { InputError } from '../../base/errors.ts'
import { Loop } from '../../kernels/loop.ts'
import { type Trace, trace } from '../../runtime/cpu/trace.ts'
import type { CriticalPath } from '../../runtime/cpu/trace-types.ts'
import { Engine } from '../../runtime/engine.ts'
import type { PlanStats } from '../../runtime/part.ts'
import { watchLoad } from '../timing.ts'
import { asUserCode, importFile } from '../user-code.ts'
import { totalsOf } from './bins.ts'
import { clock } from './clock.ts'
import { type Compared, type Subject, timeStrategy, withPlan } from './measure.ts'

/** The strategies that a graph is timed under, unless others are named. */
const USUAL_STRATEGIES = ['work-stealing', 'auto', 'levelset', 'serial']

export interface GraphFindings {
  readonly name: string
  readonly threads: number
  readonly repeat: number
  readonly traced: PlanStats & { readonly trace: Trace }
  /** From a run under work stealing, whichever strategy was traced. */
  readonly criticalPath: CriticalPath
  /** The traced strategy comes first. */
  readonly compared: readonly Compared[]
  readonly warning?: string
}

export interface GraphOptions {
  readonly strategy?: string
  readonly compare?: readonly string[]
  readonly threads?: number
  readonly repeat: number
}

export async function investigateGraph(file: string, options: GraphOptions): Promise<GraphFindings> {
  const { strategy, compare = USUAL_STRATEGIES, repeat } = options
  const { default: exported } = await importFile(file)
  const engine = await Engine.create({ threads: options.threads })
  try {
    const rt = new Runtime(engine)
    const loops = loopsOf(
      typeof exported === 'function' ? await asUserCode(file, () => exported(rt)) : exported,
      file,
    )
    const subject: Subject = async (name) => {
      const plan = await rt.plan(loops, { strategy: name })
      return { plan, run: () => plan.run() }
    }
    const traceUnder = (name?: string) =>
      withPlan(subject, name, async (stats, run) => ({ ...stats, trace: await trace(engine, clock, run) }))
    const loadWarning = watchLoad()
    const traced = await traceUnder(strategy)
    const criticalPath = traced.trace.criticalPath ?? (await traceUnder('work-stealing')).trace.criticalPath
    const compared: Compared[] = []
    for (const name of new Set([traced.strategy, ...compare]))
      compared.push(await timeStrategy(subject, name, repeat))
    const { threads } = engine.team
    return {
      name: file,
      threads,
      repeat,
      traced,
      criticalPath: criticalPath ?? { ms: 0, steps: [] },
      compared,
      warning: await loadWarning(threads),
    }
  } finally {
    await engine.close()
  }
}

/** The time that all threads together worked in a run, and the rest of their time. */
export function workAndIdle({ ms, lanes }: Trace): { workMs: number; idleMs: number } {
  const workMs = lanes.reduce((sum, spans) => sum + totalsOf(spans).workMs, 0)
  return { workMs, idleMs: Math.max(0, lanes.length * ms - workMs) }
}

function loopsOf(exported: unknown, file: string): Loop[] {
  const loops = [exported].flat()
  if (loops.length > 0 && loops.every((loop) => loop instanceof Loop)) return loops
  const message =
    `The default export of ${file} must be the loops of a plan, or a function from a runtime to those, ` +
    'made with the same installation of sparseloom as this command.'
  throw new InputError('INVALID_ARGUMENT', message, { file })
}
