import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { extname, join } from 'node:path'
import { text } from 'node:stream/consumers'

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.txt': 'text/plain' }

const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
}

/** Serves a folder on this machine, cross-origin isolated. `nextReport` gives the next JSON that a page posts to /report. */
export async function serveFolder(folder: string) {
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url!, 'http://localhost')
    if (request.url === '/report') server.emit('report', JSON.parse(await text(request)))
    const content = await readFile(join(folder, pathname)).catch(() => undefined)
    response.writeHead(content ? 200 : 404, {
      ...ISOLATION,
      'Content-Type': TYPES[extname(pathname)] ?? 'text/plain',
    })
    response.end(content)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address() as { port: number }
  return {
    port,
    url: `http://127.0.0.1:${port}/`,
    nextReport: async (signal: AbortSignal) => (await once(server, 'report', { signal }))[0],
    [Symbol.asyncDispose]: async () => void server.close().closeAllConnections(),
  }
}
