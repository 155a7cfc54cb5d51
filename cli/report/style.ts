/** Of the threads, in turn: the palette of Okabe and Ito, without the red that marks waits. */
export const COLOURS = {
  threads: ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#5d3a9b', '#8c8c00', '#333333'],
  wait: '#d11f2f',
  unowned: '#c3c8cf',
  line: '#33475b',
}

export const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2530; background: #fff; max-width: 980px; margin: 24px auto; padding: 0 16px }
h1 { font-size: 24px; margin: 0; overflow-wrap: anywhere }
h2 { font-size: 18px; margin: 24px 0 6px; padding-top: 12px; border-top: 1px solid #dde1e6 }
p { margin: 6px 0; overflow-wrap: anywhere }
pre { background: #f4f6f8; padding: 8px 12px; max-height: 12em; overflow: auto; font-size: 13px }
figure { margin: 0 }
figcaption, .note { color: #56616e; font-size: 14px }
.failure { color: #a3121f }
.warning { background: #fff4d6; border-left: 4px solid #e69f00; padding: 6px 10px }
.pair { display: flex; flex-wrap: wrap; gap: 0 24px }
.pair > div { flex: 1 1 320px; min-width: 0; max-width: 478px }
.key { margin-right: 16px; white-space: nowrap; display: inline-block; font-size: 14px }
.key i { display: inline-block; width: 11px; height: 11px; margin-right: 5px }
.uplot { font-family: inherit }
.u-title { font-size: 14px; font-weight: 600 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums; margin-bottom: 8px }
th, td { padding: 3px 8px; text-align: right; white-space: nowrap; border-bottom: 1px solid #eceff2 }
th:first-child, th:nth-child(3), td.failure { text-align: left }
tbody th { font-weight: inherit }
td.failure { white-space: normal }
td.bar { width: 20% }
td.bar i { display: block; height: 11px; min-width: 1px; background: ${COLOURS.line} }
tr.chosen { background: #eaf3fa; font-weight: 600 }
`
