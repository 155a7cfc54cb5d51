// Prints the time and peak memory of a first factorisation and solve, of the system in this folder: factor.js THREADS
import { readFileSync } from 'node:fs'
import { factor } from 'sparseloom'
import { peakBytes } from './peak.js'

function read(file, type) {
  const { buffer, byteOffset, length } = readFileSync(file)
  return new type(buffer, byteOffset, length / type.BYTES_PER_ELEMENT)
}

const [rowPtr, colIdx] = [read('rowPtr', Int32Array), read('colIdx', Int32Array)]
const [values, b] = [read('values', Float64Array), read('b', Float64Array)]
const before = process.memoryUsage.rss()
const start = performance.now()
const F = await factor(
  { rows: b.length, cols: b.length, rowPtr, colIdx, values },
  { threads: Number(process.argv[2]) },
)
await F.solve(b)
console.log(JSON.stringify({ ms: performance.now() - start, peakBytes: peakBytes() - before }))
