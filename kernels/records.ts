/* The arguments of the kernels. With abi.ts, it is what the build generates the AssemblyScript side from. */

/** Records in shared memory. Each field is one word: an integer, or the address of an array. */
export const RECORDS = {
  /** Where the threads of a runtime meet. */
  Control: { sleepers: 'i32', spins: 'i32', spinsToSkip: 'i32', backoff: 'i32', maxBackoff: 'i32' },

  /** A pass of set-up over `count` items in `ranges` ranges, of which `left` have not been taken and `done` have ended. */
  PassJob: {
    pass: 'i32',
    args: 'Reals',
    count: 'i32',
    ranges: 'i32',
    totals: 'Reals',
    left: 'i32',
    done: 'i32',
    /** Arrays to fetch ahead, each as its address, the bytes of an element, and its length if it goes by `rowPtr`, or else 0. */
    streams: 'Ints',
    streamCount: 'i32',
    rowPtr: 'Ints',
  },
  /** A graph under work stealing. Its items are its tasks, and from `tasks` on, its aggregates of tasks. */
  Stealing: {
    tasks: 'i32',
    /** 1 if this run starts from the aggregates, and 0 if from single tasks. */
    isAggregated: 'i32',
    /** For each task, a loaded kernel and the node to call it on, or 0 and the address of instructions. */
    kernel: 'Ints',
    operand: 'Ints',
    /** The successors of each item, the most critical last. */
    succPtr: 'Ints',
    succs: 'Ints',
    /** For each item, its predecessors that are not yet done. */
    pending: 'Ints',
    /** Aggregate a is the tasks aggregatePtr[a]..aggregatePtr[a + 1]. */
    aggregatePtr: 'Ints',
    aggregateOf: 'Ints',
    /** For each aggregate that is split, its tasks that are not yet done. */
    unfinished: 'Ints',
    /** For each aggregate, the number of runs in which it is still to be split before it starts. */
    splitRuns: 'Ints',
    threads: 'i32',
    /** The address of each thread's `Deque`. */
    deques: 'Ints',
    /** The address of a `StealingRun`. */
    state: 'usize',
    /** In a trace: the clock's kernel, the numbers from 0 to twice the tasks, and the thread that ran each task. */
    clock: 'i32',
    stamps: 'Ints',
    ranOn: 'Ints',
  },

  /** What all threads write during a run of a `Stealing`. It starts as zeros. */
  StealingRun: {
    isOver: 'i32',
    /** Tasks that are done, as far as their threads have reported them. */
    done: 'i32',
    /** Threads that look for work, and the cell that they watch. */
    idle: 'i32',
    signal: 'i32',
    /** One more than the top of the stack of items that found no room in a deque. */
    overflow: 'i32',
  },

  /** One thread's ready items: slots[top..bottom], in a ring, and the seeds from `nextSeed` to `seedEnd`. */
  Deque: {
    thread: 'i32',
    slots: 'Ints',
    top: 'i32',
    bottom: 'i32',
    seeds: 'Ints',
    nextSeed: 'i32',
    seedEnd: 'i32',
    /** The aggregate that the thread is running, as an item, or 0. An idle thread sets `interrupt` to have it split. */
    running: 'i32',
    interrupt: 'i32',
    /** The tasks that the thread has done, and how many of those it has added to the state's count. */
    done: 'i32',
    reported: 'i32',
  },

  /** The part of a loop that one instruction runs. For a vector operation, each "row" is a start and a length. */
  RowBatch: {
    rows: 'Ints',
    count: 'i32',
    slot: 'i32',
    entries: 'i32',
    code: 'usize',
    codeEnd: 'usize',
    values: 'usize',
    /** One of its rows in each cache line of a vector that it writes. */
    lines: 'Ints',
    lineCount: 'i32',
    /** A sum of `COLD_VECTORS` and `COLD_VALUES`. */
    cold: 'i32',
    /** 1 if its values are held in single precision. */
    isSingle: 'i32',
    /** If its rows are not packed but read where they are, the address of their `Packing`. */
    inPlace: 'usize',
  },

  /** One thread's share of packing the rows of a matrix. `source` and the positions may be absent. */
  Packing: {
    rowPtr: 'Ints',
    colIdx: 'Ints',
    /** The first entry of each row that is not left of the diagonal. */
    split: 'Ints',
    /** The value of entry k is values[source[k]]. */
    source: 'Ints',
    values: 'Reals',
    /** The element of a vector that each row, and each column, stands for. */
    rowPosition: 'Ints',
    colPosition: 'Ints',
    cols: 'i32',
    parts: 'i32',
    /** 1 if each row's values end with the reciprocal of its diagonal. */
    pivots: 'i32',
    /** Set to 1 when a fill has met a pivot that is too small to divide by. */
    suspect: 'i32',
    /** 1 if values are rounded to 24 bits, so that a batch within the range of f32 takes half the room. */
    rounds: 'i32',
    /** An index into `PAIRINGS`. */
    pairing: 'i32',
    /** An index into `INODE_RULES`. */
    inodeRule: 'i32',
    /** `LINE_TABLE` zeros, if batches are to list their lines. */
    lineTable: 'Ints',
    /** Where the next batch's code goes. */
    cursor: 'usize',
  },

  /** A pass over packed rows that gathers from `x`. A product writes `y`; the others read `b` and write `x`. */
  Sweep: {
    x: 'usize',
    y: 'usize',
    b: 'usize',
    omega: 'Reals',
    /** Right-hand sides, interleaved. */
    width: 'i32',
    rows: 'i32',
    /** 1 if an earlier loop has just brought the rows into the cache. */
    isWarm: 'i32',
    /** For `accumulate`: 1 if the values of each row end with a pivot, which it skips. */
    pivots: 'i32',
    /** 1 if other threads may be filling the matrix, so that a row can rely only on its own values. */
    isFilling: 'i32',
    /** Set to 1 when a result may not be finite. */
    suspect: 'i32',
  },

  /** A pass over columns. A thread adds to `local` at the rows whose `home` it is, elsewhere to `shared`. */
  Push: { x: 'Reals', b: 'Reals', local: 'Reals', shared: 'Reals', home: 'Ints', suspect: 'i32' },

  /** A pass that turns the values of a matrix into others on the same pattern. */
  Rewrite: {
    rowPtr: 'Ints',
    colIdx: 'Ints',
    split: 'Ints',
    input: 'Reals',
    output: 'Reals',
    /** The diagonal's relative shift, or the scaling of each row. */
    factors: 'Reals',
    /** For each thread, `window` zeros on each side of one more. A row that reaches further is not spread out. */
    windows: 'Reals',
    window: 'i32',
    /** 1 if IC(0) writes L^T above the diagonal, and not zeros. */
    mirrors: 'i32',
    /** The lowest row with a bad pivot; it starts above every row. */
    failedRow: 'i32',
  },

  /** A `FormatLayout` with its values. For JAD, `rowIdx` is inverted: it holds the rank of each row. */
  Formatted: {
    rows: 'i32',
    size: 'i32',
    width: 'i32',
    sliceShift: 'i32',
    values: 'Reals',
    /** Elements of the vector, already mapped by `colPosition`. */
    colIdx: 'Ints',
    ptr: 'Ints',
    rowIdx: 'Ints',
    offsets: 'Ints',
    rowPosition: 'Ints',
    colPosition: 'Ints',
    /** A fill moves given[k] to values[slot[k]], for the entries k of each row. */
    rowPtr: 'Ints',
    slot: 'Ints',
    given: 'Reals',
  },

  /** A stencil whose `width` diagonals on each side lie at ascending `offsets` from the main one. */
  Diagonals: {
    width: 'i32',
    offsets: 'Ints',
    rowPtr: 'Ints',
    colIdx: 'Ints',
    given: 'Reals',
    /** For a product: the main diagonal, the lower ones and the upper ones, `stride` elements apart. */
    values: 'Reals',
    stride: 'i32',
    /** The rows from `firstInner` up to `endInner` have all their diagonals within x, or within its margins. */
    firstInner: 'i32',
    endInner: 'i32',
    /** For each batch, whether its upper entries mirror the lower. */
    upper: 'Ints',
    /** For a substitution: 1 forward and -1 backward, and the rest as in `Packing`. */
    step: 'i32',
    pivots: 'i32',
    rounds: 'i32',
  },

  /** A `BlockProblem`, by rows and by columns. Entry k of a column is block source[k], or k without `source`. */
  Blocks: {
    size: 'i32',
    isCholesky: 'i32',
    rowPtr: 'Ints',
    colIdx: 'Ints',
    split: 'Ints',
    colPtr: 'Ints',
    rowIdx: 'Ints',
    colSplit: 'Ints',
    source: 'Ints',
    input: 'Reals',
    factors: 'Reals',
    inverses: 'Reals',
    notes: 'Reals',
    /** For each thread, room for a block and two of its rows. */
    scratch: 'Reals',
    scratchStride: 'i32',
  },

  /** One thread's view of a `Layout`. `sums` has room for a tile's rows, and `isShared` is 1 if other threads write x. */
  LaidOut: { code: 'Ints', values: 'Reals', x: 'Reals', sums: 'Reals', isShared: 'i32' },

  /** An operation on vectors with scalars `a` and `b`. A batch puts its part of a sum in sums[slot]. */
  Vectors: { z: 'Reals', a: 'Reals', x: 'Reals', b: 'Reals', y: 'Reals', sums: 'Reals' },

  /** Element k of `result` is a sum over block k of x and y, which have `length` elements. */
  Reduction: { result: 'Reals', x: 'Reals', y: 'Reals', length: 'i32' },
  /** Each element of `result` is the value of a list of `FORMULA_OPS`. The batches' temporaries lie a stride apart. */
  Formula: { result: 'Reals', code: 'Ints', temporaries: 'Reals', temporariesStride: 'i32' },
  /** An operation between `x` and the first size[0] vectors of a basis, which lie `stride` elements apart. */
  Basis: {
    vectors: 'Reals',
    stride: 'i32',
    size: 'Reals',
    x: 'Reals',
    weights: 'Reals',
    capacity: 'i32',
    a: 'Reals',
  },
} as const

export type RecordName = keyof typeof RECORDS
export type Field<R extends RecordName> = keyof (typeof RECORDS)[R] & string
