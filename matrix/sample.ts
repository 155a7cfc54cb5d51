const SAMPLES = 499

/** About the share of rows that pass a test, from a fixed sample of them. */
export function shareOfRows(rows: number, test: (row: number) => boolean): number {
  const samples = Math.min(rows, SAMPLES)
  let passed = 0
  for (let sample = 0; sample < samples; sample++) {
    // The golden ratio keeps the sample out of step with the lines of any grid.
    if (test(Math.floor(((sample * 0.6180339887) % 1) * rows))) passed++
  }
  return passed / Math.max(1, samples)
}
