/* Checks that the API reports in docs/api match the built declarations, or with --update writes them anew. */
import { rollUpDeclarations } from './build/declarations.ts'

rollUpDeclarations(process.argv.includes('--update') ? 'update' : 'check')
