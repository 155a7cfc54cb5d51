/* For Node, Bun and Deno, as it is or bundled. It must exit by itself. */
import { exercise } from './exercise.js'
import * as library from './library.js'

exercise(library).then(console.log)
