/* The same as CommonJS. The check makes exercise.cjs from exercise.js. */
const { exercise } = require('./exercise.cjs')

exercise({ ...require('sparseloom'), ...require('sparseloom/hosted'), ...require('sparseloom/sync') }).then(
  console.log,
)
