/* All that comes before the numbers: symmetry, scaling, matching, block triangular form, ordering and fronts. */
import type { CsrMatrix } from '../matrix/csr.ts'
import type { Adjacency } from '../reorder/adjacency.ts'
import type { OrderingName } from '../reorder/orderings.ts'
import { Scope } from '../runtime/memory.ts'
import { type BlockPlan, type Prediction, trianglesOf, withTriangles } from './blocks.ts'
import { CAPACITY_BYTES, tooLarge } from './capacity.ts'
import { type Labels, rowGraphOf, symmetrized } from './graph.ts'
import { denseSize, LeftLookingPlan, suitsLeftLooking } from './left-looking.ts'
import { type Job, type Machine, rawInts } from './machine.ts'
import { MultifrontalPlan } from './multifrontal.ts'
import type { DirectSettings, FactorKind } from './options.ts'
import { chooseElimination, type Elimination, joinsTwins } from './ordering.ts'
import { couplingEntries, residentCopy } from './resident.ts'
import { pairedRows, scaleSymmetric, scaleUnsymmetric } from './scaling.ts'
import { symmetryFor, System } from './system.ts'
import { frontTreeOf } from './tree.ts'

/** A diagonal block of this many rows has a plan of its own. Runs of smaller ones share a left-looking one. */
const LARGE_BLOCK = 200

/** Small blocks are not worth ordering if, even dense, they would have at most this many times their rows' entries. */
const UNORDERED_FILL = 2

/** Beside one for each entry, this many integers hold the tree of a mesh's fronts. */
const TREE_INTS_PER_ROW = 12

/** A matrix ready to be factorised, and what that is predicted to take if no pivot is delayed. */
export interface Analysis extends Prediction {
  /** What will be tried first. Under 'auto', a Cholesky that fails goes on as L D Lᵀ. */
  readonly kind: FactorKind
  /** That of the block with the most rows. */
  readonly ordering: OrderingName
  readonly settings: DirectSettings
  readonly system: System
  readonly plans: readonly BlockPlan[]
  /** Marks the rows of a symmetric matrix that are ordered beside a partner, if any are. */
  readonly paired?: Uint8Array
  /** Its memory, which its factorisation takes over. */
  readonly scope: Scope
}

export function* analyseMatrix(machine: Machine, A: CsrMatrix, settings: DirectSettings): Job<Analysis> {
  const scope = new Scope(machine.heap)
  let analysis: Analysis | undefined
  try {
    machine.progress = { phase: 'analyse', fraction: 0 }
    const given = yield* residentCopy(machine, scope, A)
    const symmetry = yield* symmetryFor(machine, given, settings.kind)
    yield
    const system = new System(machine, scope, given, symmetry)
    const planner = new Planner(machine, scope, system, settings)
    const kind = yield* machine.borrow((work) =>
      symmetry ? planner.planSymmetric(work, symmetry.isMirrored) : planner.planUnsymmetric(work),
    )
    const { plans, paired } = planner
    const longest = plans.reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a), plans[0])
    const ordering = longest?.ordering ?? 'natural'
    return (analysis = {
      ...total(plans.map((plan) => plan.predict(kind))),
      kind,
      ordering,
      settings,
      system,
      plans,
      paired,
      scope,
    })
  } finally {
    if (!analysis) scope.dispose()
  }
}

function total(parts: readonly Prediction[]): Prediction {
  const sum = (field: keyof Prediction): number => parts.reduce((sum, part) => sum + part[field], 0)
  const workBytes = parts.reduce((most, part) => Math.max(most, part.workBytes), 0)
  return { entries: sum('entries'), flops: sum('flops'), bytes: sum('bytes'), ns: sum('ns'), workBytes }
}

/** Scales a system and plans its blocks. Each of its two ways returns the kind of factorisation to try. */
class Planner {
  readonly plans: BlockPlan[] = []
  paired?: Uint8Array
  private readonly machine: Machine
  private readonly scope: Scope
  private readonly system: System
  private readonly settings: DirectSettings

  constructor(machine: Machine, scope: Scope, system: System, settings: DirectSettings) {
    this.machine = machine
    this.scope = scope
    this.system = system
    this.settings = settings
  }

  *planSymmetric(work: Scope, isMirrored: boolean): Job<FactorKind> {
    const { machine, system, settings } = this
    const { rows, rowPtr, colIdx } = system.given
    // Holds room below the temporary arrays for the tree, so that the factors can then take over their pages.
    const roomForTree = rawInts(this.scope, TREE_INTS_PER_ROW * rows + colIdx.length)
    const { kind, pairs } = yield* scaleSymmetric(machine, work, system, settings.kind)
    this.paired = pairedRows(rows, pairs)
    if (rows === 0) return kind
    const pattern = isMirrored
      ? { size: rows, ptr: rowPtr, adj: colIdx }
      : yield* symmetrized(machine, work, system.given, 0, rows)
    const elimination = yield* this.eliminate(work, pattern, kind, pairs)
    this.scope.free(roomForTree)
    yield* this.planFronts(work, 0, elimination, kind)
    return kind
  }

  *planUnsymmetric(work: Scope): Job<FactorKind> {
    const { machine, system, settings } = this
    if (system.given.rows === 0) return 'lu'
    const matching = yield* scaleUnsymmetric(machine, work, system, settings)
    const blockPtr = yield* system.permute(work, matching?.rowOf, settings.isWhole)
    const isLarge = (block: number): boolean => blockPtr[block + 1] - blockPtr[block] >= LARGE_BLOCK
    for (let first = 0, end = 1; end < blockPtr.length; first = end++) {
      while (!isLarge(first) && end + 1 < blockPtr.length && !isLarge(end)) end++
      const blocks = blockPtr.subarray(first, end + 1)
      yield* machine.borrow((scope) => this.planBlocks(scope, blocks))
    }
    return 'lu'
  }

  private *planBlocks(work: Scope, blockPtr: Int32Array): Job<void> {
    const { machine, scope, system } = this
    const blocks = blockPtr.length - 1
    const [from, to] = [blockPtr[0], blockPtr[blocks]]
    const rows = to - from
    const entries = system.matrix.rowPtr[to] - system.matrix.rowPtr[from]
    if (
      !this.settings.isWhole &&
      denseSize(blockPtr).entries <= UNORDERED_FILL * entries &&
      (blocks > 1 || rows < LARGE_BLOCK)
    )
      return void this.plans.push(new LeftLookingPlan(machine, scope, blockPtr))
    const pattern = yield* symmetrized(machine, work, system.matrix, from, to)
    const symmetry = 2 - pattern.ptr[rows] / (entries - couplingEntries(system.matrix, from, to) - rows)
    const elimination = yield* this.eliminate(work, pattern, 'lu')
    if (this.settings.isWhole || (blocks === 1 && !suitsLeftLooking(elimination, symmetry)))
      yield* this.planFronts(work, from, elimination, 'lu')
    else this.plans.push(new LeftLookingPlan(machine, scope, blockPtr, elimination))
  }

  private *eliminate(work: Scope, pattern: Adjacency, kind: FactorKind, pairs?: Labels): Job<Elimination> {
    const { machine } = this
    const { ordering, uses } = this.settings
    const graph = yield* rowGraphOf(
      machine,
      work,
      pattern,
      joinsTwins(ordering) ? (pairs ?? 'twins') : 'none',
    )
    return yield* chooseElimination(
      machine,
      work,
      graph,
      ordering,
      uses * machine.width ** 2 * trianglesOf(kind),
    )
  }

  private *planFronts(work: Scope, from: number, elimination: Elimination, kind: FactorKind): Job<void> {
    const { machine, scope } = this
    if (8 * machine.width * elimination.entries > CAPACITY_BYTES)
      return void this.plans.push(refusal(machine, from, elimination, kind))
    machine.progress = { phase: 'analyse', fraction: 0.9 }
    const tree = yield* frontTreeOf(machine, scope, work, elimination)
    this.plans.push(new MultifrontalPlan(machine, scope, from, elimination, tree))
  }
}

/** The plan of a block whose factors cannot fit. It has no fronts, as even their lists of rows might not. */
function refusal(
  machine: Machine,
  from: number,
  { graph, ordering, ...size }: Elimination,
  kind: FactorKind,
): BlockPlan {
  const { entries, flops } = withTriangles(kind, graph.rows, size.entries, size.flops)
  const prediction = { entries, flops, bytes: 8 * machine.width * entries, workBytes: 0, ns: flops / 15 }
  const factor = (): never => {
    throw tooLarge(machine, prediction.bytes)
  }
  return { from, to: from + graph.rows, ordering, predict: () => prediction, factor }
}
