import { transpose } from '../../../matrix/structure.ts'
import type { Coarsening } from '../level.ts'
import { cljp } from './cljp.ts'
import { dependenceOf } from './dependence.ts'
import { interpolate, type Interpolation } from './interpolation.ts'
import { rugeStuben } from './ruge-stuben.ts'

const SPLITTINGS = { 'ruge-stuben': rugeStuben, cljp }

/** Coarsening that keeps some of the points, and interpolates the others from them. */
export function classical(name: keyof typeof SPLITTINGS, how: Interpolation, threshold: number): Coarsening {
  return (level) => {
    const S = dependenceOf(level.A, level.diagonal, threshold)
    const P = interpolate(level, S, SPLITTINGS[name](S), how)
    return { P, R: transpose(P) }
  }
}
