import { vi } from 'vitest'
import { strategyNamed } from '../../dag/strategies/index.ts'

/** Runs an action while `replace(graph, target, original)` makes the schedules of some strategies. */
export async function withScheduler(names, replace, action) {
  const spies = [...new Set(names)].map((name) => {
    const entry = strategyNamed(name)
    const original = entry.schedule
    return vi.spyOn(entry, 'schedule').mockImplementation((graph, target) => replace(graph, target, original))
  })
  try {
    return await action()
  } finally {
    for (const spy of spies) spy.mockRestore()
  }
}

/** What `measure(graph, schedule)` gives for each schedule that `auto` makes during an action. */
export async function measureSchedules(measure, action) {
  const measures = []
  const record = (graph, target, original) => {
    const schedule = original(graph, target)
    measures.push(measure(graph, schedule))
    return schedule
  }
  await withScheduler(['auto'], record, action)
  return measures
}
