// Seeded fuzzing of the parsers that we wrote.

import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../lib/core/random.js';
import { LowRankError } from '../../lib/index.js';
import { readData } from '../../lib/io/index.js';
import { parseDecimal } from '../../lib/io/text/decimal.js';
import { Scanner } from '../../lib/io/text/scanner.js';
import { python, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const seed = Number(process.env.LOWRANK_SEED ?? 1);
const ROUNDS = 400;

test('the scanner agrees with csv-parse, wherever the chunks are cut', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'ab1é€ ,;:"\n\r\t'), maxLength: 6 });
  const rows = fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }), {
    minLength: 1,
    maxLength: 5,
  });
  const agrees = (records, delimiter, lineEnd, size) => {
    const text = stringify(records, {
      delimiter,
      record_delimiter: lineEnd,
      quoted_match: /[\r\n:]/,
    });
    const found = [];
    const scanner = new Scanner('text', delimiter, (record) => found.push(record.fields()));
    const bytes = Buffer.from(text);
    for (let at = 0; at < bytes.length; at += size) scanner.push(bytes.subarray(at, at + size));
    scanner.finish();
    const expected = parse(text, {
      delimiter,
      record_delimiter: lineEnd,
      relax_column_count: true,
    });
    expect(found).toEqual(expected.map((fields) => fields.map((field) => field.trim())));
  };
  fc.assert(
    fc.property(
      rows,
      fc.constantFrom(',', ';', '\t', '::'),
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.integer({ min: 1, max: 40 }),
      agrees,
    ),
    { seed, numRuns: 2000 },
  );
});

test('the quick reading of a number is that of Number(), or none', () => {
  const random = new Random(seed);
  let quick = 0;
  for (let k = 0; k < 200_000; k++) {
    const value = random.normal() * 10 ** Math.round(4 * random.normal());
    const text = [String(value), value.toFixed(k % 20), value.toExponential(k % 20)][k % 3];
    const found = parseDecimal(Buffer.from(text), 0, text.length, 46);
    if (Number.isNaN(found)) continue;
    quick++;
    if (found !== Number(text)) expect(found, text).toBe(Number(text));
  }
  expect(quick).toBeGreaterThan(150_000);
});

function mutate(random, good) {
  const below = (limit) => Math.floor(random.uniform() * limit);
  let bytes = Buffer.from(good);
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const [at, kind] = [below(bytes.length), below(6)];
    if (kind < 2) bytes[at] = [0, 1, 0x7f, 0xff, below(256)][below(5)];
    else if (kind === 2) bytes[at] ^= 1 << below(8);
    else if (kind === 3)
      bytes = Buffer.concat([
        bytes.subarray(0, at),
        bytes.subarray(at + 1 + below(below(2) ? 4 : 400)),
      ]);
    else
      bytes = Buffer.concat([
        bytes.subarray(0, at),
        Buffer.from(['"', '\n', ',', ' ', '-', '9999999999', 'e400', '#'][below(8)]),
        bytes.subarray(at),
      ]);
  }
  return bytes;
}

async function fuzz(name, good, options = {}) {
  const read = (bytes) => readData(file(name, bytes), { onWarning: () => undefined, ...options });
  await read(good);
  const random = new Random(seed);
  let refused = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const bytes = mutate(random, good);
    await read(bytes).catch((error) => {
      expect(error, `${error.stack} ${bytes.toString('hex')}`).toBeInstanceOf(LowRankError);
      expect(error.message).toContain(name);
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(0);
}

test.each([
  ['table.csv', 'Title\nid;a;b;c\n"x;1";1,5;NA;2\ny;3;4,25;\nz;;5;6\n'],
  ['ratings.csv', 'user,item,rating\nann,"a,b",4.5\nbob,c,3\nann,c,NA\n'],
  [
    'sparse.mtx',
    '%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 2\n3 1 -1e2\n3 2 4\n',
  ],
  ['dense.mtx', '%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n4\n'],
  ['tensor.tns', '3\n2 2 2\n1 1 1 5\n2 1 2 6\n'],
  ['packed.pgm', 'P5\n# note\n3 2\n65535\nabcdefghijkl'],
  ['plain.ppm', 'P3\n2 1\n255\n1 2 3 4 5 6\n'],
  ['alpha.pam', 'P7\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nENDHDR\nabcd'],
])('a damaged %s gives data or our own error', (name, text) => fuzz(name, Buffer.from(text)));

test('a damaged binary file gives data or our own error', async (context) => {
  const names = python(
    context,
    `
import os, scipy.io as sio, scipy.sparse as sp
os.chdir('${file('')}')
a = np.array([[1., 0, 2], [0, 3, 0]])
np.save('a.npy', a.T)
np.savez_compressed('a.npz', a)
sp.save_npz('sparse.npz', sp.csr_matrix(a), compressed=False)
for kind, x in ('dense', a), ('sparse', sp.csc_matrix(a)):
    sio.savemat(kind + '4.mat', dict(x=x), format='4')
    sio.savemat(kind + '5.mat', dict(x=x))
sio.savemat('packed.mat', dict(x=a), do_compression=True)
print('a.npy a.npz sparse.npz dense4.mat dense5.mat sparse4.mat sparse5.mat packed.mat')`,
  );
  for (const name of names.split(' ')) await fuzz(name, readFileSync(file(name)));
});
