import type { Pattern } from '../../matrix/csr.ts'
import type { SpmvFormat } from '../../matrix/formats/index.ts'
import { type DeviceLoop, type Launch, literal, type Names } from './code.ts'
import { type DeviceLayout, deviceLayoutOf, formatProduct, placement } from './formats.ts'
import { PRODUCT_LANES, rowBlocks, STAGED_ENTRIES } from './pattern.ts'

export interface ProductSpec {
  readonly pattern: Pattern
  readonly values: object
  readonly x: object
  readonly y: object
}

export const STAGING = `var<workgroup> staged: array<f32, ${STAGED_ENTRIES}>;`

/** The head of an entry point in which `local`, `group.x` and `groups.x` are known. */
export const MAIN = `@compute @workgroup_size(${PRODUCT_LANES})
fn main(
  @builtin(local_invocation_index) local: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
)`

/**
 * CSR-adaptive (Greathouse and Daga, as described by Rupp et al. 2016b). A block of short rows is streamed through
 * workgroup memory, and a long row is shared by the whole workgroup. `then` runs for each row `i` that is done.
 */
export function adaptiveProduct(names: Names, { pattern, values, x, y }: ProductSpec, then = ''): string {
  const P = names.pattern(pattern)
  const term = `${names.array(values)}[entry] * ${names.array(x)}[${P.col('entry')}]`
  return `
    for (var block = group.x; block < ${P.blockCount}; block += groups.x) {
      let top = ${P.block('block')};
      let bottom = ${P.block('block + 1u')};
      let start = ${P.first('top')};
      let stop = ${P.first('bottom')};
      let isLong = stop - start > ${STAGED_ENTRIES}u;
      var part = 0.0;
      for (var entry = start + local; entry < stop; entry += ${PRODUCT_LANES}u) {
        if (isLong) { part += ${term}; } else { staged[entry - start] = ${term}; }
      }
      if (isLong) { staged[local] = part; }
      workgroupBarrier();
      let i = top + local;
      if (i < bottom) {
        var total = 0.0;
        let end = select(${P.end('i')} - start, ${PRODUCT_LANES}u, isLong);
        for (var k = ${P.first('i')} - start; k < end; k++) { total += staged[k]; }
        ${names.array(y)}[i] = total;
        ${then}
      }
      workgroupBarrier();
    }`
}

/** The workgroups that a product can use, in a layout or by CSR-adaptive. */
export function productGroups(pattern: Pattern, layout?: DeviceLayout): number {
  return layout ? Math.ceil(layout.rows / PRODUCT_LANES) : rowBlocks(pattern).length - 1
}

/** The shader that fills the buffer of a layout. */
export function packingLaunch(names: Names, layout: DeviceLayout, from: object, to: object): Launch {
  const groups = Math.max(1, Math.ceil(layout.slot.length / PRODUCT_LANES))
  return { code: `${MAIN} {${placement(names, layout, from, to)}\n}`, groups }
}

/** y = A x. Under `auto` it reads plain rows if it shares a shader with other loops. */
export function productOnDevice(spec: ProductSpec, format: SpmvFormat = 'auto'): DeviceLoop {
  return {
    ...overRows(spec, (names) => `${names.array(spec.y)}[row] = sum;`),
    staysAlone: format !== 'auto' && format !== 'csr',
    alone(names) {
      const { pattern, values } = spec
      const layout = deviceLayoutOf(pattern, format)
      const body = layout
        ? formatProduct(names, layout, { ...spec, values: layout })
        : adaptiveProduct(names, spec)
      return {
        code: `${STAGING}\n${MAIN} {${body}\n}`,
        groups: productGroups(pattern, layout),
        packing: layout && { values, launch: (own) => packingLaunch(own, layout, values, layout) },
      }
    },
  }
}

/** One sweep of SOR on A x = b. */
export function relaxationOnDevice(spec: Omit<ProductSpec, 'y'> & { b: object; omega: number }): DeviceLoop {
  return overRows(spec, (names) => {
    const pivot = `${names.array(spec.values)}[${names.pattern(spec.pattern).split('row')}]`
    return `${names.array(spec.x)}[row] += ${literal(spec.omega)} * (${names.array(spec.b)}[row] - sum) / ${pivot};`
  })
}

/** A loop that finishes each row from its part of A x. */
function overRows(
  { pattern, values, x }: Omit<ProductSpec, 'y'>,
  finish: (names: Names) => string,
): DeviceLoop {
  return {
    terms: (row) => pattern.rowPtr[row + 1] - pattern.rowPtr[row],
    code(names) {
      const P = names.pattern(pattern)
      const gather = `for (var entry = ${P.first('row')} + cursor; entry < ${P.end('row')}; entry += lanes) {
        sum += ${names.array(values)}[entry] * ${names.array(x)}[${P.col('entry')}];
      }`
      return { gather, finish: finish(names) }
    },
  }
}
