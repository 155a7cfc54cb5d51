/** Whether a type of string is one known text, such as 'ilu0', and not `string` or a pattern. */
export type IsLiteral<Text extends string> = Record<never, never> extends Record<Text, true> ? false : true
