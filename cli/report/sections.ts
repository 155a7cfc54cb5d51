/* The words and tables of a report, with an empty element for each plot. */
import type { SolveResult } from '../../solvers/solver.ts'
import { count, milliseconds, plural } from '../command.ts'
import { type Levels, type Spy, totalsOf } from './bins.ts'
import { type Markup, markup } from './html.ts'
import type { Compared, Refusal, Timing, Traced } from './measure.ts'
import { COLOURS } from './style.ts'

export const section = (title: string, body: Markup): Markup =>
  markup`<section><h2>${title}</h2>${body}</section>`

export const figure = (body: Markup, caption: string): Markup =>
  markup`<figure>${body}<figcaption>${caption}</figcaption></figure>`

const failure = (message: string): Markup => markup`<p class="failure">${message}</p>`

export const warningOf = (warning?: string): Markup | string =>
  warning ? markup`<p class="warning">${warning}</p>` : ''

const key = (colour: string, label: string): Markup =>
  markup`<span class="key"><i style="background:${colour}"></i>${label}</span>`

const threadKey = (thread: number, words: string): Markup =>
  key(COLOURS.threads[thread % COLOURS.threads.length], `thread ${thread}: ${words}`)

export function sparsitySection(spies: readonly Spy[], traced: Traced | Refusal): Markup {
  const rows: number[] = []
  if ('owner' in traced) for (const own of traced.owner) if (own >= 0) rows[own] = (rows[own] ?? 0) + 1
  const keys = rows.flatMap((own, thread) => threadKey(thread, plural(own, 'row')))
  const colouring =
    'error' in traced
      ? 'No entry is coloured, because the triangular solve could not run.'
      : keys.length === 0
        ? 'No entry is coloured: this strategy gives a row no fixed thread.'
        : 'An entry of the lower triangle has the colour of the thread that solves its row; long ranges of one colour keep a thread on its own cache lines.'
  const binning = spies[0].step > 1 ? ' A cell with many entries shows one of them, picked at random.' : ''
  const plots = spies.map((_, k) => markup`<div id="spy${k}"></div>`)
  const legend = markup`<p>${keys}${key(COLOURS.unowned, keys.length ? 'upper triangle' : 'entry')}</p>`
  return section(
    'Sparsity and owners',
    figure(markup`${legend}<div class="pair">${plots}</div>`, colouring + binning),
  )
}

/** What a report times: a solve with the lower triangle, or a run of a user's plan. */
type Timed = 'solve' | 'run'

export function timelineSection(
  traced: Omit<Traced, 'owner'> | Refusal,
  untraced: Compared,
  what: Timed,
): Markup {
  const title = `Timeline of a ${what === 'solve' ? 'triangular solve' : what}`
  if ('error' in traced) return section(title, failure(`It could not run. ${traced.error}`))
  const { strategy, trace } = traced
  const contrast =
    'solveMs' in untraced ? `; the median ${what} without them takes ${milliseconds(untraced.solveMs)}` : ''
  const keys = trace.lanes.map((spans, thread) => {
    const { workMs, waitMs } = totalsOf(spans)
    return threadKey(
      thread,
      spans.length ? `works ${milliseconds(workMs)}, waits ${milliseconds(waitMs)}` : 'not used',
    )
  })
  const caption = `One real run of ${strategy}, which took ${milliseconds(trace.ms)} with its time stamps${contrast}. Red is time spent waiting for another thread, and white is idle. Where spans are too short to draw, the share of red is the share of waiting. Drag to zoom, and double-click to go back.`
  return section(
    title,
    figure(markup`<p>${keys}${key(COLOURS.wait, 'waiting')}</p><div id="timeline"></div>`, caption),
  )
}

export function levelsSection({ count: levels, widest, step }: Levels): Markup {
  const binning = step > 1 ? ` Each step of the plot is the mean of ${count(step)} levels.` : ''
  const caption = `The lower triangle has ${plural(levels, 'level')}, and the widest has ${plural(widest, 'row')}. Rows of one level do not depend on each other, so the plot is high where threads can share the work and low where they must take turns.${binning}`
  return section('Rows per level', figure(markup`<div id="levels"></div>`, caption))
}

export function strategiesSection(
  compared: readonly Compared[],
  chosen: string,
  repeat: number,
  what: Timed,
): Markup {
  const timed = compared
    .filter((own): own is Timing => 'solveMs' in own)
    .sort((p, q) => p.solveMs - q.solveMs)
  const cells = (texts: string[]): Markup[] => texts.map((text) => markup`<td>${text}</td>`)
  const rows = timed.map(
    ({ strategy, solveMs, leastMs, mostMs, inspectMs, threads, tasks, syncs, bytes }) => {
      const bar = markup`<td class="bar"><i style="width:${((100 * timed[0].solveMs) / solveMs).toFixed(1)}%"></i></td>`
      const rest = [
        `${Number(leastMs.toPrecision(3))} to ${milliseconds(mostMs)}`,
        milliseconds(inspectMs),
        ...[threads, tasks, syncs].map(count),
        `${Number((bytes / 1e6).toPrecision(3))} MB`,
      ]
      return markup`<tr class="${strategy === chosen ? 'chosen' : ''}"><th>${strategy}</th>${cells([milliseconds(solveMs)])}${bar}${cells(rest)}</tr>`
    },
  )
  const refusals = compared.flatMap((own) =>
    'error' in own
      ? markup`<tr><th>${own.strategy}</th><td class="failure" colspan="8">${own.error}</td></tr>`
      : [],
  )
  const heads = [
    'strategy',
    what,
    'relative speed',
    'range',
    'inspection',
    'threads',
    'tasks',
    'waits',
    'memory',
  ]
  const table = markup`<div class="scroll"><table><thead><tr>${heads.map((head) => markup`<th>${head}</th>`)}</tr></thead><tbody>${rows}${refusals}</tbody></table></div>`
  const caption = `The median and the range of ${plural(repeat, what)}${what === 'solve' ? ' with the lower triangle' : ''}, fastest first; a longer bar is faster. Where two ranges overlap, the order may be chance. Inspection is paid once for a pattern, and is timed once. Waits are the places where a thread checks on another, whether or not it has to stop. The shaded row is the traced strategy.`
  return section('Strategies compared', figure(table, caption))
}

/** How a solve ended, in a few words. */
export function verdictOf(solved: SolveResult | Refusal): string {
  if ('error' in solved) return `failed: ${solved.error}`
  const { method, precond, converged, reason, iterations, residual } = solved
  const outcome = converged ? 'converged' : `not converged (${reason})`
  return `${method} with ${precond}, ${outcome} after ${plural(iterations, 'iteration')}, residual ${residual.toExponential(2)}`
}

export function convergenceSection(solved: SolveResult | Refusal, rhs: string, hasCurve: boolean): Markup {
  if ('error' in solved) return section('Convergence', failure(`The solve ${verdictOf(solved)}`))
  const earlier = solved.tried
    .slice(0, -1)
    .map(
      ({ method, precond, reason, iterations }) =>
        markup`<p class="note">Tried before: ${method} with ${precond}, for ${plural(iterations, 'iteration')} (${reason}).</p>`,
    )
  const words = `${verdictOf(solved)}. It took ${milliseconds(solved.setupMs)} to set up and ${milliseconds(solved.solveMs)} to solve.`
  const caption = `The residual of Ax = b, where b is ${rhs}. It is true at both ends and the method's estimate between; an exact zero is not drawn. A steeper fall is faster, and the dashed line is the tolerance.`
  const plot = hasCurve ? figure(markup`<div id="convergence"></div>`, caption) : ''
  return section(
    'Convergence',
    markup`${solved.converged ? markup`<p>${words}</p>` : failure(words)}${earlier}${plot}`,
  )
}
