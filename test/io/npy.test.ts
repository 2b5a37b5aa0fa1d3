import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Matrix, Tensor } from '../../lib/index.js';
import { readMatrix, readNpy, writeNpy } from '../../lib/io/index.js';
import { encodeNpyHeader } from '../../lib/io/arrays/npy.js';
import { expectRejection } from '../support/checks.js';
import { python, scratchFolder } from '../support/files.js';

const file = scratchFolder();

test('it reads every real dtype, byte order and layout that NumPy writes', async (context) => {
  const names = python(
    context,
    `
a = np.arange(24).reshape(2, 3, 4)
for t in 'u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8 g'.split():
    for e, endian in enumerate('<>'):
        for order in 'CF':
            np.save(f'${file('')}/{t}{e}{order}', np.array(a if t[0] == 'u' else -a, endian + t, order=order))
            print(f'{t}{e}{order}.npy')`,
  ).split('\n');
  expect(names).toHaveLength(48);
  for (const name of names) {
    const { shape, data } = await readNpy(file(name));
    expect([shape, [...data]], name).toEqual([
      [2, 3, 4],
      Array.from({ length: 24 }, (_, p) => (name[0] === 'u' ? p : 0 - p)),
    ]);
  }
});

test('NumPy reads what it writes', async (context) => {
  await writeNpy(file('out.npy'), [
    [1, NaN, 3],
    [4, 5, 6.5],
  ]);
  expect(python(context, `print(np.load('${file('out.npy')}').tolist())`)).toBe(
    '[[1.0, nan, 3.0], [4.0, 5.0, 6.5]]',
  );
});

test('an array of several chunks survives the round trip, and leaves no draft', async () => {
  const tensor = new Tensor(
    [3, 500, 400],
    Float64Array.from({ length: 600_000 }, (_, p) => p),
  );
  await writeNpy(file('big.npy'), tensor);
  const matrix = await readMatrix(file('big.npy'));
  expect([matrix.rows, matrix.data.every((x, p) => x === p)]).toEqual([3, true]);
  expect(readdirSync(file('')).filter((name) => name.endsWith('.part'))).toEqual([]);
});

test('a number may stand for missing', async () => {
  await writeNpy(file('gaps.npy'), [[-1, 2]]);
  expect(await readMatrix(file('gaps.npy'), { missing: -1 })).toEqual(Matrix.from([[NaN, 2]]));
});

test('bad files are refused with the cause', async () => {
  const read = (content) => readNpy(file('bad.npy', content));
  await expectRejection(read('1,2,3\n4,5,6\n7,8,9'), 'BAD_FORMAT', 'not a .npy file');
  await expectRejection(read(encodeNpyHeader('<f8', [1e9, 1e9])), 'BAD_FORMAT', 'cut short');
  await expectRejection(read(encodeNpyHeader('<c16', [0])), 'BAD_FORMAT', 'a.real');
  await expectRejection(read(encodeNpyHeader('|O', [0])), 'BAD_FORMAT', 'not real numbers');
  await expectRejection(readNpy(file('absent.npy')), 'FILE_ERROR', 'no such file');
  await expectRejection(readNpy(file('')), 'FILE_ERROR', 'directory');
  await expectRejection(writeNpy(file('absent/out.npy'), [[1]]), 'FILE_ERROR', 'cannot write');
});
