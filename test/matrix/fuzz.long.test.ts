import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { asCsr } from '../../matrix/csr.ts'
import { FileError } from '../../base/errors.ts'
import { readSystem, readVector } from '../../matrix/io/files.ts'
import { seededRandom } from '../../base/random.ts'
import { HARWELL, MARKET, MARKET_RHS, matlab, npy, OCTAVE, petsc, scipyMembers, tar, zip } from './samples.ts'

const RUNS = Number(process.env.FUZZ_RUNS ?? 300)
const TELLING_BYTES = Buffer.from('\0\x01\x7f\x80\xff0123456789+-.,;"e(#% \n', 'latin1')

type Damage = (bytes: Buffer | string) => Buffer

/** Cuts a file short, or overwrites, inserts or removes up to three bytes. */
function damager(random: () => number): Damage {
  const below = (count: number) => Math.floor(random() * count)
  return (original) => {
    const bytes = [...Buffer.from(original)]
    if (below(8) === 0) return Buffer.from(bytes.slice(0, below(bytes.length)))
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const byte = below(4) === 0 ? below(256) : TELLING_BYTES[below(TELLING_BYTES.length)]
      bytes.splice(below(bytes.length), below(5) === 0 ? 0 : 1, ...(below(5) === 0 ? [] : [byte]))
    }
    return Buffer.from(bytes)
  }
}

/** Damage inside a sound archive, which its checksums would otherwise keep from the reader. */
function damagedMember(format: Parameters<typeof scipyMembers>[0]) {
  let turn = 0
  return (damage: Damage) => {
    const members = scipyMembers(format)
    const names = Object.keys(members)
    const name = names[turn++ % names.length]
    return zip({ ...members, [name]: damage(members[name]) })
  }
}

const mat = matlab()

const samples: Record<string, (damage: Damage) => Buffer> = {
  'Matrix Market': (damage) => damage(MARKET.replace('general\n2', 'symmetric\n3')),
  'a Matrix Market array': (damage) => damage(MARKET_RHS),
  gzip: (damage) => damage(gzipSync(MARKET)),
  'Harwell-Boeing': (damage) => damage(HARWELL),
  CSV: (damage) => damage('# size 2 x 3\nrow;col;value\n0;0;"4"\n1;2;2,5\n'),
  'a column': (damage) => damage(',b\n0,1.5\n1,-2e3\n'),
  '.npy': (damage) => damage(npy('<f8', [1, 2, 3, 4], [2, 2])),
  zip: (damage) => damage(zip(scipyMembers('csr'), { deflate: true, zip64: true })),
  csc: damagedMember('csc'),
  coo: damagedMember('coo'),
  dia: damagedMember('dia'),
  bsr: damagedMember('bsr'),
  '.mat': (damage) =>
    damage(mat.file(false, mat.struct('Problem', { A: mat.sparse(''), b: mat.full('', [2, 1], [1, 2]) }))),
  'compressed .mat': (damage) => mat.file(true, damage(mat.sparse('A'))),
  Octave: (damage) => damage(OCTAVE),
  "Octave's structs": (damage) =>
    damage(
      '# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 3\n# name: t\n# type: string\n# elements: 1\n# length: 1\nx\n' +
        '# name: A\n# type: permutation matrix\n# size: 2\n# orient: c\n2\n1\n' +
        '# name: b\n# type: double_range\n# base, limit, increment\n1 2 1\n',
    ),
  'numpy.savez': (damage) =>
    zip({ 'A.npy': damage(npy('<f8', [1, 2, 3, 4], [2, 2])), 'b.npy': npy('<f8', [1, 2]) }),
  'an edge list': (damage) =>
    damage('# Undirected graph\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n'),
  Abaqus: (damage) => damage('1,1, 1,1,  4.5e+03\n1,2, 1,1, -1.2e+03\n1,2, 1,2,  4.5e+03\n'),
  CalculiX: (damage) =>
    damage('1 1  2.0000000000000e+00\n1 2 -1.0000000000000e+00\n2 2  3.0000000000000e+00\n'),
  'a dense table': (damage) => damage('"a" "b"\n"1" 1.5 0\n"2" -2 3\n'),
  PETSc: (damage) => damage(petsc('>i4')),
  '64-bit PETSc': (damage) => damage(petsc('>i8')),
  tar: (damage) => damage(tar({ name: 'm/m_b.mtx', text: MARKET_RHS }, { name: 'm/m.rb', text: HARWELL })),
}

test.each(Object.entries(samples))('%s, damaged, gives valid data or a FileError', async (_, make) => {
  const damage = damager(seededRandom(1))
  for (let run = 0; run < RUNS; run++) {
    const bytes = make(damage)
    const isValid =
      run % 3 === 0
        ? readVector(bytes).then((x) => x.every(Number.isFinite))
        : readSystem(bytes).then(({ matrix }) => asCsr(matrix) === matrix)
    const outcome = await isValid.catch((error) => error instanceof FileError || error)
    expect(outcome, bytes.toString('base64')).toBe(true)
  }
})
