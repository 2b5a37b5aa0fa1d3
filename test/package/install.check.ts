// Packs a copy of the checkout, and installs it as users do, in folders outside it.

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ROOT, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const [source, tarball] = [file('source'), file('lowrank.tgz')];
const NO_COMPILER = { CXX: '/bin/false' };
const PREBUILT = `prebuilds/${process.platform}-${process.arch}/lowrank.glibc.node`;

const MAIN_JOB = `
  import { complete, info, Matrix } from 'lowrank';
  import { robustPca } from 'lowrank/async';
  import { loadModel, saveModel } from 'lowrank/io';
  const data = Matrix.generate(30, 20, (i, j) => Math.sin(i + 1) * Math.cos(j));
  const { lowRank } = await robustPca(data);
  const hidden = data.get(3, 4);
  data.set(3, 4, NaN);
  await saveModel('model.npz', complete(data));
  const error = Math.abs((await loadModel('model.npz')).predict(3, 4).value - hidden);
  console.log(info().backend, lowRank.rank, error < 1e-3);`;

function run(cwd, [program, ...args], env = {}) {
  // npm's own variables would point a child npm back at the checkout.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local)/.test(name),
  );
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    encoding: 'utf8',
    env: { ...Object.fromEntries(inherited), ...env },
  });
  expect(status, `${program} ${args.join(' ')}\n${stdout}\n${stderr}`).toBe(0);
  return { stdout, stderr };
}

function install(name, what, flags = [], env = {}) {
  const folder = file(name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'main.js'), MAIN_JOB);
  run(folder, ['npm', 'install', '--prefer-offline', '--no-audit', ...flags, what], env);
  return {
    folder,
    installed: (path) => join(folder, 'node_modules/lowrank', path),
    mainJob: (env?) => run(folder, [process.execPath, 'main.js'], env),
  };
}

beforeAll(() => {
  const tracked = run(ROOT, [
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  ]).stdout.split('\0');
  for (const path of tracked)
    if (path && existsSync(join(ROOT, path))) cpSync(join(ROOT, path), join(source, path));
  run(source, ['git', 'init', '--quiet']);
  run(source, ['git', 'add', '--all']);
  run(source, [
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@localhost',
    'commit',
    '--quiet',
    '--message',
    'Copy',
  ]);
  const [{ filename }] = JSON.parse(run(source, ['npm', 'pack', '--json']).stdout);
  cpSync(join(source, filename), tarball);
});

test('the tarball passes publint and are-the-types-wrong', () => {
  expect(run(ROOT, ['npx', 'publint', '--strict', tarball]).stdout).toContain('All good');
  expect(run(ROOT, ['npx', 'attw', '--profile', 'esm-only', tarball]).stdout).toContain(
    'lowrank/async',
  );
});

test('the tarball runs natively with no compiler, and its types check', () => {
  const { folder, installed, mainJob } = install('plain', tarball, [], NO_COMPILER);
  expect(mainJob()).toEqual({ stdout: 'native 1 true\n', stderr: '' });
  expect([PREBUILT, 'build'].map((path) => existsSync(installed(path)))).toEqual([true, false]);
  expect(run(folder, ['npx', 'lowrank', 'info']).stdout).toMatch(/native.*self-check +passed/s);

  cpSync(join(ROOT, 'test/package/consumer.ts'), join(folder, 'consumer.ts'));
  const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types')];
  run(folder, [
    join(ROOT, 'node_modules/.bin/tsc'),
    '--strict',
    '--noEmit',
    '--module',
    'nodenext',
    ...types,
    'consumer.ts',
  ]);
});

test('with no OpenBLAS or no binary it falls back, and the command that it gives mends it', () => {
  const { folder, installed, mainJob } = install('scriptless', tarball, ['--ignore-scripts']);
  expect(mainJob().stdout).toBe('native 1 true\n');
  const expectFallback = (remedy) => {
    const { stdout, stderr } = mainJob();
    expect(stdout).toBe('js 1 true\n');
    expect(stderr.split(remedy)).toHaveLength(2);
  };

  // The binary now asks for a library that no machine has.
  const binary = readFileSync(installed(PREBUILT), 'latin1');
  writeFileSync(
    installed(PREBUILT),
    binary.replace('libopenblas.so.0', 'libopenblas.so.9'),
    'latin1',
  );
  expectFallback('apt-get install libopenblas0');

  rmSync(installed('prebuilds'), { recursive: true });
  run(folder, ['npm', 'rebuild', 'lowrank'], NO_COMPILER);
  expectFallback('npm rebuild lowrank');
  run(folder, ['npm', 'rebuild', 'lowrank']);
  expect(mainJob()).toEqual({ stdout: 'native 1 true\n', stderr: '' });
});

test('it installs from a git URL', () => {
  expect(install('git', `git+file://${source}`).mainJob()).toEqual({
    stdout: 'native 1 true\n',
    stderr: '',
  });
});
