import { readMatlab } from './binary/matlab.ts'
import { isNpy, readNpy } from './binary/npy.ts'
import { isPetsc, readPetsc } from './binary/petsc.ts'
import { readCollection } from './collection.ts'
import { decode } from './decode.ts'
import { fileError } from './file-error.ts'
import type { Content, Request } from './reading.ts'
import type { Bytes } from './streams.ts'
import { readColumn } from './text/column.ts'
import { isHarwell, readHarwell } from './text/harwell.ts'
import { isMarket, readMarket } from './text/market.ts'
import { readMatrixTable } from './text/matrix-table.ts'
import { isOctave, readOctave } from './text/octave.ts'

interface Format {
  /** Whether a file that begins so, with one character for each byte, is in this format. */
  readonly detect: (head: string) => boolean
  readonly read: (source: Bytes, request: Request) => Promise<Content>
}

/** What people are often left with in place of the file that they wanted. */
const mistakes: readonly Format[] = [
  mistake(/^$/, 'the file is empty.'),
  mistake(
    /^\s*<(!|\?xml|html|head|body|h1|title)/i,
    'this is an HTML or XML page, not data. Did a download fail?',
  ),
  mistake(
    /^version https:\/\/git-lfs/,
    "this is a Git LFS pointer, not data. Fetch the file with 'git lfs pull'.",
  ),
  mistake(
    /^MATLAB 7\.3 MAT-file/,
    "this is a .mat file of version 7.3, which is HDF5. In MATLAB, load it and save it anew: save('A.mat', 'A', '-v7').",
  ),
  mistake(/^(Octave-1-[LB]|\x89HDF)/, 'this is an HDF5 or binary Octave file. Save it anew with save -v7.'),
  mistake(
    /^\*CLOAD\b/im,
    'these are the nodal loads of Abaqus, which do not say how the unknowns are numbered. Write b as a column.',
  ),
  mistake(/^(BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd)/, 'this is bzip2, xz or Zstandard data. Unpack it first.'),
  mistake(
    /\0/,
    'this is a binary file, but not .npz, .npy, .mat of version 5 to 7, PETSc binary or a tar archive.',
  ),
]

/** The formats that may be inside an archive, tried in order. */
const memberFormats: readonly Format[] = [
  ...mistakes,
  { detect: isMarket, read: readMarket },
  { detect: isHarwell, read: readHarwell },
]

const isZip = (head: string): boolean => head.startsWith('PK\x03\x04')
const isTar = (head: string): boolean => head.startsWith('ustar', 257) && head.includes('\0')

/** The header of a .mat file is text, and ends in the version and a mark of the byte order. */
const isMatlab = (head: string): boolean => ['\0\x01IM', '\x01\0MI'].includes(head.slice(124, 128))

const formats: readonly Format[] = [
  // The library for zip is large, and so is loaded on demand.
  {
    detect: isZip,
    read: async (source, request) => (await import('./binary/npz.ts')).readNpz(source, request),
  },
  { detect: isMatlab, read: readMatlab },
  { detect: isNpy, read: readNpy },
  { detect: isPetsc, read: readPetsc },
  { detect: isTar, read: (source, request) => readCollection(source, request, readMember) },
  ...memberFormats,
  { detect: isOctave, read: readOctave },
]

/** What a stream of bytes holds, in whichever format its beginning shows. Text without a mark is a table. */
export async function readContent(source: Bytes, request: Request, known = formats): Promise<Content> {
  let isLimited = true
  const content = await decode(source, request.file, () => isLimited)
  try {
    const head = String.fromCharCode(...content.head)
    // A constant vector shrinks as much as data made to exhaust memory does.
    isLimited = request.wants !== 'vector' || isZip(head) || isTar(head)
    const readTable = request.wants === 'vector' ? readColumn : readMatrixTable
    return await (known.find(({ detect }) => detect(head))?.read ?? readTable)(content, request)
  } finally {
    await content.close()
  }
}

function readMember(source: Bytes, request: Request): Promise<Content> {
  return readContent(source, request, memberFormats)
}

function mistake(pattern: RegExp, problem: string): Format {
  return {
    detect: (head) => pattern.test(head),
    read: (_, { file }) => Promise.reject(fileError('UNSUPPORTED_FORMAT', { file, line: 1 }, problem)),
  }
}
