import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'
import { checkOptions, integerOption } from '../../base/options.ts'
import { type Comparison, type Condition, Loop, requireLoops, requireScalar } from '../loop.ts'
import type { Variables } from './formula.ts'
import { scalar } from './map.ts'

/** How often the body of a `repeat` runs. */
export interface RepeatOptions {
  /** The number of steps, or with `until` the most. */
  readonly times: number
  /** Two formulas of scalars with <, <=, > or >= between them, such as 'rr < goal'. It is tested after each step. */
  readonly until?: string
  /** The numbers and one-element vectors that `until` names. */
  readonly variables?: Variables
  /** A one-element vector for the number of steps that have ended. It is 0 during the first. */
  readonly count?: Float64Array
}

/** A list of loops, run a number of times or until a condition holds. */
export function repeat(body: readonly Loop[], options: RepeatOptions): Loop {
  requireLoops(body, 'loops.repeat')
  if (body.length === 0) throw new InputError('INVALID_ARGUMENT', 'loops.repeat needs at least one loop.')
  checkOptions(options, ['times', 'until', 'variables', 'count'], 'loops.repeat')
  const times = integerOption(options?.times, 'times', 0, Number.MAX_SAFE_INTEGER)
  const { until, variables, count } = options
  if (until === undefined && variables !== undefined) {
    const message = 'variables are for `until`, which is not given.'
    throw new InputError('INVALID_OPTION', message, { option: 'variables' })
  }
  if (count !== undefined) requireScalar(count, 'count')

  const test = until === undefined ? undefined : parseCondition(until, variables)
  const start = count ? [scalar(count, '0')] : []
  const step = [...body, ...(count ? [scalar(count, 'count + 1', { count })] : []), ...(test?.loops ?? [])]
  const all = [...start, ...step]
  return new Loop(
    all.flatMap(({ parts }) => parts),
    all.flatMap(({ matrices }) => matrices),
    { repetition: { start, step, times, until: test?.condition } },
  )
}

/** The condition, and the loops that evaluate its two sides. */
function parseCondition(text: string, variables?: Variables): { condition: Condition; loops: Loop[] } {
  const pieces = typeof text === 'string' ? text.split(/([<>]=?)/) : []
  if (pieces.length !== 3) {
    const message = `until must be two formulas with <, <=, > or >= between them, such as 'rr < goal', but is ${describe(text)}.`
    throw new InputError('INVALID_OPTION', message, { option: 'until' })
  }
  const [left, right] = [new Float64Array(1), new Float64Array(1)]
  return {
    condition: { left, comparison: pieces[1] as Comparison, right },
    loops: [scalar(left, pieces[0].trim(), variables), scalar(right, pieces[2].trim(), variables)],
  }
}
