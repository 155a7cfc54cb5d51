import { isNode, nodeModule } from './platform.ts'

/** The content of a zlib stream that the build has embedded. Node takes far longer to load its web streams than zlib. */
export async function inflateEmbedded(packed: Uint8Array<ArrayBuffer>): Promise<BufferSource> {
  if (isNode()) return (await nodeModule('zlib')).inflateSync(packed) as BufferSource
  return new Response(
    new Blob([packed]).stream().pipeThrough(new DecompressionStream('deflate')),
  ).arrayBuffer()
}
