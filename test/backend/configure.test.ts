import { expect, test } from 'vitest';
import { configure, info } from '../../lib/index.js';
import { expectError } from '../support/checks.js';
import { runModule } from '../support/files.js';

const SHOW = `import { info, svd } from 'lowrank'; svd([[1]]); svd([[2]]); console.log(JSON.stringify(info()))`;

test('the native backend is the default, and info describes it', () => {
  expect(info()).toMatchObject({
    backend: 'native',
    instructionSet: expect.stringMatching(/avx|baseline/),
    blas: { version: expect.stringMatching(/^0\.\d+\.\d+/) },
  });
});

test('configure keeps what it is not given', () => {
  configure({ threads: 3 });
  configure({ backend: 'js' });
  expect(info()).toMatchObject({ backend: 'js', threads: 1 });
  configure({ backend: 'native' });
  expect(info()).toMatchObject({ backend: 'native', threads: 3 });
});

test('bad settings are refused and change nothing', () => {
  const before = info();
  expectError(() => configure({ backend: 'gpu' }), 'INVALID_OPTION', "'native' or 'js'");
  expectError(() => configure({ backend: 'js', threads: 0 }), 'INVALID_OPTION', 'from 1 to 64');
  expectError(() => configure({ thread: 2 }), 'INVALID_OPTION', "Did you mean 'threads'");
  expectError(() => configure('js'), 'INVALID_OPTION');
  expect(info()).toEqual(before);
});

test('the environment sets the defaults', () => {
  expect(JSON.parse(runModule(SHOW, { LOWRANK_BACKEND: 'js' }).stdout).backend).toBe('js');
  expect(JSON.parse(runModule(SHOW, { LOWRANK_THREADS: '5' }).stdout).threads).toBe(5);
  expect(runModule(SHOW, { LOWRANK_THREADS: 'many' }).stderr).toContain('LOWRANK_THREADS must be');
});

test('without the addon it falls back, with one warning that names the fix', () => {
  const { stdout, stderr } = runModule(SHOW, { LOWRANK_ADDON: '/nowhere/lowrank.node' });
  expect(JSON.parse(stdout)).toMatchObject({ backend: 'js', fallbackReason: expect.any(String) });
  expect(stderr.match(/npm rebuild lowrank/g)).toHaveLength(1);
});

test('without the addon, asking for it throws', () => {
  const { status, stderr } = runModule(SHOW, {
    LOWRANK_ADDON: '/nowhere/lowrank.node',
    LOWRANK_BACKEND: 'native',
  });
  expect(status).toBe(1);
  expect(stderr).toContain('BACKEND_UNAVAILABLE');
});
