import { bicgstab } from './bicgstab.ts'
import { cg } from './cg.ts'
import { gmres } from './gmres.ts'
import type { Method, System } from './method.ts'
import { minres } from './minres.ts'
import { pipelinedBicgstab } from './pipelined-bicgstab.ts'
import { pipelinedCg } from './pipelined-cg.ts'
import { pipelinedGmres } from './pipelined-gmres.ts'
import { sor } from './sor.ts'

export interface MethodEntry {
  create(system: System, options: { restart: number; omega: number; sweeps: number }): Method
  readonly needsSymmetry?: boolean
  /** It sweeps over the matrix itself, and takes no preconditioner. */
  readonly isStationary?: boolean
}

export type MethodName =
  | 'cg'
  | 'gmres'
  | 'bicgstab'
  | 'fgmres'
  | 'minres'
  | 'pipelined-cg'
  | 'pipelined-bicgstab'
  | 'pipelined-gmres'
  | 'gauss-seidel'
  | 'sor'

export const METHODS: Record<MethodName, MethodEntry> = {
  cg: { create: cg, needsSymmetry: true },
  gmres: { create: gmres },
  bicgstab: { create: bicgstab },
  fgmres: { create: (system, { restart }) => gmres(system, { restart, isFlexible: true }) },
  minres: { create: minres, needsSymmetry: true },
  'pipelined-cg': { create: pipelinedCg, needsSymmetry: true },
  'pipelined-bicgstab': { create: pipelinedBicgstab },
  'pipelined-gmres': { create: pipelinedGmres },
  'gauss-seidel': { create: (system, { sweeps }) => sor(system, { sweeps, omega: 1 }), isStationary: true },
  sor: { create: sor, isStationary: true },
}
