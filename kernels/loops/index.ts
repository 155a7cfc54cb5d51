/* The public loops. Each is `recorded`, so that a hosted runtime can take it. */
import { recorded } from '../loop.ts'
import { axpby as axpbyLoop } from './axpby.ts'
import { custom as customLoop } from './custom.ts'
import { gaussSeidel as gaussSeidelLoop } from './gauss-seidel.ts'
import { map as mapLoop, scalar as scalarLoop } from './map.ts'
import { ic0 as ic0Loop, ilu0 as ilu0Loop, scale as scaleLoop } from './rewrite.ts'
import { dot as dotLoop, norm as normLoop } from './reductions.ts'
import { repeat as repeatLoop } from './repeat.ts'
import { spmv as spmvLoop } from './spmv.ts'
import { trsv as trsvLoop } from './trsv.ts'

/** z = a x + b y. Without z, the result replaces y. */
export const axpby = recorded('axpby', ['a', 'x', 'b', 'y', 'z'], axpbyLoop)
/** The caller's own kernel, called once for each node of a graph, or for each range of independent rows. */
export const custom = recorded('custom', ['options'], customLoop)
/** result[0] = x . y */
export const dot = recorded('dot', ['x', 'y', 'result'], dotLoop)
/** Sweeps of Gauss-Seidel or SOR on A x = b, which improve x in place. */
export const gaussSeidel = recorded('gaussSeidel', ['A', 'b', 'x', 'options'], gaussSeidelLoop)
/** Incomplete Cholesky: L L^T = A on the pattern of A's lower triangle. */
export const ic0 = recorded('ic0', ['A', 'L'], ic0Loop)
/** Incomplete LU: L U = A on the pattern, with both factors in one matrix. */
export const ilu0 = recorded('ilu0', ['A', 'LU'], ilu0Loop)
/** z[i] = a formula of the elements i of some vectors, as in `map(z, 'x + 0.7 * r / d', { x, r, d })`. */
export const map = recorded('map', ['z', 'formula', 'variables'], mapLoop)
/** result[0] = |x|, the 2-norm. */
export const norm = recorded('norm', ['x', 'result'], normLoop)
/** A list of loops, run a number of times or until a condition holds. */
export const repeat = recorded('repeat', ['body', 'options'], repeatLoop)
/** result[0] = a formula of one-element vectors, as in `scalar(alpha, 'rho / pq', { rho, pq })`. */
export const scalar = recorded('scalar', ['result', 'formula', 'variables'], scalarLoop)
/** B = D A D, for the diagonal matrix D of a vector. */
export const scale = recorded('scale', ['A', 'd', 'B'], scaleLoop)
/** y = A x */
export const spmv = recorded('spmv', ['A', 'x', 'y', 'options'], spmvLoop)
/** x = T^-1 b, for a triangle T of a matrix. */
export const trsv = recorded('trsv', ['A', 'b', 'x', 'options'], trsvLoop)
