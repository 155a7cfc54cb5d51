/* Output that cannot be written is an error, and costs no old file. */
import { spawnSync } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { ROOT } from '../support/runtimes.ts'

const folder = mkdtempSync(join(tmpdir(), 'sparseloom-'))
afterAll(() => rmSync(folder, { recursive: true }))

/** Runs a line of shell, in which "$@" is the command. */
const shell = (line) =>
  spawnSync('sh', ['-c', line, 'sh', process.execPath, join(ROOT, 'dist/bin/sparseloom.js')], {
    cwd: folder,
    encoding: 'utf8',
  })

describe.runIf(process.platform === 'linux')('the command', () => {
  test('fails if standard output is full', () => {
    expect(shell('"$@" info poisson2d:4 > /dev/full')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/standard output.*full/),
    })
  })

  test('keeps the old report if the new one cannot be written whole', () => {
    writeFileSync(join(folder, 'report.html'), 'old')
    const { status, stderr } = shell('ulimit -f 8; "$@" report poisson2d:4 --compare serial')
    expect([status, stderr]).toEqual([2, expect.stringMatching(/report.html: cannot be written/)])
    expect([readdirSync(folder), readFileSync(join(folder, 'report.html'), 'utf8')]).toEqual([
      ['report.html'],
      'old',
    ])
  })
})
