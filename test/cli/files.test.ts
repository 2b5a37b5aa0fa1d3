import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, watch } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { corrupt, gaussianProduct } from '../../bench/problems/generators.js';
import { stepsLeft } from '../../lib/cli/progress.js';
import { Random } from '../../lib/core/random.js';
import { readMatrix, writeNpy } from '../../lib/io/index.js';
import { cli, CLI, cliJson, node, requireProgram, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const text = (name) => readFileSync(file(name), 'utf8');

const lines = Array.from({ length: 30 }, (_, i) =>
  [
    `s${i}`,
    ...[1.5, 2.5, 3.5, 4.5, 5.5].map((x, j) =>
      i === 7 && j === 2 ? '' : ((i + 1) * x).toFixed(2).replace('.', ','),
    ),
  ].join(';'),
);
const TABLE = `Probe;a;b;c;d;e\n${lines.join('\n')}\n`;

test('complete fills a table, and keeps its header, labels and observed cells', () => {
  const { stderr } = cli('complete', file('table.csv', TABLE), '--out', file('filled.csv'));
  const [before, after] = TABLE.split(';;');
  const filled = text('filled.csv');
  expect([stderr, filled.startsWith(before), filled.endsWith(after)]).toEqual(['', true, true]);
  expect(Number(filled.slice(before.length + 1, -after.length - 1).replace(',', '.'))).toBeCloseTo(
    28,
    4,
  );
});

test('an input is replaced only with --overwrite', () => {
  const args = ['complete', file('same.csv', TABLE), '--out', file('same.csv')];
  expect([cli(...args).status, text('same.csv')]).toEqual([2, TABLE]);
  expect(cli(...args, '--overwrite').status).toBe(0);
  expect(text('same.csv')).not.toContain(';;');
});

test('an output that cannot be written is refused before anything is read', () => {
  expect(cli('complete', 'absent.csv', '--model', file('no/model.npz')).stderr).toContain(
    'cannot write',
  );
  expect(cli('rpca', 'absent.csv', '--out', file('plain', 'x')).stderr).toContain(
    'not a directory',
  );
});

test('standard input may be text, gzip or binary', async () => {
  await writeNpy(file('in.npy'), [[0.5, 2]]);
  for (const input of ['0.5,2\n', gzipSync('0.5 2'), readFileSync(file('in.npy'))]) {
    expect(node([CLI, 'convert', '-', file('piped.csv')], { input }).status).toBe(0);
    expect(text('piped.csv')).toBe('0.5,2\n');
  }
});

test('text that could be a table or triplets names the flag', () => {
  const either = file('either.csv', '1,2,3\n4,5,6\n');
  expect(cli('convert', either, file('either.npy')).stderr).toContain('--layout');
  expect(cli('convert', either, file('either.npy'), '--layout', 'table').stderr).toBe('');
});

test('ratings keep their ids beside a format that has none, and whole ids give the order', async () => {
  const { ids } = cliJson(
    'convert',
    file('r.csv', 'user,item,rating\n2,x,5\n1,=y,3\n'),
    file('r.npy'),
  );
  expect((await readMatrix(file('r.npy'))).toArray()).toEqual([
    [NaN, 3],
    [5, NaN],
  ]);
  expect(readFileSync(ids, 'utf8')).toBe("side,index,id\nrow,0,1\nrow,1,2\ncol,0,x\ncol,1,'=y\n");
});

test('methods lists the catalogue, and the options of one method', () => {
  expect(cliJson('methods').find(({ name }) => name === 'pcp')).toMatchObject({
    module: 'lowrank/rpca',
    frontDoors: ['robustPca', 'subtractBackground'],
  });
  expect(cli('methods').stdout).toMatch(/\* aisImpute +\w/);
  expect(cli('methods', 'pcp').stdout).toContain('--dual-tolerance');
  expect(cli('methods', 'aisimpute').stderr).toContain("Did you mean 'aisImpute'");
});

test.each(['complete', 'predict', 'recommend', 'rpca', 'convert', 'methods'])(
  'the help of %s has examples',
  (command) => {
    expect(cli(command, '--help').stdout).toContain(`Examples:\n  lowrank ${command}`);
  },
);

const random = new Random(1);
const endless = async () => {
  await writeNpy(file('slow.npy'), corrupt(random, gaussianProduct(random, 200, 200, 5), 0.4));
  return [
    'rpca',
    file('slow.npy'),
    '--out',
    file('slow'),
    '--tolerance',
    '0',
    '--max-iterations',
    '1000000',
  ];
};

test('progress shows on a terminal, and nowhere else', async (context) => {
  const args = [...(await endless()), '--time-limit', '1'];
  const command = [process.execPath, CLI, ...args].map((word) => `'${word}'`).join(' ');
  const { stdout } = spawnSync(requireProgram(context, 'script'), ['-qec', command, '/dev/null'], {
    encoding: 'utf8',
    env: { ...process.env, TERM: 'xterm' },
  });
  expect(stdout).toMatch(/pcp [█░]{20} \d+% +1 s left/);
  expect(cli(...args).stderr).toMatch(/^warning: [^\r]*$/);
});

test('the steps that are left follow the fall of the residual', () => {
  const at = (iteration, residual) => ({
    iteration,
    residual,
    tolerance: 1e-7,
    maxIterations: 100,
  });
  expect(stepsLeft([at(1, 1), at(5, 1e-2)])).toBeCloseTo(10);
  expect(stepsLeft([at(1, 1), at(5, 2)])).toBe(95);
});

test('Ctrl-C stops a solve, and nothing is written', async () => {
  const child = spawn(process.execPath, [CLI, ...(await endless()).with(3, file('never'))]);
  setTimeout(() => child.kill('SIGINT'), 1000);
  expect((await once(child, 'exit'))[1]).toBe('SIGINT');
  expect(existsSync(file('never'))).toBe(false);
});

test('Ctrl-C during a write leaves the old file and no draft', async () => {
  await writeNpy(file('long.npy'), random.normalMatrix(3000, 1000));
  mkdirSync(file('out'));
  const child = spawn(process.execPath, [
    CLI,
    'convert',
    file('long.npy'),
    file('out/long.csv', 'old'),
  ]);
  const watcher = watch(file('out'), () => {
    watcher.close();
    child.kill('SIGINT');
  });
  expect((await once(child, 'exit'))[1]).toBe('SIGINT');
  expect([readdirSync(file('out')), text('out/long.csv')]).toEqual([['long.csv'], 'old']);
});
