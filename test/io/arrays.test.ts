import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Matrix, SparseMatrix, SparseTensor, Tensor } from '../../lib/index.js';
import {
  listVariables,
  readData,
  readMatrix,
  readRatings,
  readTensor,
  writeData,
  writeNpz,
} from '../../lib/io/index.js';
import { expectRejection } from '../support/checks.js';
import { python, requireData, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const A = [
  [1, 0, 0, -2],
  [0, 0, 3.5, 0],
];
const inScratch = (context, source) =>
  python(
    context,
    `import os, scipy.io as sio, scipy.sparse as sp\nos.chdir('${file('')}')\na = np.array(${JSON.stringify(A)})\n${source}`,
  );
const dense = async (path, options = {}) =>
  (await readMatrix(path, { absent: 'zero', ...options })).toArray();

test('every sparse format of SciPy is read as sparse', async (context) => {
  inScratch(
    context,
    `
for kind in 'csr csc coo dia'.split(): sp.save_npz(kind, sp.csr_matrix(a).asformat(kind))
sp.save_npz('bsr', sp.bsr_matrix(a, blocksize=(2, 2)), compressed=False)`,
  );
  for (const kind of ['csr', 'csc', 'coo', 'dia', 'bsr']) {
    const matrix = await readMatrix(file(`${kind}.npz`));
    expect(matrix).toBeInstanceOf(SparseMatrix);
    expect(matrix.toDense().toArray(), kind).toEqual(A);
  }
});

test('the arrays of a .npz are chosen by name', async (context) => {
  inScratch(
    context,
    `
np.savez_compressed('two', a=np.asfortranarray(a.astype('>f4')), b=a.T, z=a * 1j, o=np.array([{}]))
np.savez('one', a=a, n=3, names=np.array(['x', 'y']))`,
  );
  expect(await dense(file('two.npz'), { variable: 'a' })).toEqual(A);
  expect((await listVariables(file('two.npz')))[1]).toEqual({
    name: 'b',
    shape: [4, 2],
    type: '<f8',
  });
  await expectRejection(dense(file('two.npz')), 'BAD_FORMAT', /--variable.*'a' \(2 x 4.*'b'/);
  await expectRejection(dense(file('two.npz'), { variable: 'c' }), 'INVALID_OPTION', "it has 'a'");
  await expectRejection(dense(file('two.npz'), { variable: 'z' }), 'BAD_FORMAT', 'a.real');
  await expectRejection(dense(file('two.npz'), { variable: 'o' }), 'BAD_FORMAT', 'Python objects');
  const heard = [];
  expect(await dense(file('one.npz'), { onWarning: (text) => heard.push(text) })).toEqual(A);
  expect(heard).toEqual([expect.stringContaining("'a' was read")]);
});

test('.mat files of levels 4 and 5 are read', async (context) => {
  inScratch(
    context,
    `
all = dict(dense=a, sparse=sp.csc_matrix(a), small=(2 * a).astype('i2'), z=a * 1j, text='hello')
sio.savemat('4.mat', all, format='4')
all.update(cube=np.arange(24).reshape(2, 3, 4), flags=sp.csc_matrix(a != 0), s={'x': a}, c=np.array([a, 1], object))
sio.savemat('5.mat', all)
sio.savemat('7.mat', all, do_compression=True)`,
  );
  for (const level of [4, 5, 7]) {
    const read = (variable) => readData(file(`${level}.mat`), { variable });
    expect((await read('dense')).asMatrix().toArray()).toEqual(A);
    expect((await read('sparse')).toDense().toArray()).toEqual(A);
    expect([...(await read('small')).data]).toEqual(A.flat().map((x) => 2 * x));
    expect((await listVariables(file(`${level}.mat`)))[1]).toEqual({
      name: 'sparse',
      shape: [2, 4],
      type: 'sparse',
    });
    await expectRejection(read('z'), 'BAD_FORMAT', 'real(x)');
    await expectRejection(read('text'), 'BAD_FORMAT', 'text');
    if (level === 4) continue;
    expect(await read('cube')).toEqual(new Tensor([2, 3, 4], Float64Array.from(Array(24).keys())));
    expect([...(await read('flags')).values]).toEqual([1, 1, 1]);
    await expectRejection(read('s'), 'BAD_FORMAT', '-struct');
    await expectRejection(read('c'), 'BAD_FORMAT', 'cell2mat');
  }
});

test.each([
  [
    'coordinate real general\n% note\n\n2 2 2\n1 2 1.5D+00\n2 1 -3',
    [
      [0, 1.5],
      [-3, 0],
    ],
  ],
  [
    'COORDINATE Integer Symmetric\r\n2 2 2\r\n1 1 4\r\n2 1 3\r\n',
    [
      [4, 3],
      [3, 0],
    ],
  ],
  [
    'coordinate pattern general\n2 2 1\n2 2\n',
    [
      [0, 0],
      [0, 1],
    ],
  ],
  [
    'coordinate real skew-symmetric\n2 2 1\n2 1 3\n',
    [
      [0, -3],
      [3, 0],
    ],
  ],
  [
    'array real general\n2 2\n1\n2\n3\n4\n',
    [
      [1, 3],
      [2, 4],
    ],
  ],
  [
    'array real symmetric\n2 2\n1\n2\n3\n',
    [
      [1, 2],
      [2, 3],
    ],
  ],
  [
    'array real skew-symmetric\n2 2\n5\n',
    [
      [0, -5],
      [5, 0],
    ],
  ],
])('Matrix Market: %j', async (text, expected) => {
  expect(await dense(file('a.txt', `%%MatrixMarket matrix ${text}`))).toEqual(expected);
});

test.each([
  ['coordinate complex general\n1 1 1\n1 1 1 1', 'a.real'],
  [
    'coordinate real general\n2 2 1\n3 1 1',
    'line 3, column 1: the row must be a whole number from 1 to 2',
  ],
  ['coordinate real general\n2 2 2000000000\n1 1 1', 'cut short'],
  ['coordinate real general\n2 2 1\n1 1 1\n2 2 1', 'more entries'],
  ['coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1', 'one triangle'],
  ['array real general\n1000000 1000000\n1', 'cut short'],
])('Matrix Market is refused: %j', async (text, message) => {
  await expectRejection(
    readData(file('a.mtx', `%%MatrixMarket matrix ${text}`)),
    'BAD_FORMAT',
    message,
  );
});

test('memory follows the entries of a huge sparse matrix', async () => {
  const huge = (side) =>
    readRatings(
      file(
        'a.mtx',
        `%%MatrixMarket matrix coordinate real general\n${side} ${side} 1\n${side} 7 2\n`,
      ),
    );
  expect((await huge(1e6)).matrix.get(1e6 - 1, 6)).toBe(2);
  await expectRejection(huge(2e9), 'TOO_LARGE', 'a side may be up to');
});

test('FROSTT tensors are read, with gzip or a header', async () => {
  const expected = (shape) =>
    new SparseTensor(
      shape,
      [
        [0, 1],
        [2, 0],
        [0, 3],
      ],
      [1.5, -1],
    );
  expect(await readTensor(file('a.tns.gz', gzipSync('# note\n2 1 4 -1\n1 3 1 1.5\n')))).toEqual(
    expected([2, 3, 4]),
  );
  expect(await readTensor(file('a.tns', '3\n5 5 5\n2 1 4 -1\n1 3 1 1.5\n'))).toEqual(
    expected([5, 5, 5]),
  );
  expect((await readTensor(file('a.tns'), { missing: -1 })).count).toBe(1);
  await expectRejection(readTensor(file('a.tns', '0 1 1 2\n')), 'BAD_FORMAT', 'line 1, column 1');
  await expectRejection(
    readTensor(file('a.tns', '1 1 1 2\n1 1 2\n')),
    'BAD_FORMAT',
    'line 2: expected 4',
  );
});

test('what is written is read back, here and by SciPy', async (context) => {
  const sparse = SparseMatrix.fromTriplets(2, 4, [0, 0, 1], [0, 3, 2], [1, -2, 3.5]);
  for (const [name, data] of Object.entries({ dense: A, sparse })) {
    for (const extension of ['npy', 'npz', 'mtx', 'tns']) {
      await writeData(file(`${name}.${extension}`), data);
      expect(await dense(file(`${name}.${extension}`))).toEqual(A);
    }
  }
  await writeNpz(file('named.npz'), { x: A, y: Matrix.identity(2) });
  const same = inScratch(
    context,
    `
found = [np.load('dense.npz')['data'], np.load('named.npz')['x'], sp.load_npz('sparse.npz').toarray(), sio.mmread('dense.mtx'), sio.mmread('sparse.mtx').toarray()]
print(all(np.array_equal(a, b) for b in found))`,
  );
  expect(same).toBe('True');
  await expectRejection(writeData(file('a.xlsx'), A), 'INVALID_OPTION', '.csv');
  await expectRejection(writeData(file('a.csv'), new Tensor([2, 2, 2])), 'SHAPE_MISMATCH', '.npy');
  await expectRejection(writeNpz(file('a.npz'), { '../a': A }), 'INVALID_INPUT', 'plain names');
});

test('data that inflates past the limit is refused', async (context) => {
  inScratch(
    context,
    `
zeros = np.zeros((500, 500))
np.savez_compressed('zeros', zeros)
sio.savemat('zeros.mat', dict(x=zeros), do_compression=True)`,
  );
  file('zeros.csv.gz', gzipSync('0,0,0,0,0\n'.repeat(200_000)));
  for (const name of ['zeros.npz', 'zeros.mat', 'zeros.csv.gz']) {
    await expectRejection(
      readData(file(name), { inflateLimit: 1e6 }),
      'TOO_LARGE',
      '--inflate-limit',
    );
    expect((await readData(file(name))).data.length).toBeGreaterThan(2e5);
  }
});

test('an archive that claims more than it can hold is refused', async (context) => {
  inScratch(context, "np.savez_compressed('claim', a)");
  const bytes = readFileSync(file('claim.npz'));
  bytes.writeUInt32LE(4e9, bytes.indexOf('PK\x01\x02') + 24);
  await expectRejection(
    readData(file('claim.npz', bytes)),
    'BAD_FORMAT',
    'claims 4000000000 bytes',
  );
});

test.each([
  ['MATLAB 7.3 MAT-file', '-v7'],
  ['# Created by Octave 8\n# name: x\n 1 2\n', '-v7'],
  ['\x89HDF\r\n\x1a\n', 'h5py'],
  ['\xd0\xcf\x11\xe0\xa1\xb1', 'CSV'],
  ['\x80\x04\x95', 'pickle'],
  ['\xfd7zXZ\0', 'unpack'],
])('a format that is not read gets advice: %j', async (start, advice) => {
  await expectRejection(readData(file('data', Buffer.from(start, 'latin1'))), 'BAD_FORMAT', advice);
});

test('real files agree with NumPy and SciPy', async (context) => {
  const root = requireData(context, '');
  const cases = JSON.parse(
    inScratch(
      context,
      `
import glob, json
cases = []
for path in sorted(glob.glob('${root}/**/*.*', recursive=True)):
    try:
        if path.endswith('.mat'): arrays = sio.loadmat(path)
        elif path.endswith('.mtx'): arrays = {'': sio.mmread(path)}
        elif path.endswith('.npz'): arrays = {'': sp.load_npz(path)} if 'csc_' in path else dict(np.load(path))
        elif path.endswith('.npy') and 'numpy-files' in path: arrays = {'': np.load(path)}
        else: continue
    except NotImplementedError: continue
    for name, x in arrays.items():
        x = x.toarray() if sp.issparse(x) else np.asarray(x)
        if name.startswith('__') or x.dtype.kind not in 'biuf': continue
        x = np.clip(np.nan_to_num(x * 1.0), -1e100, 1e100)
        weights = np.sin(np.arange(x.size) + 1)
        cases.append([path, name, x.shape, float(x.ravel() @ weights), float(np.abs(x).sum())])
print(json.dumps(cases))`,
    ),
  );
  expect(cases.length).toBeGreaterThan(80);
  for (const [path, name, shape, checksum, size] of cases) {
    const tensor = await readTensor(path, { variable: name || undefined, absent: 'zero' });
    expect(tensor.shape, `${path} ${name}`).toEqual(shape);
    const found = tensor.data.reduce(
      (sum, x, p) => sum + Math.min(Math.max(x || 0, -1e100), 1e100) * Math.sin(p + 1),
      0,
    );
    expect(Math.abs(found - checksum), `${path} ${name}`).toBeLessThanOrEqual(1e-11 * size);
  }
});
