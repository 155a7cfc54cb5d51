import type { CriticalPath } from '../../runtime/cpu/trace-types.ts'
import { count, milliseconds, percent, plural } from '../command.ts'
import { slicesOf } from './bins.ts'
import { type GraphFindings, workAndIdle } from './graph.ts'
import { type Markup, markup } from './html.ts'
import { documentOf, machineName } from './page.ts'
import { figure, section, strategiesSection, timelineSection, warningOf } from './sections.ts'
import { COLOURS } from './style.ts'

/** The steps of the critical path that are listed. */
const LONGEST_STEPS = 10

/** The page of a user's graph. */
export function graphPageOf(findings: GraphFindings): string {
  const { name, threads, repeat, traced, compared, warning } = findings
  const { trace, strategy, tasks, levels } = traced
  const body = markup`<p class="note">${plural(tasks, 'task')} in ${plural(levels, 'level')}. Strategy ${strategy} with ${plural(threads, 'thread')} on ${machineName()}.</p>
${warningOf(warning)}
${timelineSection(traced, compared[0], 'run')}
${criticalPathSection(findings)}
${strategiesSection(compared, strategy, repeat, 'run')}`
  return documentOf(name, body, { colours: COLOURS, timeline: { ms: trace.ms, lanes: slicesOf(trace) } })
}

function criticalPathSection({ traced, criticalPath, threads }: GraphFindings): Markup {
  const { workMs, idleMs } = workAndIdle(traced.trace)
  const { ms, steps } = criticalPath
  const words = `The threads worked for ${milliseconds(workMs)} and were idle for ${milliseconds(idleMs)}, which is ${percent(idleMs, threads * traced.trace.ms)} of their time. The critical path has ${plural(steps.length, 'step')} and takes ${milliseconds(ms)}${ms > 0 ? `, so no number of threads is more than about ${Number((workMs / ms).toPrecision(2))} times as fast as one` : ''}.`
  const longest = [...steps.entries()].sort(([, p], [, q]) => q.ms - p.ms).slice(0, LONGEST_STEPS)
  const rows = longest.map(([index, step]) => {
    const bar = markup`<td class="bar"><i style="width:${percent(step.ms, ms)}"></i></td>`
    return markup`<tr><th>${nameOf(step)}</th><td>${milliseconds(step.ms)}</td>${bar}<td>${count(index + 1)}</td></tr>`
  })
  const heads = ['task', 'time', 'share of the path', 'step'].map((head) => markup`<th>${head}</th>`)
  const table = markup`<div class="scroll"><table><thead><tr>${heads}</tr></thead><tbody>${rows}</tbody></table></div>`
  const caption =
    'The critical path is the chain of dependent tasks whose times have the largest sum, in one run under work stealing. These are its longest steps. Tiny nodes are timed in the aggregates in which they ran.'
  return section('Critical path and idle time', markup`<p>${words}</p>${figure(table, caption)}`)
}

function nameOf({ node, count: nodes }: CriticalPath['steps'][number]): string {
  if (node === undefined) return 'rows of built-in loops'
  return nodes === 1 ? `node ${node}` : `node ${node} and ${count(nodes - 1)} more`
}
