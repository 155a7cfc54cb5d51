import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { Dag, loops, type Runtime } from 'sparseloom'
import type { Bench } from '../bench.ts'
import { alternate, type Contestant, timed } from '../measure.ts'
import { compile } from '../peers/compile.ts'
import { Driver } from '../peers/driver.ts'
import { inFolder } from '../programs.ts'
import { TRIVIAL, UNEVEN, type WorkGraph } from '../uneven-graphs.ts'
import { verify } from '../verify.ts'

type Kernel = (node: number, args: WorkGraph & { value: Int32Array }) => void

/** The two kernels of peers/tbb.cpp. */
const mix: Kernel = (node, { predPtr, preds, work, value }) => {
  let state = node + 1
  for (let edge = predPtr[node]; edge < predPtr[node + 1]; edge++) state = (state + value[preds[edge]]) | 0
  for (let step = work[node]; step > 0; step--)
    state = (Math.imul(state ^ (state >>> 15), 1664525) + 1013904223) | 0
  value[node] = state
}
const trivial: Kernel = (node, { value }) => {
  value[node] = node + 1
}

const sumOf = (value: Int32Array): number => value.reduce((sum, own) => (sum + own) >>> 0, 0)

/** Work stealing against oneTBB's flow graph, and against a static schedule, on graphs whose costs nobody is told. */
export async function stealing(bench: Bench): Promise<void> {
  const executable = await compile('tbb').catch((error: Error) => {
    console.log(`The peer 'tbb' is missing: ${error.message}.`)
  })
  await inFolder(async (folder) => {
    const peer = executable ? { driver: new Driver(executable, folder), folder } : undefined
    try {
      await bench.withRuntime((alone) => bench.withRuntime((team) => compare(bench, alone, team, peer)), 1)
    } finally {
      await peer?.driver.close()
    }
  })
}

type Peer = { driver: Driver; folder: string }

async function compare(bench: Bench, alone: Runtime, team: Runtime, peer?: Peer): Promise<void> {
  const { threads, rounds } = bench.options
  const uneven = bench.table(`Uneven graphs (ms on one thread, and the speed-up of ${threads})`)
  for (const [name, make] of Object.entries(UNEVEN)) {
    const { ours, theirs } = await contestantsOf(make(), mix, peer)
    const ms = await alternate(
      {
        alone: await ours(alone),
        team: await ours(team),
        fixed: await ours(team, 'auto'),
        tbbAlone: theirs(1),
        tbbTeam: theirs(threads),
      },
      rounds,
    )
    const [own, tbb] = [ms.alone / ms.team, ms.tbbAlone / ms.tbbTeam]
    uneven.add({
      graph: name,
      'our ms': ms.alone,
      'oneTBB ms': ms.tbbAlone,
      static: ms.alone / ms.fixed,
      stealing: own,
      oneTBB: tbb,
      'stealing over oneTBB': own / tbb,
    })
  }
  uneven.summarise('static', 'stealing', 'oneTBB', 'stealing over oneTBB')

  const tiny = bench.table(`A million trivial nodes on ${threads} threads (ns a node)`)
  for (const [name, make] of Object.entries(TRIVIAL)) {
    const { ours, theirs } = await contestantsOf(make(), trivial, peer)
    const run = await ours(team)
    const first = await run()
    const ms = await alternate({ run, tbb: theirs(threads), tbbAlone: theirs(1) }, rounds)
    tiny.add({
      graph: name,
      'first run': first,
      stealing: ms.run,
      oneTBB: ms.tbb,
      'oneTBB on one': ms.tbbAlone,
    })
  }
}

/** Timed runs of a graph, each of which is checked against a plain loop. */
async function contestantsOf(graph: WorkGraph, kernel: Kernel, peer?: Peer) {
  const { predPtr, preds, work } = graph
  const size = work.length
  const expected = { ...graph, value: new Int32Array(size) }
  const to = new Int32Array(preds.length)
  for (let node = 0; node < size; node++) {
    kernel(node, expected)
    to.fill(node, predPtr[node], predPtr[node + 1])
  }
  const dag = Dag.fromEdges(size, preds, to)
  const check = (who: string, sum: number): void => verify(who, Math.abs(sum - sumOf(expected.value)), 0)
  if (peer) {
    for (const [file, array] of Object.entries(graph)) await writeFile(join(peer.folder, file), array)
    await peer.driver.ask('load', size, preds.length, Number(kernel === trivial))
  }

  async function ours(rt: Runtime, strategy?: string): Promise<Contestant> {
    // In the runtime's own memory, so that a run copies nothing.
    const shared = (array: Int32Array): Int32Array => {
      const { buffer, byteOffset } = rt.vector(Math.ceil(array.length / 2))
      const copy = new Int32Array(buffer, byteOffset, array.length)
      copy.set(array)
      return copy
    }
    const args = { predPtr: shared(predPtr), preds: shared(preds), work: shared(work), value: shared(work) }
    const plan = await rt.plan([loops.custom({ dag, kernel, args })], { strategy })
    return async () => {
      args.value.fill(0)
      const ms = await timed(() => plan.run())
      check(plan.stats.strategy, sumOf(args.value))
      return ms
    }
  }

  const theirs = (threads: number): Contestant | undefined =>
    peer &&
    (async () => {
      const [ms, sum] = await peer.driver.ask('time', threads)
      check('oneTBB', sum)
      return ms
    })

  return { ours, theirs }
}
