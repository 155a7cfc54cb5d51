import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { canRun, pagesIn, programsIn } from './support/manual.ts'
import { ROOT, script } from './support/runtimes.ts'

const textOf = (page) => readFileSync(join(ROOT, page), 'utf8')

describe.concurrent('the manual', () => {
  test.each(programsIn(ROOT).filter(canRun))('has a program in $page that runs', async ({ source }) => {
    const { status, stdout, stderr } = await script(source)
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
    expect(stdout).not.toMatch(/false|NaN|undefined/)
  })

  test.each(pagesIn(ROOT))('links from %s only to what exists', (page) => {
    const targets = [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target)
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([])
  })
})
