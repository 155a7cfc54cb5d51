import { expect, test } from 'vitest'
import { ints } from '../../kernels/arena.ts'
import { stealingProgram } from '../../runtime/cpu/stealing.ts'
import { Engine } from '../../runtime/engine.ts'
import { Pacer } from '../../runtime/pacer.ts'

const section = (id, ...bytes) => [id, bytes.length, ...bytes]
const name = (text) => [text.length, ...Buffer.from(text)]

/** Exports `sum(args, node, thread)`: a[node] += a[node >> 1] + 1, where `a` is the integers at `args`. */
function sumModule() {
  const [get, constant, add, shiftLeft, shiftRight] = [0x20, 0x41, 0x6a, 0x74, 0x76]
  const own = [get, 0, get, 1, constant, 2, shiftLeft, add]
  const parent = [get, 0, get, 1, constant, 1, shiftRight, constant, 2, shiftLeft, add]
  const [load, store] = [0x28, 0x36].map((op) => [op, 2, 0])
  const body = [0, ...own, ...own, ...load, ...parent, ...load, add, constant, 1, add, ...store, 0x0b]
  return new WebAssembly.Module(
    Uint8Array.from([
      ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      ...section(1, 1, 0x60, 3, 0x7f, 0x7f, 0x7f, 0),
      ...section(2, 1, ...name('env'), ...name('memory'), 2, 3, 1, 0x80, 0x80, 4),
      ...section(3, 1, 0),
      ...section(7, 1, ...name('sum'), 0, 0),
      ...section(10, 1, body.length, ...body),
    ]),
  )
}

test.each([1, 2, 5])('%i threads run the export of a second module down a binary tree', async (threads) => {
  const size = 50_000
  const engine = await Engine.create({ threads })
  await engine.borrow(async (scope) => {
    const depth = ints(scope, size)
    const kernel = await engine.team.load({ module: sumModule(), name: 'sum', args: depth.byteOffset })
    const graph = {
      size,
      predPtr: Int32Array.from({ length: size + 1 }, (_, node) => Math.max(0, node - 1)),
      preds: Int32Array.from({ length: size - 1 }, (_, edge) => (edge + 1) >> 1),
      cost: new Float32Array(size).fill(100),
      kernel,
    }
    const program = stealingProgram(scope, graph, threads)
    for (let run = 0; run < 6; run++) {
      depth.fill(0)
      await engine.team.run(program, run % 2 ? { pacer: new Pacer() } : undefined)
      expect(depth.findIndex((found, node) => found !== 33 - Math.clz32(node))).toBe(-1)
    }
  })
  await engine.close()
})
