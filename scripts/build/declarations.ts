/* Rolls the declarations of each entry point into one file, which holds only what the public surface names. */
import { copyFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor'

const ENTRIES = {
  sparseloom: 'dist/index.d.ts',
  hosted: 'dist/api/hosted/index.d.ts',
  sync: 'dist/api/sync/index.d.ts',
  mpi: 'dist/api/mpi.d.ts',
}

/** What to do with the API reports in docs/api. */
type Reports = 'update' | 'check'

function configOf(name: string, entry: string, reports?: Reports): ExtractorConfig {
  const [quiet, loud] = [{ logLevel: ExtractorLogLevel.None }, { logLevel: ExtractorLogLevel.Error }]
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: resolve(entry),
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { extends: './tsconfig.json', include: [], files: [entry] } },
      dtsRollup: { enabled: true, untrimmedFilePath: resolve(`dist/types/${name}.d.ts`) },
      apiReport: {
        enabled: reports !== undefined,
        reportFileName: name,
        reportFolder: resolve('docs/api'),
        reportTempFolder: resolve('build/api'),
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: loud },
        extractorMessageReporting: { default: quiet },
      },
    },
  })
}

export function rollUpDeclarations(reports?: Reports): void {
  for (const [name, entry] of Object.entries(ENTRIES)) {
    const { succeeded, apiReportChanged } = Extractor.invoke(configOf(name, entry, reports), {
      localBuild: reports === 'update',
      printApiReportDiff: reports === 'check',
      messageCallback: (message) => void (message.handled = message.logLevel === ExtractorLogLevel.Info),
    })
    if (reports === 'check' && apiReportChanged)
      console.error('The public surface has changed. If that is meant: npm run api')
    if (succeeded) copyFileSync(`dist/types/${name}.d.ts`, `dist/types/${name}.d.cts`)
    else process.exitCode = 1
  }
}
