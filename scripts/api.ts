/*
 * Rolls the declarations of each entry point into one file, which holds only what the public surface names.
 * With --update it also writes the API reports in docs/api; with --check it fails if they are out of date.
 */
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor'

const ENTRIES = {
  sparseloom: 'dist/index.d.ts',
  hosted: 'dist/api/hosted/index.d.ts',
  mpi: 'dist/api/mpi.d.ts',
}

const { update = false, check = false } = parseArgs({
  options: { update: { type: 'boolean' }, check: { type: 'boolean' } },
}).values

function configOf(name: string, entry: string): ExtractorConfig {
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
        enabled: update || check,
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

for (const [name, entry] of Object.entries(ENTRIES)) {
  const { succeeded, apiReportChanged } = Extractor.invoke(configOf(name, entry), {
    localBuild: update,
    printApiReportDiff: check,
    messageCallback: (message) => void (message.handled = message.logLevel === ExtractorLogLevel.Info),
  })
  if (check && apiReportChanged)
    console.error('The public surface has changed. If that is meant: npm run api')
  if (!succeeded) process.exitCode = 1
}
