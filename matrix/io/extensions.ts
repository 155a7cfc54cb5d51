/* The format that the name of a file asks a writer for. */
import { fileError } from './file-error.ts'

/** The formats that can hold each thing that is written, by extension. */
const WRITABLE = {
  matrix: ['mtx', 'npz', 'csv', 'tsv', 'txt', 'petsc'],
  vector: ['mtx', 'npy', 'npz', 'csv', 'tsv', 'txt', 'petsc'],
  'set of vectors': ['mtx', 'npy', 'npz', 'csv', 'tsv', 'txt'],
} as const

export type Written = keyof typeof WRITABLE
export type FormatOf<What extends Written> = (typeof WRITABLE)[What][number]

/** The others have no way to say that values are complex. */
const COMPLEX_FORMATS = ['mtx', 'npy', 'npz']

/** Extensions that promise some format, so that other programs would be misled by Matrix Market under them. */
const FORMAT_NAME = new RegExp(
  '^(npy|petsc|mat|m|h5|hdf5?|nc|rb|hb|[rcpi][suhzr][ae]|sti|mas|edges|edgelist|graphml|gml|' +
    'json|xml|ya?ml|html?|pdf|png|svg|vtk|vtu|xlsx?|ods|parquet|arrow|feather|pkl|pickle|rds|rdata|jld2?|pt|bin|' +
    'zip|tar|tgz|bz2|xz|zst|7z)$',
)

/** In lower case, and without any further .gz. It is '' if there is none. */
export function extensionOf(file: string): string {
  return /\.(\d*[a-z]\w*)$/.exec(file.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? ''
}

/** The format to write. An extension that `namesNoFormat` stands for Matrix Market, and any other is refused. */
export function formatFor<What extends Written>(
  file: string,
  what: What,
  isComplex: boolean,
  namesNoFormat = (extension: string) => !FORMAT_NAME.test(extension),
): FormatOf<What> {
  const extension = extensionOf(file)
  const all: readonly FormatOf<What>[] = WRITABLE[what]
  const usable = all.filter((format) => !isComplex || COMPLEX_FORMATS.includes(format))
  const named = all.find((format) => format === extension)
  if (named ? usable.includes(named) : namesNoFormat(extension)) return named ?? 'mtx'
  const problem = named
    ? 'this format cannot hold complex values'
    : `a ${what} cannot be written as .${extension}`
  const choices = usable.map((format) => `.${format}`)
  throw fileError(
    'UNSUPPORTED_FORMAT',
    { file },
    `${problem}. Use ${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}.`,
  )
}
