import type { Triangle } from '../triangle.ts'
import type { Front } from './fronts.ts'

/** Appends what lies beyond pivot p of a front, in its row or its column, as a line. Zeros are left out. */
export function storeLine(triangle: Triangle, line: number, front: Front, p: number, isRow: boolean): void {
  const { values: F, size } = front
  const [names, stride] = [isRow ? front.cols : front.rows, isRow ? 1 : size]
  triangle.reserve(line, size - p - 1)
  const { ptr, idx, values } = triangle
  let slot = ptr[line]
  for (let k = p + 1, at = p * size + p + stride; k < size; k++, at += stride) {
    if (F[at] === 0) continue
    idx[slot] = names[k]
    values[slot++] = F[at]
  }
  ptr[line + 1] = slot
}
