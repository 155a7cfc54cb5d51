import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

/** The pages of the manual in a checkout. */
export const pagesIn = (root) => [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]

/** A block marked js is a whole program, but the tutorial's make one together. */
export const programsIn = (root) =>
  pagesIn(root).flatMap((page) => {
    const text = readFileSync(join(root, page), 'utf8')
    const blocks = [...text.matchAll(/^```js\n([^]*?)^```/gm)].map(([, source]) => source)
    return (page === 'docs/tutorial.md' ? [blocks.join('')] : blocks).map((source) => ({ page, source }))
  })

/** A program for MPI needs its library, which only CI is sure to have. */
export const canRun = ({ source }) => Boolean(process.env.CI) || !source.includes('sparseloom/mpi')
