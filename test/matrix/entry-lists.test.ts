/* Tables that list entries in another form than plain triplets, or only half of them. A bar ends a line. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { fromDense } from '../../matrix/convert.ts'
import { readMatrix, readVector, writeMatrix } from '../../matrix/io/files.ts'
import { toDense } from './dense.ts'
import { failure } from './failure.ts'

const folder = mkdtempSync(join(tmpdir(), 'sparseloom-'))
afterAll(() => rmSync(folder, { recursive: true }))

let warn
beforeEach(() => void (warn = vi.spyOn(console, 'warn').mockImplementation(() => {})))
afterEach(() => warn.mockRestore())

const bytesOf = (text) => Buffer.from(text.replaceAll('|', '\n'))
const rowsIn = async (text, options?) => toDense(await readMatrix(bytesOf(text), options)).join(';')

describe('an edge list', () => {
  const PATH = '0,1,0;1,0,1;0,1,0'

  test.each([
    ['# Directed graph: g.txt|# Nodes: 3 Edges: 2|# FromNodeId\tToNodeId|0\t1|0\t2', '0,1,1;0,0,0;0,0,0'],
    ['# FromNodeId\tToNodeId\tSign|0 1 2|1 0 -1|0 2 1', '0,2,1;-1,0,0;0,0,0'],
    ['# Nodes: 3 Edges: 2|1 3|3 2', '0,0,1;0,0,0;0,1,0'],
    ['# Nodes: 3 Edges: 2|0 1|1 0', '0,1,0;1,0,0;0,0,0'],
    ['# Nodes: 2 Edges: 2|0 2|2 0', '0,0,1;0,0,0;1,0,0'],
    ['# Undirected graph: g.txt|0 1|2 1|2 2', '0,1,0;1,0,1;0,1,1'],
    ['# Undirected graph: g.txt|0 1|1 0|1 2|2 1', PATH],
    ['% sym unweighted|% 2 3 3|1 2|3 2', PATH],
    ['% bip posweighted|1 3 2.5|2 1 4', '0,0,2.5;4,0,0'],
    ['Source,Target,Type,Weight|0,1,Undirected,1|2,1,Undirected,1', PATH],
    ['target,source|1,0|1,0|0,1', '0,2;1,0'],
    ['from;to;weight|0,0;1,0;2,5|2,0;0,0;1,0', '0,2.5,0;0,0,0;1,0,0'],
    ['weight,target,source|5,1,0|7,0,1', '0,5;7,0', { layout: 'edges' }],
    ['row,col|0,2|1,0', '0,0,1;1,0,0'],
    ['0 1|2 1', PATH, { layout: 'edges', symmetry: 'symmetric' }],
    ['1 2|2 1|3 2|2 3', PATH, { layout: 'triplets', indexBase: 1 }],
    ['# Undirected graph|0 1 0|1 0 1|0 1 0', PATH, { layout: 'dense' }],
  ])('is read from %s', async (text, rows, options?) => {
    expect(await rowsIn(text, options)).toBe(rows)
    expect(warn).not.toHaveBeenCalled()
  })

  test.each([
    ['--layout edges', '0 1|1 2|2 0'],
    ['--index-base 1', 'from,to|1,2|2,1'],
    ['--header yes', '0,1|0,2|2,1', { layout: 'edges' }],
    ['# Nodes: 3 Edges: 2', '3 2|0 1|1 2', { layout: 'edges' }],
    ['2 of its 5 edges', '# Nodes: 3 Edges: 5|0 1|1 2'],
    ['--symmetry general', '# Undirected graph|0 1 2.5|1 0 3.5'],
    ['value is missing', 'row,col,value|0,1,|1,0,'],
    ["column 'time'", 'source,target,weight,time|0,1,2.5,1700|1,0,3.5,1800'],
    ["'7' follows", '# Nodes: 2 Edges: 2|0 1|1 0 7'],
  ])('stops with "%s"', async (advice, text, options?) => {
    await expect(rowsIn(text, options)).rejects.toThrow(failure('MALFORMED_FILE', advice))
  })
})

describe("Abaqus's export", () => {
  const printed = (...lines) =>
    lines
      .map(([place, value]) => `${place} ${value.toExponential(15).replace('+', '+0').padStart(22)}`)
      .join('|')

  test('has its unknowns in order of node and dof, and its triangle mirrored', async () => {
    const text = printed(
      ['-1,1, -1,1,', 1],
      ['20,6, -1,1,', -2],
      ['3,2, 3,2,', 3],
      ['20,1, 20,1,', 4],
      ['3,2, 20,6,', 5],
    )
    const rows = '1,0,0,-2;0,3,0,5;0,0,4,0;-2,5,0,0'
    expect(await rowsIn(text)).toBe(rows)
    expect(await rowsIn(`** Stiffness|${text.replaceAll(',', ' ')}`)).toBe(rows)
    expect(await rowsIn(text, { symmetry: 'general' })).toBe('1,0,0,0;0,3,0,5;0,0,4,0;-2,0,0,0')
  })

  test('is unsymmetric if it lists both sides', async () => {
    const text = printed(['1,1, 1,1,', 1], ['1,2, 1,1,', 2], ['1,1, 1,2,', 3], ['2,1, 1,1,', 4])
    expect(await rowsIn(text)).toBe('1,3,0;2,0,0;4,0,0')
  })

  test('needs its layout named once a spreadsheet has saved it', async () => {
    const text = '1,1,1,1,4500|1,2,1,1,-1250|1,2,1,2,4500'
    await expect(rowsIn(text)).rejects.toThrow(failure('MALFORMED_FILE', '--layout abaqus'))
    await expect(rowsIn(text.replace(/(^|\|)1/g, '$&.0'))).rejects.toThrow('--layout abaqus')
    expect(await rowsIn(text, { layout: 'abaqus' })).toBe('4500,-1250;-1250,4500')
    expect(await rowsIn(text, { layout: 'dense' })).toBe(text.replaceAll('|', ';'))
  })

  test('in coordinates counts from 1, and needs a symmetry if it is a triangle', async () => {
    const lower = printed(['1 1', 4], ['2 1', -1], ['2 2', 3])
    expect(await rowsIn(`${lower}|${printed(['1 2', -2])}`)).toBe('4,-2;-1,3')
    await expect(rowsIn(lower)).rejects.toThrow(failure('MALFORMED_FILE', '--symmetry symmetric'))
    expect(await rowsIn(lower, { symmetry: 'symmetric' })).toBe('4,-1;-1,3')
  })

  test('of elements or of loads is refused', async () => {
    const elements = printed(['1, 1,1, 1,1,', 4], ['1, 1,2, 1,1,', -1])
    await expect(rowsIn(elements)).rejects.toThrow(failure('MALFORMED_FILE', 'ELEMENT BY ELEMENT'))
    const loads = bytesOf(`** Assembled nodal loads|*CLOAD, REAL|${printed(['2,3,', 5])}`)
    await expect(readVector(loads)).rejects.toThrow(failure('UNSUPPORTED_FORMAT', 'nodal loads'))
  })
})

describe("CalculiX's export", () => {
  const STIFFNESS = '1 1  2.0000000000000e+00|1 2 -1.0000000000000e+00|2 2  3.0000000000000e+00'

  test('is mirrored', async () => {
    for (const options of [{}, { indexBase: 1 }]) expect(await rowsIn(STIFFNESS, options)).toBe('2,-1;-1,3')
    expect(await rowsIn(STIFFNESS, { symmetry: 'general' })).toBe('2,-1;0,3')
    expect(warn).not.toHaveBeenCalled()
  })

  test('is known by its .dof file, and checked against it', async () => {
    writeFileSync(join(folder, 'job.mas'), bytesOf('1 1 2.5|1 2 -1|2 2 3'))
    writeFileSync(join(folder, 'job.dof'), bytesOf('5.1|5.2|'))
    expect(toDense(await readMatrix(join(folder, 'job.mas'))).join(';')).toBe('2.5,-1;-1,3')
    writeFileSync(join(folder, 'job.dof'), bytesOf('5.1|5.2|5.3|'))
    await expect(readMatrix(join(folder, 'job.mas'))).rejects.toThrow(failure('MALFORMED_FILE', '3 unknowns'))
  })
})

describe('one triangle', () => {
  test.each([
    ['row,col,value|0,0,2|1,0,-1|1,1,3', '2,0;-1,3'],
    ['1 1 2|1 2 -1|2 2 3', '2,-1;0,3', { indexBase: 1 }],
    ['# size 2 x 2|0 1 5', '0,5;0,0'],
    ['id_1,id_2|0,1', '0,1;0,0'],
  ])('in %s is read with a warning, unless its symmetry is given', async (text, rows, options?) => {
    expect(await rowsIn(text, { ...options, symmetry: 'general' })).toBe(rows)
    expect(warn).not.toHaveBeenCalled()
    expect(await rowsIn(text, options)).toBe(rows)
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("symmetry: 'symmetric'"))
  })

  test.each(['csv', 'tsv', 'txt'])('that was written as .%s reads back without one', async (extension) => {
    const file = join(folder, `T.${extension}`)
    for (const rows of ['2,0;-1,3', '2,-1;0,3', '0,0,0;0,1.2345678901234e-10,0;0,0,1.2345678901234e-10']) {
      const T = fromDense(rows.split(';').map((row) => row.split(',').map(Number)))
      await writeMatrix(file, T)
      expect(await readMatrix(file)).toEqual(T)
    }
    expect(warn).not.toHaveBeenCalled()
  })
})
