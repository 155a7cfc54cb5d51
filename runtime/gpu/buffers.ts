import { packPattern } from '../../kernels/wgsl/pattern.ts'
import type { Pattern } from '../../matrix/csr.ts'
import { samePattern, transposePattern } from '../../matrix/structure.ts'
import { cached } from '../../base/cached.ts'
import type { Lifetime } from '../lifetime.ts'
import type { Device } from './device.ts'

/** The buffers of one plan or solver, by what they stand for. They are destroyed at the end of its lifetime. */
export class Buffers {
  readonly device: Device
  private readonly lifetime: Lifetime
  private readonly arrays = new Map<object, GPUBuffer>()
  private readonly patterns: { P: Pattern; transpose: boolean; buffer: GPUBuffer }[] = []
  private readonly tables = new Map<Int32Array, GPUBuffer>()
  private readonly parent?: Buffers

  /** Those that `parent` already has are shared with it. */
  constructor(device: Device, lifetime: Lifetime, parent?: Buffers) {
    this.device = device
    this.lifetime = lifetime
    this.parent = parent
  }

  /** The buffer of a key, which has `length` elements of four bytes. A typed array has its own length. */
  array(key: object, length = (key as ArrayLike<number>).length): GPUBuffer {
    return (
      this.parent?.arrays.get(key) ??
      cached(this.arrays, key, () =>
        this.own(this.device.buffer(4 * length, `An array of ${length} numbers`)),
      )
    )
  }

  pattern(P: Pattern, transpose: boolean): GPUBuffer {
    if (this.parent) return this.parent.pattern(P, transpose)
    const known = this.patterns.find((other) => samePattern(other.P, P) && other.transpose === transpose)
    if (known) return known.buffer
    const buffer = this.upload(packPattern(transpose ? transposePattern(P) : P), "The matrix's pattern")
    const { rows, cols, rowPtr, colIdx } = P
    this.patterns.push({ P: { rows, cols, rowPtr, colIdx }, transpose, buffer })
    return buffer
  }

  /** The buffer of some words that never change. */
  table(words: Int32Array): GPUBuffer {
    return cached(this.tables, words, () => this.upload(words, 'A table of indices'))
  }

  upload(words: Int32Array, what: string): GPUBuffer {
    const buffer = this.own(this.device.buffer(words.byteLength, what))
    this.device.write(buffer, words)
    return buffer
  }

  own(buffer: GPUBuffer): GPUBuffer {
    this.lifetime.defer(() => this.device.free(buffer))
    this.lifetime.deviceBytes += buffer.size
    return buffer
  }
}
