import { csvOf } from '../cli/csv.ts'
import { geometricMean } from './measure.ts'

export type Row = Record<string, string | number>

/** A table that is printed a row at a time, as Markdown. A time that a missing peer would have given is NaN. */
export class Table {
  readonly title: string
  readonly rows: Row[] = []

  constructor(title: string) {
    this.title = title
    console.log(`\n### ${title}\n`)
  }

  add(row: Row): void {
    const names = Object.keys(this.rows[0] ?? row)
    const print = (cells: string[]): void =>
      console.log(
        `| ${cells.map((cell, k) => cell.padEnd(Math.max(names[k].length, k === 0 ? 16 : 7))).join(' | ')} |`,
      )
    if (this.rows.length === 0) [names, names.map(() => '---')].forEach(print)
    this.rows.push(row)
    print(names.map((name) => format(row[name] ?? '')))
  }

  toCsv(): string {
    return csvOf(Object.keys(this.rows[0] ?? {}), this.rows)
  }

  /** Ends the table with the geometric means of some columns, and their least values. */
  summarise(...columns: string[]): void {
    if (this.rows.length < 2) return
    const [label] = Object.keys(this.rows[0])
    const values = columns.map((name) => this.rows.map((row) => row[name] as number))
    const summary = (name: string, of: (column: number[]) => number): Row => ({
      [label]: name,
      ...Object.fromEntries(columns.map((column, k) => [column, of(values[k])])),
    })
    this.add(summary('geometric mean', geometricMean))
    this.add(summary('least', (column) => Math.min(...column)))
  }
}

function format(cell: string | number): string {
  if (typeof cell === 'string') return cell
  if (Number.isNaN(cell)) return 'missing'
  return Number.isInteger(cell) || cell >= 1000 ? cell.toFixed(0) : String(Number(cell.toPrecision(3)))
}
