/* The script of the page. It is inlined as compiled, so it may import only types. */
import type UPlot from 'uplot'
import type { Curve, Levels, Spy } from './bins.ts'
import type { Plots } from './page.ts'

declare const uPlot: typeof UPlot

const plots: Plots = JSON.parse(document.getElementById('plots')!.textContent!)
const { colours } = plots

/** Steps between the ticks of an axis that counts. */
const WHOLE = Array.from({ length: 10 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat()

const colourOf = (thread: number): string =>
  thread < 0 ? colours.unowned : colours.threads[thread % colours.threads.length]

function axis(label: string, more: UPlot.Axis = {}): UPlot.Axis {
  const [font, labelFont] = [12, 13].map((size) => `${size}px system-ui, sans-serif`)
  const values: UPlot.Axis.Values = (_, ticks) =>
    ticks.map((tick) => tick.toLocaleString('en-US', { maximumFractionDigits: 6 }))
  return { label, font, labelFont, labelSize: 22, values, grid: { stroke: '#eceff2', width: 1 }, ...more }
}

const across = (label: string, more?: UPlot.Axis) => axis(label, { size: 32, space: 80, ...more })
const upward = (label: string, more?: UPlot.Axis) => axis(label, { size: 72, ...more })

/** Draws a plot in an element, and keeps it as wide as that. */
function mount(
  id: string,
  heightAt: (width: number) => number,
  options: Omit<UPlot.Options, 'width' | 'height'>,
  data: UPlot.AlignedData,
): void {
  const element = document.getElementById(id)!
  const size = () => ({ width: element.clientWidth, height: heightAt(element.clientWidth) })
  const plot = new uPlot(
    { legend: { show: false }, padding: [10, 30, 0, 0], ...options, ...size() },
    data,
    element,
  )
  addEventListener('resize', () => plot.setSize(size()))
}

type Fill = (colour: string, left: number, right: number, top: number, bottom: number) => void

/** The options of a plot that is made of rectangles, given in the units of its axes. y runs downwards. */
function rectangles(top: number, bottom: number, paint: (fill: Fill) => void) {
  const draw = (plot: UPlot): void => {
    const { ctx, bbox } = plot
    const pixels = (scale: string, ...values: number[]) =>
      values.map((value) => Math.round(plot.valToPos(value, scale, true)))
    ctx.save()
    ctx.beginPath()
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height)
    ctx.clip()
    paint((colour, left, right, upper, lower) => {
      const [x0, x1] = [left, right].map((value) => plot.valToPos(value, 'x', true))
      const [y0, y1] = pixels('y', upper, lower)
      ctx.fillStyle = colour
      // Whole pixels leave no seams, but would lose what is narrower than one.
      if (x1 - x0 < 1) ctx.fillRect(x0, y0, x1 - x0, y1 - y0)
      else ctx.fillRect(Math.round(x0), y0, Math.round(x1) - Math.round(x0), y1 - y0)
    })
    ctx.restore()
  }
  return {
    scales: { x: { time: false }, y: { dir: -1, range: [top, bottom] } } satisfies UPlot.Scales,
    series: [{}, { paths: () => null, points: { show: false } }],
    hooks: { draw: [draw] },
  }
}

/** Data that only sets the extent of the axes. */
const extent = (from: number, to: number): UPlot.AlignedData => [
  [from, to],
  [0, 0],
]

function drawSpy({ first, size, step, cells }: Spy, index: number): void {
  // An entry is centred on its row and column.
  const edge = (cell: number): number => first + cell * step - 0.5
  const [from, to] = [edge(0), edge(0) + Math.max(1, size)]
  const cell = step > 1 ? `, ${step.toLocaleString('en-US')} rows to a cell` : ''
  const options = {
    ...rectangles(from, to, (fill) => {
      for (const [row, col, owner] of cells)
        fill(colourOf(owner), edge(col), edge(col + 1), edge(row), edge(row + 1))
    }),
    title: (index === 0 ? 'Whole matrix' : 'Close-up of the middle') + cell,
    cursor: { show: false },
    axes: [across('column', { incrs: WHOLE }), upward('row', { incrs: WHOLE, space: 60 })],
  }
  mount(`spy${index}`, (width) => width - 60, options, extent(from, to))
}

function drawTimeline({ ms, lanes }: NonNullable<Plots['timeline']>): void {
  const half = 0.38
  const options = {
    ...rectangles(-0.5, lanes.length - 0.5, (fill) =>
      lanes.forEach((slices, thread) => {
        const [top, bottom] = [thread - half, thread + half]
        if (slices.length > 0) fill(colourOf(thread), slices[0][0], slices.at(-1)![1], top, bottom)
        for (const [start, end, waited] of slices)
          if (waited > 0) fill(colours.wait, start, end, bottom - (2 * half * waited) / (end - start), bottom)
      }),
    ),
    cursor: { y: false, points: { show: false } },
    axes: [across('time (ms)'), upward('thread', { splits: [...lanes.keys()], grid: { show: false } })],
  }
  mount('timeline', () => 64 + lanes.length * (lanes.length > 8 ? 18 : 48), options, extent(0, ms))
}

function drawLevels({ count, step, means }: Levels): void {
  const edges = [...means.map((_, bin) => bin * step - 0.5), count - 0.5]
  const paths = uPlot.paths.stepped!({ align: 1 })
  const options = {
    scales: { x: { time: false }, y: { range: [0, 1.05 * Math.max(1, ...means)] } } satisfies UPlot.Scales,
    series: [{}, { stroke: colours.line, fill: `${colours.line}30`, paths, points: { show: false } }],
    axes: [across('level', { incrs: WHOLE }), upward('rows', { incrs: WHOLE })],
  }
  mount('levels', () => 230, options, [edges, [...means, means.at(-1) ?? 0]])
}

/** It plots logarithms on a linear axis, whose ticks stay readable over the hundreds of decades of a divergence. */
function drawConvergence([iterations, residuals]: Curve, rtol: number): void {
  const logs = residuals.map(Math.log10)
  const goal = rtol > 0 ? Math.log10(rtol) : null
  const all = [...logs, goal ?? 0]
  const range: UPlot.Range.MinMax = [Math.floor(Math.min(...all) - 0.1), Math.max(...all) + 0.3]
  const values: UPlot.Axis.Values = (_, ticks) => ticks.map((power) => (power === 0 ? '1' : `1e${power}`))
  const options = {
    scales: { x: { time: false }, y: { range } },
    series: [
      {},
      { stroke: colours.line, width: 2 },
      { stroke: '#7a8591', dash: [6, 4], points: { show: false } },
    ],
    axes: [across('iteration', { incrs: WHOLE }), upward('|b − Ax| / |b|', { incrs: WHOLE, values })],
  }
  mount('convergence', () => 290, options, [iterations, logs, logs.map(() => goal)])
}

plots.spies?.forEach(drawSpy)
if (plots.timeline) drawTimeline(plots.timeline)
if (plots.levels) drawLevels(plots.levels)
if (plots.curve?.[0].length) drawConvergence(plots.curve, plots.rtol ?? 0)
