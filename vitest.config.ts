import { defineConfig } from 'vitest/config';

/** These change the backend or the worker pool, so each gets a fresh process. */
const STATEFUL = ['test/{async,backend,examples,method}/*.test.ts'];

// The tests of the package build it and need npm's registry, so they have a command of their own.
export default defineConfig(({ mode }) => {
  const limits = { testTimeout: mode === 'package' ? 900_000 : 120_000, hookTimeout: 900_000 };
  const projects =
    mode === 'package'
      ? [{ name: 'package', include: ['test/package/*.check.ts'] }]
      : [
          { name: 'isolated', include: STATEFUL },
          { name: 'shared', include: ['test/**/*.test.ts'], exclude: STATEFUL, isolate: false },
        ];
  return {
    test: { maxWorkers: 2, projects: projects.map((own) => ({ test: { ...limits, ...own } })) },
  };
});
