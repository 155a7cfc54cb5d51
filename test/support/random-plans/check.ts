/* Random plans of all the public loops against those loops in plain code. It uses only the public surface. */
import { caseOf } from './cases.ts'
import { loopOf } from './steps.ts'

/**
 * Plays the case of a seed on a runtime, local or hosted, and throws with the whole case if an array differs after a
 * run. Returns the `stats` of its plans.
 */
export async function checkRandomPlans(rt, seed, { size, strategy }) {
  const scenario = caseOf(seed, { size, strategy, backend: rt.backend })
  const made = { arrays: {}, vectors: [], plans: [] }
  try {
    await play(rt, scenario, made)
    return made.plans.map(({ stats }) => stats)
  } catch (cause) {
    const where = `Seed ${seed} (${size}, ${strategy ?? 'no strategy'}, ${rt.threads} threads, ${rt.backend})`
    throw new Error(`${where}: ${cause.message}\n${textOf(scenario)}`, { cause })
  } finally {
    for (const plan of made.plans) plan.dispose()
    for (const vector of made.vectors) rt.release(vector)
  }
}

async function play(rt, scenario, { arrays, vectors, plans }) {
  for (const [name, values] of Object.entries(scenario.contents)) {
    const memory = scenario.memory[name]
    if (memory === 'runtime' && rt.vector) vectors.push((arrays[name] = rt.vector(values.length)))
    else
      arrays[name] = new Float64Array(memory === 'shared' ? new SharedArrayBuffer(values.byteLength) : values)
    arrays[name].set(values)
  }
  const at = (name) => arrays[name]
  for (const { steps, options } of scenario.plans)
    plans.push(
      await rt.plan(
        steps.map((step) => loopOf(step, at)),
        options,
      ),
    )

  let run = 0
  for (const { kind, plan, name, values } of scenario.actions) {
    if (kind === 'set') arrays[name].set(values)
    else if (kind === 'update') {
      const { pattern } = scenario.matrices.find((matrix) => matrix.name === name)
      await plans[plan].update(values, { ...pattern, values: arrays[name] })
    } else {
      await plans[plan].run()
      for (const expected of scenario.expectations[run]) requireClose(arrays[expected.name], expected, run)
      run++
    }
  }
}

function requireClose(found, { name, values, tolerance }, run) {
  for (let i = 0; i < values.length; i++) {
    if (Math.abs(found[i] - values[i]) <= tolerance) continue
    throw new Error(`after run ${run}, ${name}[${i}] is ${found[i]}, not ${values[i]} ± ${tolerance}`)
  }
}

function textOf({ plans, contents, memory, actions }) {
  return [
    Object.entries(contents)
      .map(([name, { length }]) => `${name}: ${length} ${memory[name]}`)
      .join(', '),
    ...plans.flatMap(({ steps, options }, plan) => [
      `plan ${plan} ${JSON.stringify(options)}`,
      ...steps.map(({ text, on }) => `  ${text}${on ? ` on ${on}` : ''}`),
    ]),
    actions
      .map(({ kind, plan, name }) => [kind, plan, name].filter((word) => word !== undefined).join(' '))
      .join(', '),
  ].join('\n')
}
