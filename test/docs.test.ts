import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { node, ROOT, script } from './support/runtimes.ts'

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8')

/** A block marked js is a whole program, but the tutorial's make one together. Those for MPI need its library. */
const programs = pages.flatMap((page) => {
  const blocks = [...textOf(page).matchAll(/^```js\n([^]*?)^```/gm)].map(([, source]) => source)
  return (page === 'docs/tutorial.md' ? [blocks.join('')] : blocks)
    .map((source) => [page, source])
    .filter(([, source]) => process.env.CI || !source.includes('sparseloom/mpi'))
})

describe.concurrent('the manual', () => {
  test.each(programs)('has a program in %s that runs', async (_, source) => {
    const { status, stdout, stderr } = await script(source)
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
    expect(stdout).not.toMatch(/false|NaN|undefined/)
  })

  test.each(pages)('links from %s only to what exists', (page) => {
    const targets = [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target)
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([])
  })

  test('has an example that finds the area of the Mandelbrot set', async () => {
    // The area is 1.5066, to which points that escape slowly add a little.
    expect((await node(['examples/mandelbrot/main.js'])).stdout).toMatch(/about 1\.5[01],.*work-stealing/)
  })

  test('has an example that solves a system by BiCGStab written as plans', async () => {
    const { stdout } = await node(['examples/bicgstab/main.js'])
    expect(Number(/the error is (.*)\./.exec(stdout)[1])).toBeLessThan(1e-7)
  })

  test('has an example that aligns two sequences', async () => {
    // Each of the 40 repeats has 22 matches, a mismatch and a gap.
    expect((await node(['examples/alignment/main.js'])).stdout).toMatch(`Score ${40 * (2 * 22 - 1 - 2)},`)
  })
})
