import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import ts from 'typescript-eslint'
import noImportCycles from './scripts/no-import-cycles.js'

/** A folder imports only from those before it. */
const layers = 'base matrix reorder gallery dag kernels runtime direct precond solvers api cli'.split(' ')

/** The only library files that may name Node's modules in an import. The rest ask base/platform.ts for them. */
const nodeFiles = ['runtime/cpu/thread.ts', 'runtime/mpi/launcher.ts', 'api/mpi.ts', 'cli/**']

const noNode = { regex: '^node:', message: 'Only the files named in eslint.config.js use Node modules.' }

function layerRules(layer, index) {
  const outside = [...layers.slice(index + 1), 'test', 'bench', 'examples']
  const upward = {
    regex: `^(\\.\\./)+(${outside.join('|')})/`,
    message: `${layer}/ imports only from the folders before it: ${layers.join(', ')}.`,
  }
  const forbid = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] })
  const files = [`${layer}/**/*.ts`]
  return [
    { files, rules: forbid(upward) },
    { files, ignores: nodeFiles, rules: forbid(upward, noNode) },
  ]
}

export default defineConfig(
  { ignores: ['dist', 'build', '**/*.generated.ts'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['examples/browser/**', 'test/browser/**'], languageOptions: { globals: globals.browser } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  layers.flatMap(layerRules),
  {
    files: layers.map((layer) => `${layer}/**/*.ts`),
    plugins: { local: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: { 'local/no-import-cycles': 'error' },
  },
)
