/* The installed package in a page, by each bundler and by none. */
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { build as esbuild } from 'esbuild'
import { build as vite } from 'vite'
import { launchChromium } from '../../test/browser/chromium.ts'
import { serveFolder } from '../../test/browser/server.ts'
import { check } from './run.ts'

const PAGE = '<!doctype html><meta charset="utf-8"><script type="module" src="./page.js"></script>'
const TIMEOUT_MS = 120_000

/** Each writes page.js and what that needs into a folder, with no settings beyond the input and the output. */
const BUNDLERS: Readonly<Record<string, (project: string, out: string) => Promise<unknown>>> = {
  Vite: (root, outDir) => vite({ root, base: './', configFile: false, logLevel: 'error', build: { outDir } }),
  async webpack(context, path) {
    const webpack = promisify(createRequire(join(context, 'page.js'))('webpack'))
    const stats = await webpack({
      context,
      mode: 'production',
      entry: './page.js',
      output: { path, filename: 'page.js' },
      optimization: { minimize: false },
      performance: false,
    })
    assert(!stats.hasErrors() && !stats.hasWarnings(), stats.toString('errors-warnings'))
  },
  esbuild: (project, outdir) =>
    esbuild({ entryPoints: [join(project, 'page.js')], outdir, bundle: true, minify: true }),
  async 'a bare module script'(project, out) {
    const installed = join(project, 'node_modules/sparseloom')
    const { unpkg } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'))
    cpSync(join(installed, unpkg), join(out, 'library.js'))
    for (const file of ['page.js', 'exercise.js']) cpSync(join(project, file), join(out, file))
  },
}

/** `firefox` is the command of a Firefox to try beside Chromium. */
export async function checkPages(project: string, firefox?: string): Promise<void> {
  const root = join(project, 'site')
  writeFileSync(join(project, 'index.html'), PAGE)
  await using site = await serveFolder(root)
  await using chromium = await launchChromium()
  for (const [name, bundle] of Object.entries(BUNDLERS)) {
    const folder = name.replaceAll(' ', '-')
    const url = `${site.url}${folder}/index.html`
    await check(`${name} builds`, async () => {
      mkdirSync(join(root, folder), { recursive: true })
      writeFileSync(join(root, folder, 'index.html'), PAGE)
      await bundle(project, join(root, folder))
    })
    const checkIn = (browser: string, open: (url: string) => Promise<AsyncDisposable>): Promise<void> =>
      check(`${name}, in ${browser}`, async () => {
        const report = site.nextReport(AbortSignal.timeout(TIMEOUT_MS))
        const page = await open(url)
        const outcome = await report.finally(() => page[Symbol.asyncDispose]())
        assert.equal(outcome, 'ok')
      })
    if (chromium) {
      await checkIn('Chromium', async (url) => {
        const page = await chromium.newPage()
        page.on('pageerror', console.error)
        await page.goto(url)
        return page
      })
    }
    if (firefox) await checkIn('Firefox', async (url) => openFirefox(firefox, url, project, site.port))
  }
}

/** Our own server is its proxy, which keeps its start-up requests on this machine. */
function openFirefox(command: string, url: string, folder: string, port: number): AsyncDisposable {
  const profile = mkdtempSync(join(folder, 'firefox-'))
  const proxy = {
    type: 1,
    http: '127.0.0.1',
    http_port: port,
    ssl: '127.0.0.1',
    ssl_port: port,
    failover_direct: false,
    allow_bypass: false,
  }
  const lines = Object.entries(proxy).map(
    ([name, value]) => `user_pref("network.proxy.${name}", ${JSON.stringify(value)});\n`,
  )
  writeFileSync(join(profile, 'user.js'), lines.join(''))
  const child = spawn(command, ['--headless', '--no-remote', '--profile', profile, url], {
    stdio: 'ignore',
    env: { ...process.env, HOME: profile },
  })
  const ended = once(child, 'exit')
  return {
    async [Symbol.asyncDispose]() {
      child.kill()
      await ended
    },
  }
}
