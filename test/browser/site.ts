import { cpSync, mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { build, createLogger, createServer, preview } from 'vite'
import demoConfig from '../../examples/browser/vite.config.js'
import { ROOT } from '../support/runtimes.ts'

/**
 * A user's project with the built package in its node_modules, the test page at / and the demo at /demo/.
 * It is served from a build with and without isolation, and by the dev server.
 */
export async function startSite() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'sparseloom-site-')))
  const copy = (from, to = from) => cpSync(join(ROOT, from), join(root, to), { recursive: true })
  copy('test/browser/page', '.')
  copy('examples/browser', 'demo')
  for (const part of ['package.json', 'dist/esm']) copy(part, `node_modules/sparseloom/${part}`)
  copy('node_modules/@dagrejs/graphlib')

  const warnings = []
  const note = (message) => void warnings.push(message)
  const customLogger = { ...createLogger('silent'), warn: note, warnOnce: note, error: note }
  const common = { root, configFile: false, customLogger, logLevel: 'warn' }
  const [plain, isolated] = [{}, demoConfig.server.headers].map((headers) => ({
    headers,
    host: '127.0.0.1',
    port: 0,
  }))
  const input = ['index.html', 'demo/index.html', 'demo/modes/index.html'].map((page) => join(root, page))
  await build({ ...common, build: { rolldownOptions: { input } } })
  const servers = {
    isolated: await preview({ ...common, preview: isolated }),
    plain: await preview({ ...common, preview: plain }),
    dev: await (await createServer({ ...common, server: isolated })).listen(),
  }
  return {
    warnings,
    url: (name) => servers[name].resolvedUrls.local[0],
    async close() {
      await Promise.all(Object.values(servers).map((server) => server.close()))
      rmSync(root, { recursive: true })
    },
  }
}
