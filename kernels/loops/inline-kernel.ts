/* A kernel that is written in place goes to each thread as its source, and is compiled there on its own. */
import { describe } from '../../base/describe.ts'
import { InputError } from '../../base/errors.ts'

/** A kernel takes a node, or the two ends of a range, and then its `args`. */
export type KernelBody = (first: number, ...rest: unknown[]) => void

/** The options that hold a kernel which is written in place, and the parameters that it has in each. */
const PARAMETERS = { kernel: 'node, args', range: 'first, end, args' }

export type InlineOption = keyof typeof PARAMETERS

/**
 * The lower-case globals that a kernel may use. Any other is hidden from it: a variable of the caller's that is
 * called `name` or `length` would otherwise be taken for the page's own, with no error.
 */
const VISIBLE_GLOBALS = new Set([
  ...['globalThis', 'undefined', 'eval', 'isFinite', 'isNaN', 'parseFloat', 'parseInt'],
  ...['decodeURI', 'decodeURIComponent', 'encodeURI', 'encodeURIComponent', 'atob', 'btoa'],
  ...['console', 'crypto', 'performance', 'process', 'structuredClone'],
])

/** A count that Istanbul adds for coverage, such as `cov_1a2b().s[3]++`, in the forms of all its versions. */
const COUNTER = String.raw`(?<![\w$.])_*cov_[\w$]+(?:\(\))?\.(?:[sfb]|bT)(?:\[['"]?\d+['"]?\]){1,2}`
const COVERAGE_COUNT = new RegExp(String.raw`${COUNTER}\+\+|\+\+${COUNTER}`, 'g')

/** Where Istanbul keeps the operand of an `&&` or `||` while it counts whether that is true. */
const COVERAGE_OPERAND = /cov_\w+\(\)\.cov_\w+_temp\b/g

/** The names that Babel, TypeScript, esbuild, SWC and bundlers give to their helpers and to imports. */
const COMPILER_NAME = /^_|^(tslib|babelHelpers|regeneratorRuntime|import_)/

/** The source of a function, which must be able to stand alone. Its coverage counters stay behind, so it counts nothing. */
export function sourceOf(kernel: unknown, option: InlineOption = 'kernel'): string {
  const refuse = (found: string): never => {
    const message = `${option} must be a synchronous function (${PARAMETERS[option]}) => { ... }, but is ${found}.`
    throw new InputError('INVALID_OPTION', message, { option })
  }
  if (typeof kernel !== 'function') return refuse(describe(kernel))
  const source = Function.prototype.toString.call(kernel)
  if (/\{\s*\[native code\]\s*\}\s*$/.test(source)) refuse('bound or built in, and so has no source to send')
  if (/^class\b/.test(source)) refuse('a class')
  if (kernel.constructor.name !== 'Function') refuse('asynchronous or a generator')
  return source.replace(COVERAGE_COUNT, 'void 0').replace(COVERAGE_OPERAND, '__operand')
}

/** The function with this source, in strict mode, where a write that cannot be made is an error. */
export function compileKernel(source: string): KernelBody {
  const build = (expression: string): KernelBody =>
    // A variable that is declared after the return is never initialised, so any use of it throws. Compilers that
    // keep the names of functions wrap them in `__name`. `__operand` is the variable that `sourceOf` may use.
    new Function('__name', '__operand', `'use strict'; return ${expression}; ${hiddenGlobals(source)}`)(
      (f: unknown) => f,
    )
  try {
    return build(`(${source}\n)`)
  } catch (asExpression) {
    try {
      // The source of a method, `kernel(i, args) { ... }`, is valid only inside an object.
      return build(`Object.values({ ${source}\n })[0]`)
    } catch {
      const message = `The kernel cannot be compiled from its source (${asExpression}). Put it in a file, and give that as \`module\`.`
      throw new InputError('INVALID_OPTION', message, { option: 'kernel' }, { cause: asExpression })
    }
  }
}

/** If a kernel threw this because it uses a variable from outside itself, what to tell its author. */
export function outsideVariableAdvice(error: unknown): string | undefined {
  if (!(error instanceof ReferenceError)) return undefined
  // The wordings of V8 and SpiderMonkey, of JavaScriptCore, and of all three for a hidden global.
  const match = /^(\S+) is not defined|variable:? (\S+)$|access.* '(.+)' before/.exec(error.message)
  const name = match?.slice(1).find(Boolean)
  if (!name) return undefined
  const problem = `A kernel is sent to the threads as its source, so it cannot use '${name}' from outside itself.`
  const remedy = 'put the kernel in a file of its own, and give that as `module`'
  // A minifier gives a helper any name, so the other advice mentions helpers too.
  return COMPILER_NAME.test(name)
    ? `${problem} That looks like a helper or an import that a compiler added, as Babel does for an old target. Compile for a newer target, or ${remedy}. If it is data of your own, pass it in \`args\`.`
    : `${problem} Pass that in \`args\`. If it is a function, or a helper that a compiler added, ${remedy}.`
}

function hiddenGlobals(source: string): string {
  const words = new Set(source.match(/(?<![\w$])[a-z][\w$]*/g))
  const hidden = [...words].filter((word) => word in globalThis && !VISIBLE_GLOBALS.has(word))
  return hidden.length > 0 ? `let ${hidden.join(', ')}` : ''
}
