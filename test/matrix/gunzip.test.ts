import { gzipSync } from 'node:zlib'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { readMatrix } from '../../matrix/io/files.ts'
import { gunzip, gunzipByMembers } from '../../matrix/io/gunzip.ts'
import { toDense } from './dense.ts'
import { DENSE, inChunks, MARKET, scipyMembers, tar, zip } from './samples.ts'

afterEach(() => vi.unstubAllGlobals())

/** As a browser has it, whichever version of Node runs the test: any byte after the first member is an error. */
function useStrictDecoder(members: Buffer[], contents: Buffer[]) {
  vi.stubGlobal('DecompressionStream', function () {
    const chunks = []
    return new TransformStream({
      transform: (chunk) => void chunks.push(chunk),
      async flush(controller) {
        const bytes = Buffer.concat(chunks)
        const k = members.findIndex((member) => bytes.subarray(0, member.length).equals(member))
        if (k >= 0) controller.enqueue(contents[k].subarray(0, 3))
        await new Promise(setImmediate)
        if (k < 0 || bytes.length > members[k].length) throw new TypeError('not one member')
        controller.enqueue(contents[k].subarray(3))
      },
    })
  })
}

// The second member is stored, and holds what looks like the start of another.
const CONTENTS = ['first member, ', '\x1f\x8b\x08\0 second', ''].map((text) => Buffer.from(text, 'latin1'))
const MEMBERS = CONTENTS.map((content) => gzipSync(content, { level: 0 }))

describe.each([gunzip, gunzipByMembers].map((unpack) => [unpack.name, unpack]))('%s', (_, unpack) => {
  async function contentOf(...parts: Buffer[]) {
    useStrictDecoder(MEMBERS, CONTENTS)
    const chunks = []
    for await (const chunk of unpack(inChunks(Buffer.concat(parts), 5))) chunks.push(Buffer.from(chunk))
    return Buffer.concat(chunks)
  }

  test.each([1, 2, 3])('reads %i members, with or without padding', async (count) => {
    for (const zeros of [0, 1, 512])
      expect(await contentOf(...MEMBERS.slice(0, count), Buffer.alloc(zeros))).toEqual(
        Buffer.concat(CONTENTS.slice(0, count)),
      )
  })

  test('refuses a later member that is cut short or damaged', async () => {
    const damaged = Buffer.from(MEMBERS[1])
    damaged[20] ^= 1
    await expect(contentOf(MEMBERS[0], MEMBERS[1].subarray(0, -6))).rejects.toThrow()
    await expect(contentOf(MEMBERS[0], damaged)).rejects.toThrow()
  })
})

test('a web stream needs no iterator', async () => {
  const archive = gzipSync(tar({ name: 'm/m.mtx', text: MARKET }))
  for (const bytes of [MARKET, Buffer.concat([archive, Buffer.alloc(700)]), zip(scipyMembers('csr'))]) {
    const stream = Object.assign(new Response(bytes).body, { [Symbol.asyncIterator]: undefined })
    expect(toDense(await readMatrix(stream))).toEqual(DENSE)
  }
})
