export { default } from './commonjs/arrow.js'
