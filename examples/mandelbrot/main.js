// Runs a graph whose costs are uneven and unknown, so that the threads share it by work stealing.
import { createRuntime } from 'sparseloom'
import graph, { picture } from './graph.js'

const rt = await createRuntime()
const plan = await rt.plan(graph)
await plan.run({
  signal: AbortSignal.timeout(60_000),
  onProgress: ({ fraction }) =>
    process.stderr.isTTY && process.stderr.write(`${Math.round(100 * fraction)}%\r`),
})
const { strategy, tasks, threads } = plan.stats
const area = picture.inside[0] * picture.side ** 2
console.log(
  `The set's area is about ${area.toFixed(2)}, from ${tasks} tiles by ${strategy} on ${threads} threads.`,
)
await rt.close()
