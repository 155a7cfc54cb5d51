/* What takes the place of base/inflate.ts in sparseloom/sync. A browser's own decompression is asynchronous. */
import { unzlibSync } from 'fflate/browser'
import type * as inflate from '../../base/inflate.ts'

export const inflateEmbedded: typeof inflate.inflateEmbedded = async (packed) =>
  (globalThis.process?.getBuiltinModule?.('node:zlib').inflateSync ?? unzlibSync)(packed) as BufferSource
