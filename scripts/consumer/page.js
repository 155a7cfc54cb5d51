/* For a browser. It tells the server how it went. */
import { exercise } from './exercise.js'
import * as library from './library.js'

exercise(library)
  .catch((error) => `${error}\n${error.stack}`)
  .then((outcome) => fetch('/report', { method: 'POST', body: JSON.stringify(outcome) }))
