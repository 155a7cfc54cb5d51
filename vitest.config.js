import { defineConfig } from 'vitest/config'

const LONG = 'test/**/*.long.test.ts'

export default defineConfig({
  test: {
    testTimeout: 60_000,
    maxWorkers: '100%',
    env: { SPARSELOOM_POISON: '1' },
    projects: [
      { extends: true, test: { name: 'short', include: ['test/**/*.test.ts'], exclude: [LONG] } },
      { extends: true, test: { name: 'long', include: [LONG], testTimeout: 180_000 } },
    ],
  },
})
