import { type PassRunner, rangesOver, runRanges, setRunner } from '../base/passes.ts'
import type { ArrayType } from '../base/scratch.ts'
import type { Arena, TypedArray } from '../kernels/arena.ts'
import { ExecutionError } from '../base/errors.ts'
import { clearReals } from '../matrix/passes/vectors.ts'
import { Lifetime } from './lifetime.ts'

const PAGE = 65_536

/** One short of 4 GiB: V8 cannot send a view of a buffer of exactly that size to a worker. */
const MAX_PAGES = 65_535

/** Two cache lines, which processors fetch as a pair: no two blocks share one. */
const ALIGNMENT = 128

/** Blocks from this size are followed by `STAGGER` bytes, or vectors of 2^k elements would share cache sets. */
const LARGE = 4096
const STAGGER = 5 * ALIGNMENT

/** The least that is worth reserving: 32 MiB. */
const MIN_PAGES = 512

/**
 * The tests set SPARSELOOM_POISON, so that a use of released memory cannot go unnoticed. As a float or as half
 * of a double the word is not a number, and as an index it is far out of bounds.
 */
const POISONS = Boolean(globalThis.process?.env?.SPARSELOOM_POISON)
const POISON = 0x7ff7_a5a5

interface Gap {
  start: number
  end: number
}

/** The shared memory of one runtime, handed out first-fit. It grows and never shrinks, but freed space is reused. */
export class Heap {
  readonly memory: WebAssembly.Memory
  /** The end of the addresses that were reserved. */
  private readonly limit: number
  /** Ascending, and never adjacent. The last reaches the end of the address space; the first block is the kernels'. */
  private readonly gaps: Gap[]
  /** No block has reached past this address, so the memory there is zero and its pages are not yet backed. */
  private fresh = ALIGNMENT
  private readonly buffers = new WeakSet<ArrayBufferLike>()
  private buffer: ArrayBufferLike
  private runner?: PassRunner

  constructor() {
    const { memory, pages } = reserve()
    this.memory = memory
    this.buffer = memory.buffer
    this.limit = pages * PAGE
    this.gaps = [{ start: ALIGNMENT, end: this.limit }]
  }

  /** Whether an array lies in this memory. Each growth makes a new buffer object for the same bytes. */
  holds(array: TypedArray): boolean {
    return array.buffer === this.buffer || this.buffers.has(array.buffer)
  }

  /** Has the passes over this memory's arrays run compiled. */
  runPassesBy(runner: PassRunner): void {
    this.runner = runner
    setRunner(this.buffer, runner)
  }

  /** An array, and the size of its block. */
  allocate<T extends TypedArray>(type: ArrayType<T>, length: number, zeroed: boolean): [T, number] {
    const size = blockSize(length * type.BYTES_PER_ELEMENT)
    const index = this.gaps.findIndex(({ start, end }) => end - start >= size)
    if (index < 0) throw this.exhausted(size)
    const { start, end } = this.gaps[index]
    this.reach(start + size)
    if (start + size < end) this.gaps[index].start += size
    else this.gaps.splice(index, 1)
    if (zeroed && start < this.fresh)
      clear(new Float64Array(this.buffer, start, Math.min(size, this.fresh - start) / 8))
    this.fresh = Math.max(this.fresh, start + size)
    return [new type(this.buffer, start, length), size]
  }

  /** Takes back a range, joining it to the gaps that it touches. */
  release(start: number, end: number): void {
    if (start === end) return
    if (POISONS) new Int32Array(this.buffer, start, (end - start) / 4).fill(POISON)
    const { gaps } = this
    let at = 0
    while (at < gaps.length && gaps[at].end < start) at++
    let stop = at
    while (stop < gaps.length && gaps[stop].start <= end) stop++
    if (stop === at) gaps.splice(at, 0, { start, end })
    else
      gaps.splice(at, stop - at, {
        start: Math.min(start, gaps[at].start),
        end: Math.max(end, gaps[stop - 1].end),
      })
  }

  /** Bytes in blocks that are not yet released. */
  get used(): number {
    return this.gaps.reduce((used, { start, end }) => used - (end - start), this.limit - ALIGNMENT)
  }

  private reach(end: number): void {
    const pages = this.buffer.byteLength / PAGE
    const needed = Math.ceil(end / PAGE)
    if (needed <= pages) return
    // Growing interrupts every thread, and untouched pages are free, so it is done in large steps where it can be.
    for (let wanted = Math.min(this.limit / PAGE, Math.max(needed, 2 * pages)); ; wanted = needed) {
      try {
        this.memory.grow(wanted - pages)
        break
      } catch (cause) {
        if (wanted > needed) continue
        const message = `The system refused to grow the runtime to ${gib(end)}. Free some memory, or dispose of plans and vectors that are no longer needed.`
        throw new ExecutionError('OUT_OF_MEMORY', message, {}, { cause })
      }
    }
    this.buffers.add(this.buffer)
    this.buffer = this.memory.buffer
    if (this.runner) setRunner(this.buffer, this.runner)
  }

  private exhausted(size: number): ExecutionError {
    const reach =
      this.limit === MAX_PAGES * PAGE
        ? 'a runtime addresses 4 GiB'
        : `the system let this runtime reserve only ${gib(this.limit)}`
    const message =
      `This needs a block of ${gib(size)} beside the ${gib(this.used)} in use, but ${reach}. ` +
      'Dispose of plans and vectors that are no longer needed, or give the problem a runtime of its own.'
    return new ExecutionError('OUT_OF_MEMORY', message)
  }
}

/** An arena whose blocks, and whatever else was deferred, are given back together. */
export class Scope extends Lifetime implements Arena {
  private readonly heap: Heap
  private readonly blocks = new Map<number, number>()

  constructor(heap: Heap) {
    super()
    this.heap = heap
  }

  get bytes(): number {
    let bytes = 0
    for (const size of this.blocks.values()) bytes += size
    return bytes
  }

  allocate<T extends TypedArray>(type: ArrayType<T>, length: number, zeroed = true): T {
    const [array, size] = this.heap.allocate(type, length, zeroed)
    this.blocks.set(array.byteOffset, size)
    return array
  }

  shrink({ byteOffset, BYTES_PER_ELEMENT }: TypedArray, length: number): void {
    const size = blockSize(length * BYTES_PER_ELEMENT)
    this.heap.release(byteOffset + size, byteOffset + this.blocks.get(byteOffset)!)
    this.blocks.set(byteOffset, size)
  }

  free({ byteOffset }: TypedArray): void {
    this.heap.release(byteOffset, byteOffset + (this.blocks.get(byteOffset) ?? 0))
    this.blocks.delete(byteOffset)
  }

  /** Gives back every block but those that these arrays start, and of those, what lies past the arrays. */
  keepOnly(arrays: readonly TypedArray[]): void {
    const kept = new Map(
      arrays.filter((array) => this.heap.holds(array)).map((array) => [array.byteOffset, array]),
    )
    for (const [start, size] of this.blocks) {
      const array = kept.get(start)
      if (array) this.shrink(array, array.length)
      else if (this.blocks.delete(start)) this.heap.release(start, start + size)
    }
  }

  override dispose(): void {
    super.dispose()
    for (const [start, size] of this.blocks) this.heap.release(start, start + size)
    this.blocks.clear()
  }
}

/** A shared memory reserves its addresses at once. If the system refuses them, this asks for fewer. */
function reserve(): { memory: WebAssembly.Memory; pages: number } {
  for (let pages = MAX_PAGES; ; pages = Math.ceil(pages / 4)) {
    try {
      return { memory: new WebAssembly.Memory({ initial: 16, maximum: pages, shared: true }), pages }
    } catch (cause) {
      if (pages / 4 >= MIN_PAGES) continue
      const message =
        'The system refused the address space for a WebAssembly memory, for which V8 reserves 10 GiB. ' +
        'Raise the limit on virtual memory (ulimit -v), start Node with --disable-wasm-trap-handler, or close other runtimes.'
      throw new ExecutionError('OUT_OF_MEMORY', message, {}, { cause })
    }
  }
}

/** Shared memory is filled an element at a time, so the elements are the widest there are, and threads share a long array. */
function clear(array: Float64Array): void {
  if (array.byteLength < LARGE) array.fill(0)
  else runRanges(clearReals, rangesOver(array.length), array)
}

function blockSize(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT + (bytes >= LARGE ? STAGGER : 0)
}

function gib(bytes: number): string {
  return `${(bytes / 2 ** 30).toFixed(2)} GiB`
}
