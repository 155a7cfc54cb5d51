/* The ways of solving a system that are worth trying, with a model of their times. It goes by counts, never by the clock. */
import { analysisNs } from '../direct/estimate.ts'
import type { CsrMatrix } from '../matrix/csr.ts'
import { recipeOf } from '../precond/index.ts'
import { type Choice, mismatchOf } from './choose.ts'
import type { MethodName } from './methods/index.ts'
import type { Settings } from './settings.ts'
import type { Survey } from './survey.ts'

/** Nanoseconds of an iteration with an incomplete factorisation, and what GMRES adds for its basis. */
const ITERATION = { fixed: 5000, perEntry: 0.9, perRow: 4, basisPerRow: 10 }

/** Nanoseconds of set-ups: what any iterative solver takes, and what two preconditioners add for each entry. */
const SET_UP = { fixed: 5_000_000, perEntry: 30, perRow: 150, amg: 90, amgIn3d: 220, ilut: 2000 }

/** Nanoseconds of a factorisation and of a solve with it, for each entry of the factor and each flop. */
const FACTOR = { perEntry: 15, perFlop: 1 / 15, solvePerEntry: 2.5 }

/** A cycle of multigrid takes as long as this many of those iterations. */
const AMG_CYCLE = 4

/** The iterations that are expected for eight digits, where nothing shows that they will be fewer. */
const EXPECTED = { incomplete: 300, amg: 12, unsuitedAmg: 400, minres: 1500, bicgstab: 2000, ilut: 60 }

/** On a diffusion problem, IC(0) takes about this many iterations, and so many more for each front of the mesh. */
const DIFFUSION = { iterations: 20, perFront: 0.75 }

/** The guess at a factorisation's flops may be too high by these factors: but for a diffusion problem, and after a search. */
const DOUBT = { other: 30, searched: 15 }

export interface Candidate {
  readonly choice: Omit<Choice, 'backend'>
  readonly iterationNs: number
  /** What it is expected to take, until more is known. */
  setupNs: number
  solveNs: number
}

/** In the order in which they are tried if their costs are equal. What the caller named is kept in each. */
export function candidatesFor(A: CsrMatrix, survey: Survey, settings: Settings): Candidate[] {
  const { isSymmetric, hasPivots, sign, coupling, isDiffusive } = survey
  const entries = A.values.length
  const digits = Math.min(2, Math.max(0.1, -Math.log10(settings.rtol) / 8))
  const base = SET_UP.fixed + SET_UP.perEntry * entries + SET_UP.perRow * A.rows
  const candidates: Candidate[] = []
  const add = (usual: MethodName, name: string, iterations: number, setupPerEntry = 0, passes = 1): void => {
    const [method, precond] = [settings.method ?? usual, settings.precond ?? recipeOf(name)]
    const isKnown = candidates.some(
      ({ choice }) => choice.method === method && choice.precond.name === precond.name,
    )
    if (isKnown || mismatchOf(method, precond)) return
    const perRow = ITERATION.perRow + (method.endsWith('gmres') ? ITERATION.basisPerRow : 0)
    const iterationNs = ITERATION.fixed + passes * ITERATION.perEntry * entries + perRow * A.rows
    const setupNs = base + setupPerEntry * entries
    candidates.push({
      choice: { method, precond },
      iterationNs,
      setupNs,
      solveNs: digits * iterations * iterationNs,
    })
  }

  const krylov = sign !== 0 ? 'cg' : 'gmres'
  if (settings.precond) {
    for (const method of [krylov, 'gmres', 'bicgstab'] as const)
      add(method, 'none', EXPECTED.minres, 0, 1 + candidates.length)
    return candidates
  }
  // Each step of Jacobi's method reduces the error of a diagonally dominant system by this factor.
  const rate = coupling / (1 - coupling)
  const quick = rate < 1 ? Math.log(1e-8) / Math.log(rate) / 3 : Infinity
  const slow = isMesh(survey)
    ? DIFFUSION.iterations + DIFFUSION.perFront * survey.extent().depth
    : EXPECTED.incomplete
  if (hasPivots) add(krylov, sign > 0 ? 'ic0' : 'ilu0', Math.min(slow, quick))
  if (sign !== 0 || (hasPivots && !isSymmetric))
    add(
      krylov,
      'amg',
      !isDiffusive ? EXPECTED.unsuitedAmg : isMesh(survey) ? EXPECTED.amg : 3 * EXPECTED.amg,
      isMesh(survey) && survey.extent().depth ** 2 > A.rows / 4 ? SET_UP.amg : SET_UP.amgIn3d,
      AMG_CYCLE,
    )
  if (isSymmetric) add('minres', hasPivots ? 'jacobi,absolute' : 'none', EXPECTED.minres, 0, 1 / 2)
  else if (hasPivots) add('bicgstab', 'ilu0', EXPECTED.bicgstab)
  add('gmres', 'ilut:1e-4,fill=50', EXPECTED.ilut, SET_UP.ilut, 10)
  if (!isSymmetric && !hasPivots) add('gmres', 'none', Number.MAX_SAFE_INTEGER)
  return candidates
}

/** The complete factorisation, before its analysis: the method itself, or the preconditioner of one that was named. */
export function factorisationFor(A: CsrMatrix, survey: Survey, settings: Settings): Candidate | undefined {
  const { method, precond } = settings
  const complete = recipeOf(!method ? 'none' : survey.sign > 0 ? 'cholesky' : 'lu')
  if (precond || (method && mismatchOf(method, complete))) return undefined
  // Levels say nothing of a graph with hubs. Its analysis is worth having, as such graphs often have little fill.
  const guess = survey.hasHubs ? { entries: A.values.length, flops: 0 } : survey.extent()
  // Where the guess only decides whether to analyse, it is given the benefit of the doubt.
  const doubt =
    method || survey.hasHubs
      ? 1
      : (isMesh(survey) ? 1 : DOUBT.other) * (survey.extent().isNumbered ? 1 : DOUBT.searched)
  const fill = { entries: guess.entries / Math.sqrt(doubt), flops: guess.flops / doubt }
  const triangles = survey.isSymmetric ? 1 : 2
  return {
    choice: { method: method ?? 'direct', precond: complete },
    iterationNs: 0,
    setupNs:
      method && fill.entries > settings.budget
        ? Infinity
        : analysisNs(A) + triangles * (FACTOR.perEntry * fill.entries + FACTOR.perFlop * fill.flops),
    solveNs: factorSolveNs(triangles * fill.entries),
  }
}

/** Whether the matrix looks like a diffusion problem on a mesh, whose iterations and fill can be foreseen. */
function isMesh({ sign, isDiffusive, hasHubs }: Survey): boolean {
  return sign !== 0 && isDiffusive && !hasHubs
}

export function factorSolveNs(entries: number): number {
  return FACTOR.solvePerEntry * entries
}

export function costOf({ setupNs, solveNs }: Candidate): number {
  return setupNs + solveNs
}
