import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { gzipSync } from 'node:zlib'
import { afterAll, describe, expect, test } from 'vitest'
import { node, ROOT } from '../support/runtimes.ts'
import { launchChromium } from './chromium.ts'

const browser = await launchChromium()
const folder = mkdtempSync(join(tmpdir(), 'sparseloom-'))
afterAll(async () => {
  await browser?.close()
  rmSync(folder, { recursive: true })
})

/** Makes a report and opens it offline, where it must neither complain nor ask for another file. */
async function open(args, { onTestFinished }) {
  const { stderr } = await node(
    [join(ROOT, 'dist/bin/sparseloom.js'), 'report', '--compare', 'serial', ...args],
    {
      cwd: folder,
    },
  )
  expect(stderr).toBe('')
  const url = pathToFileURL(join(folder, 'report.html')).href
  const page = await browser.newPage({ offline: true })
  const complaints = []
  page.on('pageerror', (error) => complaints.push(error.message))
  page.on('console', (entry) => complaints.push(entry.text()))
  page.on('request', (request) => request.url() !== url && complaints.push(request.url()))
  onTestFinished(async () => {
    await page.close()
    expect(complaints).toEqual([])
  })
  await page.goto(url)
  return page
}

/** For each colour, whether the canvas in an element has a pixel of it. */
function arePainted([id, ...colours]) {
  const canvas = document.querySelector(`#${id} canvas`)
  const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height)
  return colours.map((colour) =>
    data.some((_, at) => at % 4 === 0 && colour.every((value, k) => data[at + k] === value)),
  )
}

describe.skipIf(!browser)('a report in Chromium', () => {
  test('draws every plot, and the rows of both threads', async (context) => {
    const page = await open(['poisson2d:30', '--threads', '2', '--strategy', 'wavefront'], context)
    expect(await page.locator('canvas').count()).toBe(5)
    const [blue, orange] = [
      [0x00, 0x72, 0xb2],
      [0xe6, 0x9f, 0x00],
    ]
    expect(await page.evaluate(arePainted, ['spy1', blue, orange])).toEqual([true, true])
  })

  test.skipIf(process.platform === 'win32')(
    'shows markup in a name or a comment as text',
    async (context) => {
      const name = '<script>window.ran=1</script>.mtx.gz'
      const comment = '% </pre></script><script>window.ran=1</script> <!-- &amp; é'
      mkdirSync(join(folder, name.split('/')[0]))
      const text = `%%MatrixMarket matrix coordinate real general\n${comment}\n1 1 1\n1 1 2\n`
      writeFileSync(join(folder, name), gzipSync(text))
      const page = await open([name], context)
      expect([await page.textContent('h1'), await page.textContent('pre')]).toEqual([name, comment])
      expect(await page.title()).toContain(name)
      expect(await page.evaluate(() => [window.ran, document.scripts.length])).toEqual([undefined, 3])
    },
  )

  test('draws what it can of a matrix that nothing solves', async (context) => {
    writeFileSync(
      join(folder, 'swap.mtx'),
      '%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n2 1 2\n',
    )
    const page = await open(['swap.mtx', '--method', 'cg'], context)
    expect(await page.locator('canvas').count()).toBe(2)
    expect(await page.locator('.failure').count()).toBe(4)
  })
})
