/* Each release's manual and command lines, each run in a process against the present build. */
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { canRun } from '../support/manual.ts'
import { node, ROOT, script } from '../support/runtimes.ts'
import { recordOf, RELEASES } from './subjects.ts'

const folder = mkdtempSync(join(tmpdir(), 'sparseloom-'))
afterAll(() => rmSync(folder, { recursive: true }))
const run = (...args) => node([join(ROOT, 'dist/bin/sparseloom.js'), ...args], { cwd: folder })

describe.concurrent.each(RELEASES)('of release %s,', (release) => {
  const [command, manual] = [recordOf(release, 'command'), recordOf(release, 'manual')]

  test.each(manual.filter(canRun))('a program in $page runs', async ({ source }) => {
    const { status, stdout, stderr } = await script(source)
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
    expect(stdout).not.toMatch(/false|NaN|undefined/)
  })

  test.each(command.runs)(
    'the command $args.0 has its flags and its JSON fields',
    async ({ args, fields }) => {
      const [help, { status, stdout, stderr }] = [await run(args[0], '--help'), await run(...args, '--json')]
      expect(help.stdout.match(/--[\w-]+/g)).toEqual(expect.arrayContaining(command.flags[args[0]]))
      expect(status, stderr).toBe(0)
      expect(Object.keys(JSON.parse(stdout))).toEqual(expect.arrayContaining(fields))
    },
  )
})
