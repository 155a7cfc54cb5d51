/* The public loops. Each is `recorded`, so that a hosted runtime can take it. */
import { recorded } from '../loop.ts'
import { axpby as axpbyLoop } from './axpby.ts'
import { custom as customLoop } from './custom.ts'
import { gaussSeidel as gaussSeidelLoop } from './gauss-seidel.ts'
import { ic0 as ic0Loop, ilu0 as ilu0Loop, scale as scaleLoop } from './rewrite.ts'
import { dot as dotLoop, norm as normLoop } from './reductions.ts'
import { scalar as scalarLoop } from './scalar.ts'
import { spmv as spmvLoop } from './spmv.ts'
import { trsv as trsvLoop } from './trsv.ts'

export const axpby = recorded('axpby', axpbyLoop)
export const custom = recorded('custom', customLoop)
export const dot = recorded('dot', dotLoop)
export const gaussSeidel = recorded('gaussSeidel', gaussSeidelLoop)
export const ic0 = recorded('ic0', ic0Loop)
export const ilu0 = recorded('ilu0', ilu0Loop)
export const norm = recorded('norm', normLoop)
export const scalar = recorded('scalar', scalarLoop)
export const scale = recorded('scale', scaleLoop)
export const spmv = recorded('spmv', spmvLoop)
export const trsv = recorded('trsv', trsvLoop)
