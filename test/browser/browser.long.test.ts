import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { launchChromium } from './chromium.ts'
import { startSite } from './site.ts'

const browser = await launchChromium()
afterAll(() => browser?.close())

describe.skipIf(!browser)('in Chromium', () => {
  let site
  beforeAll(async () => {
    site = await startSite()
    return site.close
  }, 60_000)

  /** Opens a page, which must end its test without a complaint in its console. */
  async function open(server, { onTestFinished }, { path = '', prelude = '' } = {}) {
    const page = await browser.newPage()
    const complaints = []
    page.on('pageerror', (error) => complaints.push(error.message))
    page.on(
      'console',
      // A software driver's remarks on its own speed are not the page's fault.
      (entry) =>
        ['warning', 'error'].includes(entry.type()) &&
        !/GL Driver Message.*Performance/.test(entry.text()) &&
        complaints.push(entry.text()),
    )
    onTestFinished(async () => {
      await page.close()
      expect(complaints).toEqual([])
    })
    await page.addInitScript(prelude)
    await page.goto(site.url(server) + path)
    const check = (name, options) =>
      page.evaluate(([name, options]) => window.checks[name](options), [name, options])
    return { page, check }
  }

  test.for([
    ['isolated', 2],
    ['plain', 1],
    ['dev', 2],
  ])('%s: solves on the CPU with %i threads, on the page and hosted', async ([server, threads], context) => {
    const { check } = await open(server, context)
    for (const isHosted of [false, true]) {
      const { error, ...ran } = await check('solve', {
        isHosted,
        matrix: 'poisson3d:24',
        strategy: 'levelset',
      })
      expect(ran).toEqual({ team: threads, used: threads, backend: 'cpu' })
      expect(error).toBeLessThan(1e-7)
    }
  })

  test.for(['isolated', 'plain'])('%s: solves on WebGPU, on the page and hosted', async (server, context) => {
    const { check } = await open(server, context)
    for (const isHosted of [false, true]) {
      const { error, backend } = await check('solve', {
        isHosted,
        backend: 'gpu',
        matrix: 'poisson2d:8',
        precond: 'none',
      })
      expect(backend).toBe('gpu')
      expect(error).toBeLessThan(1e-7)
    }
  })

  test('without isolation, vectors outlive a growth of the memory, and a response can be read', async (context) => {
    const { check } = await open('plain', context)
    expect(await check('grow')).toEqual({ hasGrown: true, early: [7, 7, 7] })
    expect(await check('read')).toEqual([2.5])
  })

  test('a custom kernel runs on the page and on a worker, also after it has thrown', async (context) => {
    const { check } = await open('isolated', context)
    expect(await check('recover')).toEqual({ code: 'KERNEL_FAILED', places: [1, 2] })
  })

  test('the page and a worker steal the nodes of a kernel written in place, also after an abort', async (context) => {
    const { check } = await open('isolated', context)
    expect(await check('steal')).toEqual({ code: 'ABORTED', places: [1, 2] })
  })

  test('progress, aborts and typed errors cross from the host', async (context) => {
    const { check } = await open('isolated', context)
    expect(await check('interrupt')).toEqual({
      aborted: 'ABORTED',
      isInputError: true,
      place: { option: 'method' },
    })
  })

  test('where a content policy forbids workers, one thread goes on and says so', async () => {
    const page = await browser.newPage()
    const warnings = []
    page.on('console', (entry) => entry.type() === 'warning' && warnings.push(entry.text()))
    await page.goto(site.url('isolated'))
    await page.evaluate(() => {
      const policy = { httpEquiv: 'Content-Security-Policy', content: "worker-src 'none'" }
      document.head.append(Object.assign(document.createElement('meta'), policy))
    })
    const { error, ...ran } = await page.evaluate(
      "checks.solve({ matrix: 'poisson3d:24', strategy: 'levelset' })",
    )
    expect(ran).toEqual({ team: 1, used: 1, backend: 'cpu' })
    expect(error).toBeLessThan(1e-7)
    expect(warnings).toEqual([expect.stringMatching(/worker-src blob:.*one thread/)])
    expect(await page.evaluate('checks.start()')).toBe('WORKER_FAILED')
    await page.close()
  })

  test('`using` works without Symbol.dispose', async (context) => {
    const prelude = `{
      const bare = (name) => Native(name), Native = Symbol
      for (const key of Object.getOwnPropertyNames(Native)) if (!/dispose|name|length/i.test(key)) bare[key] = Native[key]
      window.Symbol = bare
    }`
    const { page, check } = await open('plain', context, { prelude })
    for (const isHosted of [false, true]) await check('solve', { isHosted, matrix: 'poisson2d:4' })
    expect(await page.evaluate("Symbol.dispose === Symbol.for('Symbol.dispose')")).toBe(true)
  })

  test('the demo takes steps, and follows a change of strategy', async (context) => {
    const { page } = await open('isolated', context, { path: 'demo/' })
    await page.waitForSelector('#runs li:has-text("auto")')
    await page.selectOption('[name=strategy]', 'serial')
    await page.waitForSelector('#runs li:has-text("serial")')
    expect(Number(await page.textContent('#residual'))).toBeLessThanOrEqual(1e-6)
  })

  test('the second demo finds the modes of a plate, and misses none', async (context) => {
    const { page } = await open('isolated', context, { path: 'demo/modes/' })
    await page.waitForSelector('#counted:has-text("none")')
    expect(await page.locator('button').count()).toBe(12)
  })

  test('Vite has nothing to warn of', () => expect(site.warnings).toEqual([]))
})
