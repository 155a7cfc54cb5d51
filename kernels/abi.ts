/*
 * What TypeScript and the WebAssembly kernels agree on. The build generates the AssemblyScript side from this
 * file and records.ts, so no opcode or offset is written twice.
 */
import { TOTALS } from '../base/passes.ts'
import { LAYOUT_CONSTANTS } from './layouts/abi.ts'

/**
 * A program is a list of instructions of three words: an opcode and two operands. For a kernel, they are the
 * addresses of its record and of a `RowBatch`.
 */
export const OPS = [
  'end',
  /** Waits until the cell at the first operand has reached the second. */
  'wait',
  /** Adds one to the cell at the first operand. */
  'post',
  /** Runs tasks of the `Stealing` record at the first operand until all are done. The second is the thread's `Deque`. */
  'steal',
  /** Takes ranges from the `PassJob` at the first operand, while it has any. */
  'help',
  'count',
  'encode',
  'fill',
  'solve',
  'solveUnit',
  'solveKeeping',
  'multiply',
  'multiplyAdd',
  'accumulate',
  'relax',
  'pushSolve',
  'pushSolveUnit',
  'pushMultiply',
  'ilu0',
  'ic0',
  'scaleMatrix',
  'dotBlocks',
  'sumBlocks',
  'normBlocks',
  'evaluate',
  'clearRows',
  'combine',
  'scale',
  'product',
  'dot',
  'project',
  'expand',
  'append',
  /** Calls the host's JavaScript kernel that the first operand names. */
  'custom',
  'fillFormat',
  'multiplyHyb',
  'multiplyHec',
  'multiplySell',
  'multiplyJad',
  'multiplyDia',
  'fillDiagonals',
  'multiplyDiagonals',
  'fillTriangle',
  'solveDiagonals',
  'startBlocks',
  'updateBlocks',
  'measureBlocks',
  /** These take a `LaidOut` record and the address of a unit in its code. */
  'solveBlockRow',
  'solveTileRow',
  'solveTileColumn',
  'solveSubgraph',
  'stepOfPair',
] as const

export type Op = (typeof OPS)[number]

/** Which two rows may be a pair of a shared run. */
export const PAIRINGS = ['never', 'independent', 'adjacent'] as const

/** Which rows are siblings: none, those with equal columns, or those that also have the row before them. */
export const INODE_RULES = ['none', 'equal', 'chained'] as const

/**
 * The operations of a formula's accumulator machine. An instruction is three words: one of these, the kind of its
 * operand, and the operand's address or the number of a temporary. `store` sets a temporary to the accumulator.
 */
export const FORMULA_OPS = [
  'end',
  'load',
  'store',
  'add',
  'subtract',
  'subtractFrom',
  'multiply',
  'divide',
  'divideInto',
  'min',
  'max',
  'negate',
  'sqrt',
  'abs',
] as const

export const OPERAND_KINDS = ['none', 'scalar', 'vector', 'temporary'] as const

export const CONSTANTS = {
  INSTRUCTION_WORDS: 3,
  PASS_TOTALS: TOTALS,

  /** The entries of a row that are packed: a sum of these. Without `UPPER`, `LOWER` ends at `split`. */
  LOWER: 1,
  UPPER: 2,

  /*
   * The code of packed rows is a list of runs, each a header and then its rows. A row is its offset from the run's
   * base and its columns' offsets from itself, in elements. Its values stand apart, with no padding.
   */
  /** i32: the row from which the run's rows are counted. */
  RUN_BASE: 0,
  /** u16: rows in the run. */
  RUN_ROWS: 4,
  /** u16: `NARROW`, `WIDE`, `INODES`, `SHARED` plus a length, or the length of every row of a uniform run, whose offsets have 16 bits. */
  RUN_FORM: 6,
  /** The address of the next run. */
  RUN_NEXT: 8,
  RUN_HEADER_BYTES: 12,
  MAX_RUN_ROWS: 65_535,
  /** Rows up to this length have a loop of their own: speed against code size. */
  MAX_UNIFORM_LENGTH: 12,
  /**
   * A ragged run with offsets of 16 bits. A row's columns come in blocks of four, the first block padded at
   * its front. Between the row and its columns stands its shape: (further blocks << 3) + padding.
   */
  NARROW: 13,
  /** The same with 32 bits. */
  WIDE: 14,
  BLOCK: 4,
  /**
   * A run of inodes, which are rows with one list of columns, all in 16 bits: the number of rows, the first as in
   * a narrow run, and the offset from it of each.
   */
  INODES: 15,
  MAX_INODE_ROWS: 3,
  /**
   * A run whose rows all have their columns at the same offsets. These stand once, with 32 bits, and then the
   * rows with 16. The rows run in pairs, whose values alternate.
   */
  SHARED: 16,
  MAX_SHARED_LENGTH: 1024,

  /** The elements that a plan's reduction adds up at a time. Fixed, so that the sum has one order under any schedule. */
  REDUCTION_BLOCK: 256,
  /** The elements that a formula's accumulator holds. */
  FORMULA_LANES: 8,
  /** The rows that a substitution by diagonals takes together. */
  GROUP_ROWS: 4,

  /** A factorisation spreads out a row whose entries lie within this many columns of its diagonal. */
  FACTOR_WINDOW: 32_768,

  /** A batch whose rows span more cache lines of a vector than this does not warm them. */
  LINE_TABLE: 16_384,

  /** What a batch brings into the cache before it starts: a sum of these. */
  COLD_VECTORS: 1,
  COLD_VALUES: 2,

  /** The address of four 64-bit words of zeros and then four of ones, from which a block's mask is read. */
  MASKS: 64,

  /** The items that a thread's deque holds, a power of two. More go to a stack that all threads share. */
  DEQUE_SLOTS: 1024,

  ...LAYOUT_CONSTANTS,
} as const

/** What the module exports. */
export interface KernelExports {
  /** Runs a pass of set-up. `args` is the address of its arguments as doubles, with addresses for arrays. */
  callPass(pass: number, args: number): number
  /** Opens a `PassJob` to the workers. */
  offer(job: number): void
  /** Runs ranges of that job, and waits for those that others took. Returns 0 on a time-out. */
  finishJob(control: number, job: number): number
  /** Runs from an instruction. Returns 0 at the end, or where to go on after a wait timed out or a paced slice ended. */
  run(control: number, instruction: number, isPaced?: boolean): number
  /** Waits for a cell to differ from `value`. Returns 0 on a time-out. */
  waitWhile(control: number, cell: number, value: number): number
  /** The same for a thread that has no work. */
  idleWhile(control: number, cell: number, value: number): number
  /** Wakes the threads that sleep on a cell. */
  wake(control: number, cell: number): void
  /** Makes the waits of this instance time out instead of sleeping. */
  forbidSleep(): void
}
