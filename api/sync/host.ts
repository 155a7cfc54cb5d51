/* What takes the place of runtime/cpu/host.ts in sparseloom/sync: one thread, and no event loop to wait for. */
import type * as host from '../../runtime/cpu/host.ts'

export const availableCores: typeof host.availableCores = async () => 1

export const canUseWorkers: typeof host.canUseWorkers = async () => false

export const startThreads: typeof host.startThreads = async () => {
  throw new Error('sparseloom/sync has no workers.')
}

export const nextTurn: typeof host.nextTurn = async () => {}
