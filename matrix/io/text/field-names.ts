/** For the row, the column and the value: names that mean nothing else, and letters that often do. */
export const FIELD_NAMES = [
  { clear: /^(i|r|rows?|row(id|idx|ind|index|no|num|number)|irow)$/, letters: undefined },
  { clear: /^(j|col(umn)?(s|id|idx|ind|index|no|num|number)?|[ij]col)$/, letters: /^c$/ },
  { clear: /^(aij|val(ue)?s?|data|entry|weight)$/, letters: /^[avx]$/ },
]

/** Whether a heading may name one of the three. */
export function isFieldName(heading: string): boolean {
  return FIELD_NAMES.some(({ clear, letters }) => clear.test(heading) || letters?.test(heading))
}
