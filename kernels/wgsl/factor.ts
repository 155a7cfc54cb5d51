import type { CsrMatrix, Pattern } from '../../matrix/csr.ts'
import { diagonalIndex } from '../../matrix/structure.ts'
import { type FactorKind, pivotError } from '../factorization.ts'
import { awaited, type DeviceLoop, literal, type Names, type RowCode } from './code.ts'
import type { PatternCode } from './pattern.ts'

/** A pivot under this share of the diagonal entry it came from is rounding error in single precision. */
export const PIVOT_TOLERANCE = 1e-7

/** Two lists with more entries than this between them meet by binary search, not by a merge (Freire et al.). */
export const MERGE_LIMIT = 128

/** The loop iterations of one entry's merge, for each entry of its row. */
const MERGE_STEP = 3

export interface FactorSpec {
  readonly kind: FactorKind
  readonly pattern: Pattern
  readonly input: object
  readonly output: object
  /** IC(0) puts L^T above the diagonal, and not zeros. */
  readonly mirrors: boolean
}

/**
 * ILU(0) or IC(0), with each entry computed whole from the entries that it depends on. So a row's lanes share
 * nothing but flags, and a row that was given up can be taken again.
 */
export function factorOnDevice(spec: FactorSpec): DeviceLoop {
  const { rowPtr, colIdx } = spec.pattern
  return {
    code: (names, fine) => factorCode(names, spec, fine !== undefined),
    terms: (row, polls) => (polls ? rowPtr[row + 1] - rowPtr[row] : 0),
    iterations(row) {
      const length = rowPtr[row + 1] - rowPtr[row]
      return length * (MERGE_STEP * Math.min(length, MERGE_LIMIT) + 1)
    },
    extraFlags: () => colIdx.length,
  }
}

/** The kernel writes zero for a pivot that fails. This finds the first. */
export function verifyFactors(kind: FactorKind, factors: CsrMatrix): void {
  diagonalIndex(factors).forEach((entry, row) => {
    const pivot = factors.values[entry]
    if (pivot === 0 || !Number.isFinite(pivot)) throw pivotError(kind, row, pivot)
  })
}

function factorCode(
  names: Names,
  { kind, pattern, mirrors, ...arrays }: FactorSpec,
  polls: boolean,
): RowCode {
  const isCholesky = kind === 'ic0'
  const [P, input, output] = [names.pattern(pattern), names.array(arrays.input), names.array(arrays.output)]
  // Row j of L is column j of L^T.
  const columns = isCholesky ? P : names.pattern(pattern, true)
  const need = (name: string, entry: string): string =>
    polls ? awaited(name, `${P.rows} + ${entry}`) : `let ${name} = ${output}[${entry}];`
  const mirror = `
    var twin = ${P.split('j')};
    let stop = ${P.end('j')};
    let isFar = stop - twin > ${MERGE_LIMIT}u;
    while (twin < stop && ${P.col('twin')} < row) { ${advance(P, 'twin', 'stop', 'row', 'isFar')} }
    if (twin < stop && ${P.col('twin')} == row) { ${output}[twin] = rest; } else { rest = 0.0; }`
  return {
    gather: `
      let first = ${P.first('row')};
      let diagonal = ${P.split('row')};
      for (; first + cursor < ${isCholesky ? 'diagonal + 1u' : P.end('row')}; cursor += lanes) {
        let entry = first + cursor;
        ${polls ? `if (peek(${P.rows} + entry) != 0u) { continue; }` : ''}
        let j = ${P.col('entry')};
        var divisor = 1.0;
        if (j < row) { ${need('pivot', P.split('j'))} divisor = pivot; }
        let original = ${input}[entry];
        var rest = original;
        var own = first;
        var other = ${columns.first('j')};
        let ownEnd = min(entry, diagonal);
        let otherEnd = ${columns.split('j')};
        let isLong = ownEnd - own + otherEnd - other > ${MERGE_LIMIT}u;
        while (own < ownEnd && other < otherEnd) {
          let p = ${P.col('own')};
          let q = ${columns.col('other')};
          if (p < q) { ${advance(P, 'own', 'ownEnd', 'q', 'isLong')} continue; }
          if (q < p) { ${advance(columns, 'other', 'otherEnd', 'p', 'isLong')} continue; }
          ${need('left', 'own')}
          ${need('above', columns.source('other'))}
          rest -= left * above;
          own++;
          other++;
        }
        rest /= divisor;
        if (j == row) {
          let isSound = ${isCholesky ? 'rest' : 'abs(rest)'} > ${literal(PIVOT_TOLERANCE)} * abs(original);
          rest = select(0.0, ${isCholesky ? 'sqrt(abs(rest))' : 'rest'}, isSound);
        }
        ${isCholesky && mirrors ? `if (j < row) { ${mirror} }` : ''}
        ${output}[entry] = rest;
        ${polls ? `publish(${P.rows} + entry, rest);` : ''}
      }`,
    finish: `
      ${isCholesky && !mirrors ? `for (var entry = ${P.split('row')} + 1u; entry < ${P.end('row')}; entry++) { ${output}[entry] = 0.0; }` : ''}
      ${polls ? 'publish(row, 0.0);' : ''}`,
  }
}

/** Moves `at` on by one entry or, if `isLong`, to the first before `end` whose column is at least `col`. */
export function advance(P: PatternCode, at: string, end: string, col: string, isLong: string): string {
  return `var high = select(${at} + 1u, ${end}, ${isLong});
    while (high - ${at} > 1u) {
      let middle = ${at} + (high - ${at}) / 2u;
      if (${P.col('middle')} < ${col}) { ${at} = middle; } else { high = middle; }
    }
    ${at} = high;`
}
