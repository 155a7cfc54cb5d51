/* What the compiler and an editor know of the public surface. */
import { join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { galleryFamilies } from '../../gallery/index.ts'
import { strategies } from '../../index.ts'
import { FAMILIES } from '../../precond/index.ts'
import { ROOT } from '../support/runtimes.ts'

const ENTRIES = ['index.ts', 'api/hosted/index.ts', 'api/sync/index.ts', 'api/mpi.ts']

const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile)
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT)
const program = ts.createProgram(
  ENTRIES.map((entry) => join(ROOT, entry)),
  options,
)
const checker = program.getTypeChecker()

const exportsOf = (module) =>
  checker
    .getExportsOfModule(module)
    .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol))
const entryOf = (file) => exportsOf(checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, file))))
const typeNamed = (name) =>
  checker.getDeclaredTypeOfSymbol(entryOf('index.ts').find((symbol) => symbol.name === name))
const namesIn = (union) =>
  typeNamed(union)
    .types.map(({ value }) => value)
    .sort()

test('the types name exactly the strategies, the gallery problems, and the preconditioners with their options', () => {
  expect(namesIn('StrategyName')).toEqual(
    strategies()
      .map(({ name }) => name)
      .sort(),
  )
  expect(namesIn('GalleryFamilyName')).toEqual(galleryFamilies.map(({ name }) => name).sort())
  const typed = typeNamed('PreconditionerOptions')
    .getProperties()
    .map((family) => [
      family.name,
      checker
        .getTypeOfSymbol(family)
        .getProperties()
        .map(({ name }) => name)
        .sort(),
    ])
  const known = Object.entries(FAMILIES).map(([name, family]) => [name, [...family.options].sort()])
  expect(Object.fromEntries(typed)).toEqual(Object.fromEntries(known))
})

test('every export has a doc comment', () => {
  const symbols = ENTRIES.flatMap(entryOf).flatMap((symbol) =>
    symbol.flags & ts.SymbolFlags.Module ? exportsOf(symbol) : symbol,
  )
  expect(
    symbols.filter((symbol) => symbol.getDocumentationComment(checker).length === 0).map(({ name }) => name),
  ).toEqual([])
})
