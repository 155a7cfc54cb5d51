/** Bytes in chunks of any size. A chunk is valid only until the next one is asked for. */
export type Bytes = AsyncIterable<Uint8Array>

/** Bytes that are at hand, or made on demand. */
export type Chunks = Iterable<Uint8Array>

/** A stream whose beginning has been looked at. */
export interface Peeked extends Bytes {
  /** The first bytes, which iteration still delivers. */
  readonly head: Uint8Array
  /** Releases the source, whether or not iteration has begun. */
  close(): Promise<void>
}

/** Enough of a file to tell its encoding and format. */
const HEAD_BYTES = 1024

/** A decoder is fed pieces this small, so that it holds little output at a time and its expansion is known early. */
const PIECE_BYTES = 2 ** 16

/** The same bytes, in pieces for a decoder. */
export async function* inPieces(source: Bytes | Chunks): Bytes {
  for await (const chunk of source)
    for (let start = 0; start < chunk.length; start += PIECE_BYTES)
      yield chunk.subarray(start, start + PIECE_BYTES)
}

/** The chunks of a web stream, which in Safari is not iterable itself. It is cancelled if they are not all taken. */
export async function* chunksOf<T>(stream: ReadableStream<T>): AsyncIterable<T> {
  const reader = stream.getReader()
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) yield read.value
  } finally {
    await reader.cancel().catch(() => {})
    reader.releaseLock()
  }
}

/** Reads ahead until the head of the stream is known. */
export async function peek(source: Bytes): Promise<Peeked> {
  const iterator = source[Symbol.asyncIterator]()
  let ahead = new Uint8Array(0)
  while (ahead.length < HEAD_BYTES) {
    const { done, value } = await iterator.next()
    if (done) break
    const longer = new Uint8Array(ahead.length + value.length)
    longer.set(ahead)
    longer.set(value, ahead.length)
    ahead = longer
  }
  return {
    head: ahead.subarray(0, HEAD_BYTES),
    close: async () => void (await iterator.return?.()),
    async *[Symbol.asyncIterator]() {
      try {
        yield ahead
        yield* { [Symbol.asyncIterator]: () => iterator }
      } finally {
        await iterator.return?.()
      }
    },
  }
}

/** The bytes that `write` sends to a stream, as fast as they are read. If it fails, so does the reading. */
export async function* writtenBy(write: (sink: WritableStream<Uint8Array>) => Promise<unknown>): Bytes {
  let pipe!: TransformStreamDefaultController<Uint8Array>
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start: (controller) => void (pipe = controller),
  })
  write(writable)
    .then(() => writable.close())
    .catch((error) => pipe.error(error))
  yield* chunksOf(readable)
}

/** The output of a compressor or a decoder that is fed `source` as fast as it is read. */
export async function* through<T = Uint8Array>(
  source: Bytes,
  codec: GenericTransformStream,
): AsyncIterable<T> {
  const writer = codec.writable.getWriter()
  const reader = codec.readable.getReader()
  let failure: { error: unknown } | undefined
  let stopped = false
  let abandonWrite = () => {}

  // A codec's own errors surface in the reader, so the writer's are dropped.
  async function feed() {
    for await (const chunk of source) {
      if (stopped) return
      await new Promise<void>((resolve) => {
        abandonWrite = resolve
        // Copied, since the codec may still hold a chunk when the source reuses its buffer.
        writer.write(new Uint8Array(chunk)).then(resolve, resolve)
      })
    }
    await writer.close().catch(() => {})
  }
  const cancel = (reason?: unknown) => reader.cancel(reason).catch(() => {})
  feed().catch((error) => {
    failure = { error }
    return cancel(error)
  })

  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) yield read.value
  } finally {
    // Node never settles a write to a failed or cancelled codec, which would keep the source open.
    stopped = true
    abandonWrite()
    await cancel()
  }
  if (failure) throw failure.error
}
