import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, test } from 'vitest';
import { sampledProblem } from '../../bench/problems/generators.js';
import { Random } from '../../lib/core/random.js';
import { loadModel, writeCsv } from '../../lib/io/index.js';
import { requireProgram, scratchFolder } from '../support/files.js';
import { start } from '../support/processes.js';

const file = scratchFolder();

async function startRedis(program) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  await start(program, [
    '--bind',
    '127.0.0.1',
    '--port',
    port,
    '--save',
    '',
    '--dir',
    file('.'),
  ]).says(/Ready to accept/);
  return `redis://127.0.0.1:${port}`;
}

test('a grid is spread over workers, and killing one loses no job', async (context) => {
  const env = {
    REDIS_URL: await startRedis(requireProgram(context, 'redis-server')),
    LOCK_MS: '1500',
  };
  const run = (name, ...args) =>
    start(process.execPath, [`examples/queue/${name}.js`, ...args], env);
  const problem = sampledProblem(new Random(1), {
    rows: 200,
    cols: 100,
    rank: 4,
    count: 6000,
    noise: 0.3,
    testCount: 1000,
  });
  await writeCsv(file('train.csv'), problem.observed);
  await writeCsv(file('test.csv'), problem.test);

  const tune = run('tune', file('train.csv'), file('test.csv'), file('model.npz'));
  const doomed = run('worker');
  const [taken] = await doomed.says(/started rank.*/);
  doomed.child.kill('SIGKILL');
  const others = [run('worker'), run('worker')];

  expect(await tune.ended, tune.output()).toBe(0);
  expect(tune.output().match(/^rank.*rmse/gm)).toHaveLength(9);
  expect(others.map(({ output }) => output()).join('')).toContain(taken);
  expect((await loadModel(file('model.npz'))).parameters.rank).toBe(4);

  const bad = run('tune', file('absent.csv'), file('test.csv'), file('other.npz'));
  expect(await bad.ended).toBe(1);
  expect(bad.output()).toContain('absent.csv');
});
