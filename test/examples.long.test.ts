import { describe, expect, test } from 'vitest'
import { node, script } from './support/runtimes.ts'

describe.concurrent('the manual', () => {
  test('has an example that finds the area of the Mandelbrot set', async () => {
    // The area is 1.5066, to which points that escape slowly add a little.
    expect((await node(['examples/mandelbrot/main.js'])).stdout).toMatch(/about 1\.5[01],.*work-stealing/)
  })

  test('has an example that solves a system by BiCGStab written as plans', async () => {
    const { stdout } = await node(['examples/bicgstab/main.js'])
    expect(Number(/the error is (.*)\./.exec(stdout)[1])).toBeLessThan(1e-7)
  })

  test('has an example that steps a wave equation', async () => {
    const { stdout } = await node(['examples/wave/main.js'])
    expect(Number(/the error is (.*)\./.exec(stdout)[1])).toBeLessThan(1e-3)
  })

  test('has an example that finds the frequencies of a square plate', async () => {
    const { stdout } = await script(`
      import { modesOf } from './examples/browser/modes/plate.js'
      const n = 40
      const [x, y] = [(i) => i % (n + 1), (i) => Math.floor(i / (n + 1))].map((at) =>
        Float64Array.from({ length: (n + 1) ** 2 }, (_, i) => at(i) / n))
      const triangles = Int32Array.from([...x.keys()].flatMap((i) =>
        x[i] < 1 && y[i] < 1 ? [i, i + 1, i + n + 1, i + 1, i + n + 2, i + n + 1] : []))
      for (const isHeld of [() => false, (x, y) => x % 1 === 0 || y % 1 === 0])
        console.log((await modesOf({ x, y, triangles }, 1, isHeld)).modes[0].hertz)`)
    // The usual frequency parameters of a free and a clamped square, for 10 mm of steel.
    const unit = Math.sqrt((210e9 * 0.01 ** 2) / (12 * 0.91 * 7850)) / (2 * Math.PI)
    const [free, clamped] = stdout.trim().split('\n').map(parseFloat)
    expect([free / unit / 13.47, clamped / unit / 35.99]).toEqual([
      expect.closeTo(1, 1.5),
      expect.closeTo(1, 1.5),
    ])
  })

  test('has an example that aligns two sequences', async () => {
    // Each of the 40 repeats has 22 matches, a mismatch and a gap.
    expect((await node(['examples/alignment/main.js'])).stdout).toMatch(`Score ${40 * (2 * 22 - 1 - 2)},`)
  })
})
