import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { cpus } from 'node:os'
import type { CsrMatrix } from '../../matrix/csr.ts'
import type { SolveResult } from '../../solvers/solver.ts'
import { count, plural } from '../command.ts'
import {
  type Curve,
  curveOf,
  type Levels,
  levelWidths,
  type Slice,
  slicesOf,
  spiesOf,
  type Spy,
} from './bins.ts'
import { type Markup, markup, scriptJson } from './html.ts'
import type { Compared, Refusal, Traced } from './measure.ts'
import {
  convergenceSection,
  levelsSection,
  sparsitySection,
  strategiesSection,
  timelineSection,
  warningOf,
} from './sections.ts'
import { COLOURS, STYLE } from './style.ts'

/** The browser itself holds the page to making no request. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"

export interface Findings {
  readonly name: string
  readonly comments: string
  readonly A: CsrMatrix
  readonly rhs: string
  readonly threads: number
  readonly strategy: string
  readonly repeat: number
  readonly rtol: number
  readonly traced: Traced | Refusal
  /** The traced strategy comes first. */
  readonly compared: readonly Compared[]
  readonly solved: SolveResult | Refusal
  /** Why the times may mislead. */
  readonly warning?: string
}

/** What the page's script draws. */
export interface Plots {
  readonly colours: typeof COLOURS
  readonly spies?: Spy[]
  readonly levels?: Levels
  readonly timeline?: { readonly ms: number; readonly lanes: Slice[][] }
  readonly curve?: Curve
  readonly rtol?: number
}

/** The page of a matrix. */
export function pageOf(findings: Findings): string {
  const { name, comments, A, rhs, threads, strategy, repeat, rtol, traced, compared, solved } = findings
  const run = 'error' in traced ? undefined : traced
  const plots = {
    colours: COLOURS,
    spies: spiesOf(A, run?.owner),
    levels: levelWidths(A),
    timeline: run && { ms: run.trace.ms, lanes: slicesOf(run.trace) },
    curve: curveOf('error' in solved ? [] : solved.history),
    rtol,
  }
  const body = markup`<p class="note">${count(A.rows)} × ${count(A.cols)}, ${count(A.values.length)} entries. Strategy ${strategy} with ${plural(threads, 'thread')} on ${machineName()}.</p>
${warningOf(findings.warning)}
${comments && markup`<pre>${comments}</pre>`}
${sparsitySection(plots.spies, traced)}
${timelineSection(traced, compared[0], 'solve')}
${levelsSection(plots.levels)}
${strategiesSection(compared, strategy, repeat, 'solve')}
${convergenceSection(solved, rhs, plots.curve[0].length > 0)}`
  return documentOf(name, body, plots)
}

export const machineName = (): string =>
  `${cpus()[0]?.model.trim() ?? process.arch}, Node ${process.versions.node}`

/** One HTML document that needs no other file. */
export function documentOf(name: string, body: Markup, plots: Plots): string {
  const { resolve } = createRequire(import.meta.url)
  const inline = (file: string): Markup => ({ source: readFileSync(file, 'utf8') })
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name}: sparseloom report</title>
<link rel="icon" href="data:,">
<style>${inline(resolve('#uplot/uPlot.min.css'))}${{ source: STYLE }}</style>
</head>
<body>
<h1>${name}</h1>
<noscript><p class="failure">The plots need JavaScript.</p></noscript>
${body}
<script type="application/json" id="plots">${scriptJson(plots)}</script>
<script>/* ${inline(resolve('#uplot/LICENSE'))} */
${inline(resolve('#uplot/uPlot.iife.min.js'))}</script>
<script type="module">${inline(resolve('#cli/report/plots'))}</script>
</body>
</html>
`.source
}
