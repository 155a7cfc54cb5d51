/* The script of a team's worker. The build turns it into the text in worker.generated.ts. */
import type { KernelExports } from '../../kernels/abi.ts'
import { instantiate } from '../../kernels/module.ts'
import { packThrown } from '../thrown.ts'
import { CustomKernels, KernelFailure } from './custom.ts'
import { divertOutput } from './output.ts'
import { IDLE, NO_SESSION, type SessionEnd, type SessionReport, type WorkerSession } from './session.ts'
import { portToParent } from './thread.ts'

/** Sleeps in a row that end a session: the cost of calling a worker back against the delay of a script's exit. */
const IDLE_SLEEPS = 3

let state: { exports: KernelExports; custom: CustomKernels } | undefined

void portToParent().then((port) => {
  const answer = (end: SessionEnd): void => port.post(end)
  port.listen((session: WorkerSession) => {
    // Only JavaScript prints, and a worker that has none is spared the making of Node's streams.
    if ([...session.kernels.values()].some((kernel) => kernel && !('module' in kernel)))
      divertOutput(port.post, session.unprinted)
    serve(session).then(
      (report) => answer({ report }),
      (failure) => answer({ failure: packThrown(failure) }),
    )
  })
})

/** Runs each program that arrives in the mailbox, until none has for a while or the caller ends the session. */
async function serve({
  module,
  memory,
  control,
  thread,
  mailbox,
  kernels,
}: WorkerSession): Promise<SessionReport> {
  if (!state) {
    const custom = new CustomKernels(memory)
    state = { exports: await instantiate(module, memory, custom.imports), custom }
  }
  const { exports, custom } = state
  custom.thread = thread
  await custom.keep(kernels)
  for (let sleeps = 0; ;) {
    const mail = Atomics.load(mailbox, 0)
    if (mail === NO_SESSION) return undefined
    if (mail === IDLE) {
      if (exports.idleWhile(control, mailbox.byteOffset, IDLE)) continue
      if (++sleeps >= IDLE_SLEEPS) Atomics.compareExchange(mailbox, 0, IDLE, NO_SESSION)
      continue
    }
    try {
      // A browser cannot stop a worker at once, so a program that was given up is left at its next long wait.
      for (let at = mail; at !== 0 && Atomics.load(mailbox, 0) === mail;) at = exports.run(control, at)
    } catch (failure) {
      if (failure instanceof KernelFailure) return { ...failure, error: packThrown(failure.error) }
      throw failure
    }
    Atomics.compareExchange(mailbox, 0, mail, IDLE)
    exports.wake(control, mailbox.byteOffset)
    sleeps = 0
  }
}
