/* A program that was typed against a release's API reports still compiles. */
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { ROOT } from '../support/runtimes.ts'
import { ENTRY_POINTS, folderOf, recordOf, RELEASES } from './subjects.ts'

/** Lists of outcomes, to which a release may add. */
const OPEN_UNIONS = ['ErrorCode', 'Reason']

const importOf = (name) => `import(${JSON.stringify(ENTRY_POINTS[name])})`

/**
 * The declarations of a report, followed by statements that compile only if the present ones can stand in for them.
 * Classes have private members, so a mention of one means the present class, whose members are checked one by one.
 */
function programOf(release, name) {
  const exported = recordOf(release, 'exports')
  const [, report] = /```ts\n([^]*)```/.exec(
    readFileSync(join(folderOf(release), `api/${name}.api.md`), 'utf8').replaceAll('\r', ''),
  )
  // The compiler cannot compare two signatures that check a literal name. The old ones are taken without that check.
  const unchecked = report
    .replace('<const Name extends string>(name: Checked<Name>', '(name: string')
    .replaceAll('<const Precond>', '')
    .replaceAll(' & PreconditionerCheck<Precond>', '')
  const source = ts.createSourceFile('report.ts', unchecked, ts.ScriptTarget.Latest, true)
  const lines = [`declare const present: typeof ${importOf(name)}`]
  for (const statement of source.statements) {
    const text = statement.getText().replace(/^(export |declare )+/, '')
    const own = statement.name?.text
    const isExported = statement.getText().startsWith('export')
    const now = `${importOf(isExported ? name : 'sparseloom')}.${own}`
    const check = (value, type) => lines.push(`{ const ${own}Check: ${type} = ${value} }`)
    if (ts.isImportDeclaration(statement)) lines.push(text)
    else if (ts.isExportDeclaration(statement)) continue
    else if (ts.isClassDeclaration(statement)) {
      lines.push(
        `declare ${text.replace(`class ${own}`, `class Old${own}`).replace(/ extends (?!Error\b)(\w+)/, ' extends Old$1')}`,
      )
      if (own.endsWith('Resource')) continue
      lines.push(`type ${own} = ${now}`)
      check(`null! as ${own}`, `Old${own}`)
      if (exported[name].includes(own)) check(`present.${own}`, `Omit<typeof Old${own}, 'prototype'>`)
    } else if (OPEN_UNIONS.includes(own)) {
      lines.push(text.replace(own, `Old${own}`), `type ${own} = ${now}`)
      check(`null! as Old${own}`, own)
    } else {
      lines.push(`declare ${text}`)
      if (own === 'loops' || (isExported && ts.isFunctionDeclaration(statement)))
        check(`present.${own}`, `typeof ${own}`)
      else if (isExported && ts.isInterfaceDeclaration(statement))
        check(`null! as keyof ${own}`, `keyof ${now}`)
      else if (isExported) check(`null! as ${own}`, now)
    }
  }
  return `${lines.join('\n')}\nexport {}\n`
}

/** The compiler's complaints about some programs, which stand beside this file. */
function complaintsAbout(texts) {
  const files = new Map(texts.map((text, k) => [join(ROOT, `test/release/typed${k}.ts`), text]))
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile)
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT)
  const host = ts.createCompilerHost(options)
  host.readFile = (path) => files.get(path) ?? ts.sys.readFile(path)
  const settings = {
    ...options,
    rewriteRelativeImportExtensions: false,
    allowImportingTsExtensions: true,
    noEmit: true,
  }
  const program = ts.createProgram([...files.keys()], settings, host)
  return [...files.keys()].map((path) => {
    const file = program.getSourceFile(path)
    const found = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
    return found.map(
      ({ start, messageText }) =>
        `${file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line]}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
    )
  })
}

test('the present declarations can stand in for those of each release', () => {
  const programs = RELEASES.flatMap((release) =>
    Object.keys(recordOf(release, 'exports')).map((name) => programOf(release, name)),
  )
  const withLostOption = programs[0].replace('interface RuntimeOptions {', '$& readonly lost?: number;')
  const [lost, ...complaints] = complaintsAbout([withLostOption, ...programs])
  expect(complaints.flat()).toEqual([])
  expect(lost.join()).toContain('keyof RuntimeOptions')
})
