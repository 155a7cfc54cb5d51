/* What the solver tries, in order, when the caller leaves the choice open. It goes by counts, never by the clock. */
import type { Backend } from '../dag/strategies/index.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { firstAsymmetry } from '../matrix/structure.ts'
import { type Choice, mismatchOf } from './choose.ts'
import { type MethodName, METHODS } from './methods/index.ts'
import { type Fill, predictFill } from '../precond/factored/index.ts'
import { recipeOf } from '../precond/index.ts'
import type { Settings } from './settings.ts'

/** Rough costs in nanoseconds: of an iteration, of set-ups by the entry of A, and of a complete factorisation. */
const ITERATION = { perEntry: 1, perRow: 8, fixed: 5000 }
const SET_UP = { amg: 500, ilut: 2000 }
const COMPLETE = { perFlop: 0.3, perEntry: 60 }

/** An attempt that needs fewer iterations than this is left to finish: even predicting the fill costs more. */
const SHORT = 150

/** One that needs more than this is given up, whatever comes next. */
const HOPELESS = 3000

/** With more entries than this, a complete factorisation is not even considered before the cheaper candidates. */
const MAX_EAGER_ENTRIES = 2_000_000

interface Candidate {
  readonly method: MethodName
  readonly precond: string
  /** What it costs to set up and to run. */
  readonly cost: number
}

/** The choices in order. Each is worked out only when it is first asked for. */
export class Fallbacks {
  private readonly known: Choice[] = []
  private readonly rest: Iterator<Choice>

  constructor(A: CsrMatrix, settings: Settings, backend: Backend) {
    this.rest = choicesFor(A, settings, backend)
  }

  at(index: number): Choice | undefined {
    while (this.known.length <= index) {
      const next = this.rest.next()
      if (next.done) break
      this.known.push(next.value)
    }
    return this.known[index]
  }
}

/** The choices, each but the last with a rule for giving it up. */
function* choicesFor(A: CsrMatrix, settings: Settings, backend: Backend): Generator<Choice> {
  const { method, precond } = settings
  if (method && (precond || METHODS[method].isStationary))
    return yield { method, precond: precond ?? recipeOf('none'), backend }
  const iteration = ITERATION.perEntry * A.values.length + ITERATION.perRow * A.rows + ITERATION.fixed
  const candidates = allowed(precond ? methodsFor(A) : candidatesFor(A, settings.budget), settings)
  for (let current = candidates.next(); !current.done;) {
    let upcoming: typeof current | IteratorReturnResult<void> | undefined
    const next = (): NonNullable<typeof upcoming> => (upcoming ??= candidates.next())
    const shouldAbandon = (_: number, needed: number): boolean => {
      const rival = needed > SHORT ? next().value : undefined
      return rival !== undefined && (needed > HOPELESS || needed * iteration > rival.cost)
    }
    yield { method: current.value.method, precond: current.value.precond, backend, shouldAbandon }
    current = next()
  }
}

/** The candidates with the caller's choice put in, without those that it makes repeats or nonsense of. */
function* allowed(
  candidates: Iterable<Candidate>,
  settings: Settings,
): Generator<Pick<Choice, 'method' | 'precond'> & { cost: number }, void> {
  const seen = new Set<string>()
  for (const candidate of candidates) {
    const [method, precond] = [
      settings.method ?? candidate.method,
      settings.precond ?? recipeOf(candidate.precond),
    ]
    const key = `${method} ${precond.name}`
    // The last resort may be a candidate that was given up earlier, and now runs to the end.
    if ((candidate.cost === Infinity || !seen.has(key)) && !mismatchOf(method, precond))
      yield { method, precond, cost: candidate.cost }
    seen.add(key)
  }
}

function* methodsFor(A: CsrMatrix): Generator<Candidate> {
  if (kindOf(A).sign !== 0) yield { method: 'cg', precond: 'none', cost: Number.MAX_VALUE }
  for (const method of ['gmres', 'bicgstab'] as const)
    yield { method, precond: 'none', cost: Number.MAX_VALUE }
}

function* candidatesFor(A: CsrMatrix, budget: number): Generator<Candidate> {
  const entries = A.values.length
  const { isSymmetric, hasPivots, sign } = kindOf(A)
  let fill: Fill | undefined
  /** The complete factorisation, if it fits the budget and costs at most `limit`. */
  function* complete(method: MethodName, precond: 'cholesky' | 'lu', limit = Infinity): Generator<Candidate> {
    if (limit < Infinity && entries > MAX_EAGER_ENTRIES) return
    fill ??= predictFill(A)
    const cost = COMPLETE.perFlop * fill.flops * (precond === 'lu' ? 2 : 1) + COMPLETE.perEntry * fill.entries
    if (fill.entries <= budget && cost <= limit) yield { method, precond, cost }
  }
  const first: Candidate =
    sign !== 0
      ? { method: 'cg', precond: sign > 0 ? 'ic0' : 'ilu0', cost: 0 }
      : { method: 'gmres', precond: hasPivots ? 'ilu0' : 'none', cost: 0 }

  if (hasPivots) yield first
  const amg: Candidate = { method: first.method, precond: 'amg', cost: 2 * SET_UP.amg * entries }
  yield* sign > 0 ? complete('cg', 'cholesky', amg.cost) : complete('gmres', 'lu', amg.cost)
  if (sign !== 0 || (hasPivots && !isSymmetric)) yield amg
  if (sign > 0) yield* complete('cg', 'cholesky')
  const minres: Candidate = {
    method: 'minres',
    precond: hasPivots ? 'jacobi,absolute' : 'none',
    cost: SET_UP.amg * entries,
  }
  yield* complete('gmres', 'lu', SET_UP.ilut * entries)
  if (isSymmetric) yield minres
  else if (hasPivots) yield { method: 'bicgstab', precond: 'ilu0', cost: SET_UP.amg * entries }
  yield { method: 'gmres', precond: 'ilut:1e-4,fill=50', cost: SET_UP.ilut * entries }
  yield* complete('gmres', 'lu')
  yield { ...(isSymmetric ? minres : first), cost: Infinity }
}

/** `sign` is that of the diagonal if the matrix may be definite, and else 0. */
function kindOf(A: CsrMatrix): { isSymmetric: boolean; hasPivots: boolean; sign: number } {
  const { rows, rowPtr, colIdx, values } = A
  let [positive, negative] = [0, 0]
  for (let row = 0; row < rows; row++) {
    let k = rowPtr[row]
    const end = rowPtr[row + 1]
    while (k < end && colIdx[k] < row) k++
    const pivot = k < end && colIdx[k] === row ? values[k] : 0
    if (pivot > 0) positive++
    if (pivot < 0) negative++
  }
  const isSymmetric = !firstAsymmetry(A)
  const sign = !isSymmetric ? 0 : positive === rows ? 1 : negative === rows ? -1 : 0
  return { isSymmetric, hasPivots: positive + negative === rows, sign }
}
