import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Matrix, Ratings, Table } from '../../lib/index.js';
import { readData, readMatrix, readTable, writeCsv, writeFilledTable } from '../../lib/io/index.js';
import { expectRejection } from '../support/checks.js';
import { python, requireData, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const read = (content, options?) => readTable(file('table.txt', content), options);

const NUMBERS = [
  [1.5, 2, NaN],
  [NaN, -4.25, 6000],
  [7, 8, 0.5],
];
const PLAIN = 'name,Höhe,b,c\nzoé,1.5,2,\nbob,NA,-4.25,6e3\ncy,7,8,.5\n';

test.each([
  ['commas', PLAIN],
  ['semicolons and decimal commas', PLAIN.replaceAll(',', ';').replaceAll('.', ',')],
  ['tabs', PLAIN.replaceAll(',', '\t')],
  ['aligned columns', PLAIN.replace(',\n', ',?\n').replaceAll(',', '    ')],
  ['quotes on everything', PLAIN.replace(/[^,\n]+/g, '"$&"')],
  ['quoted decimal commas', PLAIN.replace(/-?\d*\.\d+/g, (cell) => `"${cell.replace('.', ',')}"`)],
  ['other words for missing', PLAIN.replace('NA', 'null').replace(',\n', ',NaN\n')],
  ['a title and empty rows', `Survey of 2024\n\n${PLAIN.replace('cy', ',,,\n\ncy')}\n\n`],
  ["Excel's padded title", `Survey,,,\r\n,,,\r\n${PLAIN.replaceAll('\n', '\r\n')},,,\r\n`],
  ["Excel's delimiter line", `sep=|\n${PLAIN.replaceAll(',', '|')}`],
  ['trailing delimiters', PLAIN.replaceAll('\n', ',\n')],
  ['old Mac line ends', PLAIN.replaceAll('\n', '\r')],
  ['a byte-order mark', `\ufeff${PLAIN}`],
  ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
  ['Windows-1252', Buffer.from(PLAIN, 'latin1')],
  ['gzip', gzipSync(PLAIN)],
])('it reads %s', async (_, content) => {
  for (const table of [await read(content), await readData(file('table.txt'))]) {
    expect(table.toArray()).toEqual(NUMBERS);
    expect([table.columnNames, table.rowLabels]).toEqual([
      ['Höhe', 'b', 'c'],
      ['zoé', 'bob', 'cy'],
    ]);
  }
});

test("it reads R's tables, whose header lacks a corner or has an empty one", async () => {
  for (const content of ['"a" "b"\n"1" 1.5 NA\n"2" 3 4\n', '"","a","b"\n"1",1.5,NA\n"2",3,4\n']) {
    const table = await read(content);
    expect([table.toArray(), table.columnNames, table.rowLabels]).toEqual([
      [
        [1.5, NaN],
        [3, 4],
      ],
      ['a', 'b'],
      ['1', '2'],
    ]);
  }
});

test('it reads what pandas and NumPy write, to the bit', async (context) => {
  const names = python(
    context,
    `
import pandas as pd, os
os.chdir('${file('')}')
a = np.random.default_rng(0).normal(size=(30, 6)) * 10.0 ** np.arange(-9, 9, 3)
a[[0, 3, 29], [0, 2, 5]] = np.nan
np.save('truth', a)
frame = pd.DataFrame(a)
frame.to_csv('numbered.csv')
frame.to_csv('header.csv', index=False)
frame.to_csv('bare.csv', index=False, header=False)
frame.to_csv('german.csv.gz', sep=';', decimal=',')
frame.set_index(pd.date_range('2020', periods=30)).add_prefix('x').to_csv('dated.csv', sep='\\t', encoding='utf-16')
np.savetxt('numpy.csv', a, header='made by a script')
print('numbered.csv header.csv bare.csv german.csv.gz dated.csv numpy.csv')`,
  );
  const truth = await readMatrix(file('truth.npy'));
  for (const name of names.split(' '))
    expect((await readData(file(name))).toArray(), name).toEqual(truth.toArray());
});

test('options override each guess', async () => {
  const values = async (content, options) => (await read(content, options)).toArray();
  expect(await values('5,9\n3,4\n', { header: true })).toEqual([[3, 4]]);
  expect(await values('5,9\n3,4\n', { rowLabels: true })).toEqual([[9], [4]]);
  expect(await values('id,x\n3,4\n', { rowLabels: false })).toEqual([[3, 4]]);
  expect(await values('1 2 3\n5,9\n', { skip: 1 })).toEqual([[5, 9]]);
  expect(await values('a,b,c\n1,2,3\n', { columns: ['C', 1] })).toEqual([[3, 1]]);
  expect(await values('1,-\n99,4\n', { missing: '-' })).toEqual([
    [1, NaN],
    [99, 4],
  ]);
  expect(await values('1,2\n99.0,4\n', { missing: 99 })).toEqual([
    [1, 2],
    [NaN, 4],
  ]);
  expect(await values('1,2\n,\n3,4\n', { emptyRows: 'missing' })).toEqual([
    [1, 2],
    [NaN, NaN],
    [3, 4],
  ]);
});

test('a gap in the first cell does not make a header of the first row', async () => {
  const rest = ',2.5,3.25,4\n5.5,6,7.5,8\n9.5,10.5,11,12\n';
  for (const gap of ['NaN', 'n/a', '']) expect((await read(gap + rest)).rows).toBe(3);
  await expectRejection(read('inf' + rest), 'BAD_FORMAT', 'line 1, column 1');
  expect((await read('#DIV/0!' + rest)).warnings.join()).toContain('--no-header');
});

test('whatever is left out is a warning', async () => {
  const table = await read('x,city,y\n1.5,Oslo,2\n,,\n3,Rome,4\n');
  expect(table.toArray()).toEqual([
    [1.5, 2],
    [3, 4],
  ]);
  expect(table.warnings).toEqual([
    expect.stringContaining("'city'"),
    expect.stringContaining('--empty-rows'),
  ]);
});

test.each([
  ['', 'no line with numbers'],
  ['a,b\n', 'no line with numbers'],
  ['a,b\n1,2\n3,x4\n5,6\n', "line 3, column 2: 'x4'"],
  ['1,2,3\n4,5\n6,7,8\n', 'line 2: expected 3 fields, found 2'],
  ['1,2\n4,5,6\n7,8\n', 'line 2: expected 2 fields, found 3'],
  ['1,2\nInf,3\n', 'line 2, column 1'],
  ['a;b\n1,234;2\n', '--decimal'],
  [gzipSync(PLAIN).subarray(0, 40), 'cut short'],
])('it refuses %j', async (content, message) => {
  await expectRejection(read(content), 'BAD_FORMAT', message);
});

test('table against triplets is told apart, or the flag is named', async () => {
  const kind = async (content, options?) =>
    (await readData(file('either.csv', content), options)).constructor;
  expect(await kind('ann,dune,5\nbob,up,3\n')).toBe(Ratings);
  expect(await kind('user,item,rating\n1,2,5\n')).toBe(Ratings);
  expect(await kind('1\t2\t5\t881250949\n3\t4\t1\t881250950\n')).toBe(Ratings);
  expect(await kind('0.5,2.5,5\n1.5,4,3\n')).toBe(Table);
  await expectRejection(
    kind('name,height,weight\nann,170,65.5\nbob,181,80\n'),
    'BAD_FORMAT',
    '--layout',
  );
  await expectRejection(kind('1,2,3\n4,5,6\n'), 'BAD_FORMAT', '--layout');
  expect(await kind('1,2,3\n4,5,6\n', { layout: 'triplets' })).toBe(Ratings);
  expect(await kind('1,2,3\n4,5,6\n', { layout: 'table' })).toBe(Table);
});

test('a filled table keeps everything but its gaps', async () => {
  const table = await read(
    '\ufeffSurvey;;;\nid;x;town;y\n007;1,50;"Oslo; N";NA\n=1+1;;Rome;-2,0\n',
  );
  await writeFilledTable(file('filled.csv'), table, [
    [9, 0.25],
    [-3.5, 9],
  ]);
  expect(readFileSync(file('filled.csv'), 'utf8')).toBe(
    '\ufeffSurvey;;;\nid;x;town;y\n007;1,50;"Oslo; N";0,25\n\'=1+1;-3,5;Rome;-2,0\n',
  );
});

test('a table survives the round trip, and its labels stay text', async () => {
  const labels = {
    columnNames: ['a "b"', '@cmd', 'c,\nd'],
    rowLabels: ['x', '+y', 'z'],
    labelName: 'id',
  };
  await writeCsv(file('out.csv'), new Table(NUMBERS, labels));
  const back = await readTable(file('out.csv'));
  expect([back.toArray(), back.columnNames, back.rowLabels]).toEqual([
    NUMBERS,
    ['a "b"', "'@cmd", 'c,\nd'],
    ['x', "'+y", 'z'],
  ]);
  await writeCsv(file('bare.tsv'), [
    [NaN, NaN],
    [0.1, 1e-300],
  ]);
  expect(await readMatrix(file('bare.tsv'))).toEqual(
    Matrix.from([
      [NaN, NaN],
      [0.1, 1e-300],
    ]),
  );
});

test("the dinosaur's tracks have -1 for missing", async (context) => {
  const { rows, cols, data } = await readMatrix(requireData(context, 'oxford-dinosaur/viff.xy'), {
    missing: -1,
  });
  expect([rows, cols]).toEqual([4983, 72]);
  expect(data.filter(Number.isNaN).length / data.length).toBeCloseTo(0.908, 3);
});
