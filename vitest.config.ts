import { defineConfig } from 'vitest/config';

// The tests of the package build it and need npm's registry, so they have a command of their own.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'package' ? 'test/package/*.check.ts' : 'test/**/*.test.ts'],
    testTimeout: mode === 'package' ? 900_000 : 120_000,
    hookTimeout: 900_000,
    maxWorkers: 2,
  },
}));
