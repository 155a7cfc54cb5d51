import { strategies } from 'sparseloom'
import { outcomesOf } from '../../cli/experiment/outcomes.ts'
import type { Bench } from '../bench.ts'

/** What `sparseloom bench` does, on the benchmark's sets of matrices. */
export async function experiment(bench: Bench): Promise<void> {
  const { options } = bench
  const all = strategies()
    .filter(({ name, backends }) => backends.includes('cpu') && name !== 'tune')
    .map(({ name }) => name)
  const axes = { ...options, strategies: options.strategies.length > 0 ? options.strategies : all }
  for (const [set, problems] of bench.sets(['real'], 1)) {
    const table = bench.table(
      `Experiment, ${set} set (the median of ${options.rounds} rounds, and their spread)`,
    )
    for await (const { name, A } of problems) {
      for await (const outcome of outcomesOf(A, axes)) {
        const {
          ms = '',
          leastMs = '',
          mostMs = '',
          inspectMs = '',
          tasks = '',
          syncs = '',
          note = '',
        } = outcome
        if (outcome.isWrong) throw new Error(`${outcome.strategy} on ${name}: ${note}.`)
        table.add({
          matrix: name,
          'the loops': outcome.loop,
          'their strategy': outcome.strategy,
          threads: outcome.threads,
          ...{ ms, least: leastMs, most: mostMs, 'inspect ms': inspectMs, tasks, syncs, note },
        })
      }
    }
  }
}
