/* An ESLint rule: no file may import itself through others. Imports of types and lazy imports count too. */
import { existsSync, readFileSync } from 'node:fs'
import { dirname, relative, resolve } from 'node:path'
import ts from 'typescript'

const importsByFile = new Map()

function importsOf(file) {
  if (!importsByFile.has(file)) {
    const names = existsSync(file) ? ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles : []
    const local = names.map(({ fileName }) => fileName).filter((name) => name.startsWith('.'))
    const paths = local.map((name) => resolve(dirname(file), name.endsWith('.ts') ? name : `${name}.ts`))
    importsByFile.set(file, paths)
  }
  return importsByFile.get(file)
}

/** A chain of imports from `from` to `target`, if there is one. */
function chainTo(target, from, seen) {
  for (const next of importsOf(from)) {
    if (next === target) return [from, target]
    if (seen.has(next)) continue
    const chain = chainTo(target, next, seen.add(next))
    if (chain) return [from, ...chain]
  }
  return undefined
}

export default {
  create: (context) => ({
    Program(node) {
      const chain = chainTo(context.filename, context.filename, new Set())
      if (!chain) return
      const names = chain.map((file) => relative(context.cwd, file))
      context.report({ node, message: `These files import each other in a circle: ${names.join(' -> ')}.` })
    },
  }),
}
