// Files built from their specifications, with none of the library's own writers.
import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib'

/** The system that the samples hold. */
export const DENSE = [
  [4, 0, -1],
  [0, 2.5, 0],
]
export const RHS = [1.5, -2]

export const MARKET = '%%MatrixMarket matrix coordinate real general\n2 3 3\n1 1 4\n2 2 2.5\n1 3 -1\n'
export const MARKET_RHS = '%%MatrixMarket matrix array real general\n2 2\n1.5\n-2\n7\n8\n'

export const HARWELL = `A title                                                                 KEY
             4             1             1             1             1
RRA                        2             3             3             0
(4I2)           (3I1)           (3D9.3)             (2F6.2)
FNN                        1             0
 1 2 3 4
121
0.400D+010.250D+01-.100D+01
  1.50 -2.00
`

/** Numbers stored as a NumPy type: i or f, of 4 or 8 bytes, in either byte order. */
export function pack(type: string, numbers: readonly number[]): Buffer {
  const Type = { i4: Int32Array, f4: Float32Array }[type.slice(1)] ?? Float64Array
  const bytes = Buffer.from(
    (type.endsWith('i8') ? BigInt64Array.from(numbers, BigInt) : new Type(numbers)).buffer,
  )
  return type[0] === '<' ? bytes : type[2] === '4' ? bytes.swap32() : bytes.swap64()
}

export function npy(
  type: string,
  data: readonly number[] | Buffer,
  shape = [data.length],
  byColumn = false,
): Buffer {
  const sides = shape.map((side) => `${side},`).join(' ')
  const header = `{'descr': '${type}', 'fortran_order': ${byColumn ? 'True' : 'False'}, 'shape': (${sides}), }`
  const start = Buffer.from(`\x93NUMPY\x01\0\x76\0${header.padEnd(0x75)}\n`, 'latin1')
  return Buffer.concat([start, Buffer.isBuffer(data) ? data : pack(type, data)])
}

/** Little-endian fields, whose sizes in bytes are the digits of `sizes`. */
function fields(sizes: string, ...values: number[]): Buffer {
  return Buffer.concat(values.map((value, k) => pack('<i8', [value]).subarray(0, Number(sizes[k]))))
}

export function zip(
  members: Record<string, Buffer>,
  { deflate = false, zip64 = false, claim = 0 } = {},
): Buffer {
  let body = Buffer.alloc(0)
  let directory = Buffer.alloc(0)
  for (const [name, content] of Object.entries(members)) {
    const data = deflate ? deflateRawSync(content) : content
    const crc = gzipSync(content).subarray(-8).readUInt32LE()
    const [size, offset] = [claim || content.length, body.length]
    const extra = zip64 ? fields('22888', 1, 24, size, data.length, offset) : Buffer.alloc(0)
    const sizes = zip64 ? [-1, -1] : [data.length, size]
    const shared = fields('222444422', 45, 0, deflate ? 8 : 0, 0, crc, ...sizes, name.length, extra.length)
    const path = Buffer.from(name)
    body = Buffer.concat([body, fields('4', 0x04034b50), shared, path, extra, data])
    const rest = fields('22244', 0, 0, 0, 0, zip64 ? -1 : offset)
    directory = Buffer.concat([directory, fields('42', 0x02014b50, 45), shared, rest, path, extra])
  }
  const count = Object.keys(members).length
  const end64 = [
    fields('4822448888', 0x06064b50, 44, 45, 45, 0, 0, count, count, directory.length, body.length),
    fields('4484', 0x07064b50, 0, body.length + directory.length, 1),
  ]
  const end = fields('4422442', 0x06054b50, 0, count, count, directory.length, zip64 ? -1 : body.length, 0)
  return Buffer.concat([body, directory, ...(zip64 ? end64 : []), end])
}

const values = npy('<f8', [4, -1, 2.5])

export const SCIPY_ARRAYS = {
  csr: { indices: npy('<i4', [0, 2, 1]), indptr: npy('<i4', [0, 2, 3]), data: values },
  csc: { indices: npy('<i8', [0, 1, 0]), indptr: npy('<i8', [0, 1, 2, 3]), data: npy('<f4', [4, 2.5, -1]) },
  coo: { row: npy('<i4', [0, 0, 1]), col: npy('>i4', [0, 2, 1]), data: values },
  dia: { offsets: npy('<i4', [0, 2]), data: npy('<f8', [4, 2.5, 9, 9, 9, -1], [2, 3]) },
  bsr: {
    indices: npy('<i4', [0]),
    indptr: npy('<i4', [0, 1]),
    data: npy('<f8', [4, 0, 0, 2.5, -1, 0], [1, 2, 3], true),
  },
}

/** The members that `scipy.sparse.save_npz` writes, with some replaced. */
export function scipyMembers(format: keyof typeof SCIPY_ARRAYS, replaced: Record<string, Buffer> = {}) {
  const arrays = {
    format: npy('|S3', Buffer.from(format), []),
    shape: npy('<i8', [2, 3]),
    ...SCIPY_ARRAYS[format],
    ...replaced,
  }
  return Object.fromEntries(Object.entries(arrays).map(([name, bytes]) => [`${name}.npy`, bytes]))
}

export function petsc(integer: '>i4' | '>i8', entries = [4, -1, 2.5], rhs = RHS): Buffer {
  const matrix = [pack(integer, [1211216, 2, 3, 3, 2, 1, 0, 2, 1]), pack('>f8', entries)]
  return Buffer.concat([...matrix, pack(integer, [1211214, 2]), pack('>f8', rhs)])
}

export function tar(...members: { name: string; text: string; type?: string; claim?: number }[]): Buffer {
  const blocks = members.flatMap(({ name, text, type = '0', claim = text.length }) => {
    const header = Buffer.alloc(512)
    header.write(name)
    header.write(claim.toString(8).padStart(12, '0'), 124)
    header.write(`        ${type}`, 148)
    header.write('ustar\x0000', 257)
    header.write(
      `${header
        .reduce((sum, byte) => sum + byte)
        .toString(8)
        .padStart(6, '0')}\0`,
      148,
    )
    return [header, Buffer.from(text.padEnd(512 * Math.ceil(text.length / 512), '\0'))]
  })
  return Buffer.concat([...blocks, Buffer.alloc(1024)])
}

/** The parts of a .mat file in one byte order. `file` takes arrays, and a struct takes arrays without names. */
export function matlab(order: '<' | '>' = '<') {
  const ints = (...values: number[]) => pack(`${order}i4`, values)
  const padded = (bytes: Buffer) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 7)])
  const element = (type: number, data: Buffer) =>
    padded(
      Buffer.concat([
        data.length <= 4 && data.length > 0 ? ints((data.length << 16) | type) : ints(type, data.length),
        data,
      ]),
    )
  const array = (flags: number, name: string, size: number[], ...parts: Buffer[]) =>
    element(
      14,
      Buffer.concat([
        element(6, ints(flags, 0)),
        element(5, ints(...size)),
        element(1, Buffer.from(name)),
        ...parts,
      ]),
    )
  const reals = (values: number[]) => element(9, pack(`${order}f8`, values))
  return {
    /** DENSE, with room for one more entry. */
    sparse: (name: string) =>
      array(
        5,
        name,
        [2, 3],
        element(5, ints(0, 1, 0, 99)),
        element(5, ints(0, 1, 2, 3)),
        reals([4, 2.5, -1]),
      ),
    full: (name: string, size: number[], values: number[], imaginary?: number[]) =>
      array(imaginary ? 0x806 : 6, name, size, reals(values), ...(imaginary ? [reals(imaginary)] : [])),
    /** A sparse logical matrix with entries at (0, 0) and (1, 1), whose values are tagged as `type`. */
    logical: (arrayClass: number, type: number, values: Buffer) =>
      array(
        0x200 | arrayClass,
        'L',
        [2, 2],
        element(5, ints(0, 1)),
        element(5, ints(0, 1, 2)),
        element(type, values),
      ),
    fullLogical: (values: number[]) => array(0x209, 'L', [2, 2], element(5, ints(...values))),
    cell: (name: string, content: Buffer) => array(1, name, [1, 1], content),
    text: (name: string) => array(4, name, [1, 2], element(16, Buffer.from('hi'))),
    struct(name: string, fields: Record<string, Buffer>) {
      const names = Object.keys(fields).map((field) => field.padEnd(8, '\0'))
      return array(
        2,
        name,
        [1, 1],
        element(5, ints(8)),
        element(1, Buffer.from(names.join(''))),
        ...Object.values(fields),
      )
    },
    file(isCompressed: boolean, ...arrays: Buffer[]) {
      const header = 'MATLAB 5.0 MAT-file'.padEnd(124) + (order === '<' ? '\0\x01IM' : '\x01\0MI')
      const packed = arrays
        .map((bytes) => deflateSync(bytes))
        .flatMap((bytes) => [ints(15, bytes.length), bytes])
      return Buffer.concat([Buffer.from(header), ...(isCompressed ? packed : arrays)])
    },
  }
}

export const OCTAVE = `# Created by Octave 8.4.0
# name: A
# type: sparse matrix
# nnz: 3
# rows: 2
# columns: 3
1 1 4
2 2 2.5
1 3 -1


# name: tol
# type: scalar
1e-08


# name: b
# type: matrix
# rows: 2
# columns: 1
 1.5
 -2
`

/** Delivers every chunk in the same buffer, as a file reader may. */
export async function* inChunks(bytes: Uint8Array, size: number) {
  const buffer = new Uint8Array(size)
  for (let start = 0; start < bytes.length; start += size) {
    const chunk = bytes.subarray(start, start + size)
    buffer.set(chunk)
    yield buffer.subarray(0, chunk.length)
  }
}
