/* A kernel that is the default export of a module of the user's. */
import { InputError } from '../../base/errors.ts'
import { importUnbundled, isNode, nodeModule } from '../../base/platform.ts'
import type { KernelBody } from '../../kernels/loops/inline-kernel.ts'

/** A `#!` line, comments and white space, and then the directive. */
const USE_STRICT = /^(#!.*\n)?(\s|\/\/.*\n|\/\*([^*]|\*(?!\/))*\*\/)*(['"])use strict\4/

export async function importKernel(url: string): Promise<KernelBody> {
  const module = await importUnbundled<{ default?: unknown }>(url).catch((cause: unknown) => {
    const reason = cause instanceof Error ? cause.message : String(cause)
    throw new InputError(
      'INVALID_ARGUMENT',
      `The kernel ${url} cannot be loaded: ${reason}`,
      { file: url },
      { cause },
    )
  })
  const body = module.default
  if (typeof body === 'function' && body.constructor.name !== 'AsyncFunction') return body as KernelBody
  const message = `The default export of ${url} must be a synchronous function (node, args) => { ... }.`
  throw new InputError('INVALID_ARGUMENT', message, { file: url })
}

/**
 * Whether a kernel may be in sloppy mode, where a write to a frozen object is ignored. A function does not tell on
 * every engine, so this also looks for a CommonJS file that exports it and does not begin with 'use strict'.
 */
export async function mayBeSloppy(body: KernelBody, url: string): Promise<boolean> {
  if (Object.hasOwn(body, 'caller')) return true
  if (!isNode() || !url.startsWith('file:')) return false
  const [{ createRequire }, { readFileSync }] = await Promise.all([nodeModule('module'), nodeModule('fs')])
  const isSloppy = (file: string): boolean => {
    try {
      return !USE_STRICT.test(readFileSync(file, 'utf8'))
    } catch {
      return true
    }
  }
  const loaded = Object.entries(createRequire(url).cache)
  return loaded.some(([file, module]) => isExportedAs(body, module?.exports) && isSloppy(file))
}

/** The exports may be those of any package, so this calls no getter, and does not go through data. */
function isExportedAs(body: KernelBody, exports: unknown): boolean {
  if (exports === body) return true
  if (Object(exports) !== exports || Array.isArray(exports) || ArrayBuffer.isView(exports)) return false
  return Object.values(Object.getOwnPropertyDescriptors(exports)).some(({ value }) => value === body)
}
