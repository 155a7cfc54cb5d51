/* Another commit of this package, built aside so that it can be timed beside the present one. */
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type * as sparseloom from 'sparseloom'
import { InputError } from '../base/errors.ts'
import { pathOf } from './programs.ts'

export type Library = typeof sparseloom

export interface Baseline {
  /** The commit's short hash, which heads its columns. */
  readonly name: string
  readonly library: Library
  /** Where it was built. */
  readonly folder: string
}

const ROOT = pathOf('..')

/** Builds a commit under build/commits/ unless it is there, and loads it. It uses the present node_modules. */
export async function baselineAt(commit: string): Promise<Baseline> {
  const hash = hashOf(commit)
  const folder = join(ROOT, 'build/commits', hash)
  if (!existsSync(folder)) build(hash, folder)
  return {
    name: hash.slice(0, 7),
    folder,
    library: await import(pathToFileURL(join(folder, 'dist/index.js')).href),
  }
}

function hashOf(commit: string): string {
  const args = ['rev-parse', '--verify', '--quiet', '--end-of-options', `${commit}^{commit}`]
  try {
    return execFileSync('git', args, { cwd: ROOT, encoding: 'utf8' }).trim()
  } catch {
    const message = `--against needs a commit of this repository, but git knows no '${commit}'.`
    throw new InputError('INVALID_OPTION', message, { option: 'against' })
  }
}

/** The folder gets its name last, so that a build that was cut short is never taken for a whole one. */
function build(hash: string, folder: string): void {
  console.log(`Building ${hash.slice(0, 7)}, once.`)
  const partial = `${folder}.partial`
  rmSync(partial, { recursive: true, force: true })
  mkdirSync(partial, { recursive: true })
  const archive = execFileSync('git', ['archive', hash], { cwd: ROOT, maxBuffer: Infinity })
  execFileSync('tar', ['-x', '-C', partial], { input: archive })
  execFileSync('npm', ['run', '--silent', 'build'], { cwd: partial, stdio: 'inherit' })
  renameSync(partial, folder)
}
