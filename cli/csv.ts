/** Rows as CSV (RFC 4180) under a line of the columns' names. A missing cell is empty. */
export function csvOf<Row extends object>(
  columns: readonly (keyof Row & string)[],
  rows: readonly Row[],
): string {
  const quoted = (cell: unknown = ''): string =>
    /[",\r\n]/.test(String(cell)) ? `"${String(cell).replaceAll('"', '""')}"` : String(cell)
  return [columns, ...rows.map((row) => columns.map((name) => row[name]))]
    .map((cells) => `${cells.map((cell) => quoted(cell)).join(',')}\n`)
    .join('')
}
