const SAMPLES = 499

/** A fixed sample of at most `most` rows. The golden ratio keeps it out of step with the lines of any grid. */
export function sampledRows(rows: number, most = SAMPLES): number[] {
  return Array.from({ length: Math.min(rows, most) }, (_, k) => Math.floor(((k * 0.6180339887) % 1) * rows))
}

/** About the share of rows that pass a test, from a fixed sample of them. */
export function shareOfRows(rows: number, test: (row: number) => boolean): number {
  const sample = sampledRows(rows)
  return sample.filter((row) => test(row)).length / Math.max(1, sample.length)
}
