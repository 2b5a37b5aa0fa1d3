import { defineConfig } from 'vitest/config';

/** These test threads and the worker pool, each in a fresh process. */
const THREADED = ['test/{async,backend,examples}/*.test.ts'];
/** Two files run at once, and more threads would only spin against each other. */
const env = { LOWRANK_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };

const EXPERIMENTS = 'test/experiments.test.ts';

/** By `--mode`. The tests of the package build it and need npm's registry. */
const PROJECTS: Record<string, object[]> = {
  test: [
    { name: 'threaded', include: THREADED },
    {
      name: 'single',
      env,
      include: ['test/**/*.test.ts'],
      exclude: [...THREADED, EXPERIMENTS],
      isolate: false,
    },
  ],
  experiments: [{ name: 'experiments', include: [EXPERIMENTS] }],
  package: [{ name: 'package', include: ['test/package/*.check.ts'], testTimeout: 900_000 }],
};

export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: 2,
    projects: PROJECTS[mode].map((own) => ({
      test: { testTimeout: 120_000, hookTimeout: 900_000, ...own },
    })),
  },
}));
