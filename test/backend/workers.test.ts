import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { runModule } from '../support/files.js';

// The SVD and the Cholesky are large enough to borrow OpenBLAS's threads; the rest runs on ours.
const SOLVE = `
  const { Matrix, cholesky, multiply, robustPca, svd } = await import('lowrank');
  const { createHash } = await import('node:crypto');
  const noise = (rows, cols) => Matrix.generate(rows, cols, (i, j) => Math.sin(i * i + 3 * j * i + j * j));
  function solve() {
    const wide = noise(760, 800);
    const parts = [
      svd(noise(380, 380)).s,
      cholesky(multiply(wide, wide, { transposeB: true })).data,
      robustPca(noise(900, 40), { maxIterations: 10 }).sparse.data,
    ];
    return parts.reduce((hash, part) => hash.update(part), createHash('md5')).digest('hex');
  }`;

function withWorkers(workerBody, mainBody) {
  const source = `${SOLVE}; const { parentPort } = await import('node:worker_threads'); ${workerBody}`;
  const { status, stdout, stderr } = runModule(`
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    const start = () => new Worker(${JSON.stringify(`(async () => { ${source} })()`)}, { eval: true, execArgv: [] });
    ${SOLVE}; ${mainBody}`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout.trim();
}

test('eight solves at once give the results of solving alone', () => {
  const distinct = withWorkers(
    'parentPort.postMessage(solve())',
    `const results = await Promise.all(Array.from({ length: 8 }, () => once(start(), 'message')));
     console.log(new Set([solve(), ...results.flat()]).size);`,
  );
  expect(distinct).toBe('1');
});

test('workers ended in mid-solve leave the addon whole', () => {
  const same = withWorkers(
    'for (;;) parentPort.postMessage(solve())',
    `let first;
     for (const delay of [0, 7, 23, 60]) {
       const worker = start();
       [first] = await once(worker, 'message');
       await new Promise((resolve) => setTimeout(resolve, delay));
       await worker.terminate();
     }
     console.log(first === solve());`,
  );
  expect(same).toBe('true');
});

test.runIf(process.platform === 'linux')(
  "the addon's fork handler takes the place of OpenBLAS's",
  () => {
    // With two handlers, a fork while the addon loads meets only the one that stops the threads.
    const { stderr } = spawnSync(
      process.execPath,
      ['-e', "import('lowrank').then(({ info }) => info())"],
      {
        env: { ...process.env, LD_DEBUG: 'bindings' },
        encoding: 'utf8',
        maxBuffer: 1 << 28,
      },
    );
    const bindings = stderr.split('\n').filter((line) => line.includes('`openblas_fork_handler'));
    expect(bindings).toEqual([expect.stringMatching(/libopenblas.* to .*lowrank.*\.node/)]);
  },
);

test("spawning a process does not hang a solve on OpenBLAS's threads", () => {
  const done = withWorkers(
    'parentPort.postMessage(0); for (let k = 0; k < 10; k++) svd(noise(400, 400)); parentPort.postMessage(1)',
    `const { spawnSync } = await import('node:child_process');
     const worker = start();
     await once(worker, 'message');
     const finished = once(worker, 'message');
     for (let k = 0; k < 60; k++) spawnSync('true');
     console.log(String(await finished));`,
  );
  expect(done).toBe('1');
});
