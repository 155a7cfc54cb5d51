/* The script of a team's Web Worker: one answer for each session. */
import type { SessionEnd } from './host.browser.ts'
import type { WorkerSession } from './session.ts'
import serve from './worker.ts'

const answer = (end: SessionEnd): void => postMessage(end)

addEventListener('message', ({ data }: MessageEvent<WorkerSession>) =>
  serve(data).then(
    (report) => answer({ report }),
    (failure) => answer({ failure }),
  ),
)
addEventListener('messageerror', () =>
  answer({ failure: new Error('it could not receive the shared memory') }),
)
