import { defineConfig } from 'vitest/config'

const LONG = 'test/**/*.long.test.ts'

/** These replace modules or change what a module holds, so each needs a process of its own. */
const ISOLATED = [
  'test/runtime/{passes,tuning,contention}.test.ts',
  'test/api/hosted.test.ts',
  'test/matrix/binary.test.ts',
]

export default defineConfig({
  test: {
    testTimeout: 60_000,
    maxWorkers: '100%',
    env: { SPARSELOOM_POISON: '1' },
    projects: [
      // Loading and warming the library anew for each file would take half of the time.
      {
        extends: true,
        test: { name: 'short', include: ['test/**/*.test.ts'], exclude: [LONG, ...ISOLATED], isolate: false },
      },
      { extends: true, test: { name: 'isolated', include: ISOLATED } },
      { extends: true, test: { name: 'long', include: [LONG], testTimeout: 180_000 } },
    ],
  },
})
