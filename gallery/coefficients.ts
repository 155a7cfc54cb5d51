import { seededField } from '../base/random.ts'

/** The material coefficient of each numbered edge or element: 1, or with a seed uniform in [0.5, 1.5). */
export function coefficients(seed: number | undefined): (part: number) => number {
  if (seed === undefined) return () => 1
  const random = seededField(seed)
  return (part) => 0.5 + random(part)
}
