import { expect, onTestFinished, test } from 'vitest';
import { configure } from '../../lib/index.js';
import { readPairs, readRatings } from '../../lib/io/index.js';
import { expectRejection } from '../support/checks.js';
import { scratchFolder } from '../support/files.js';

const file = scratchFolder();
const read = (content, options?) => readRatings(file('ratings.txt', content), options);

function triplets({ matrix, rowIds, colIds }) {
  const { rowIndex, colIndex, values } = matrix.toTriplets();
  return Array.from(values, (value, p) => [rowIds.at(rowIndex[p]), colIds.at(colIndex[p]), value]);
}

const PLAIN = 'zoé,007,4.5\nzoé,7,3\nbob,7,0\n';
const EXPECTED = [
  ['zoé', '007', 4.5],
  ['zoé', '7', 3],
  ['bob', '7', 0],
];

test.each([
  ['commas', PLAIN],
  ['tabs and timestamps', PLAIN.replaceAll(',', '\t').replaceAll('\n', '\t881250949\n')],
  ['double colons', PLAIN.replaceAll(',', '::')],
  ['runs of spaces', ` ${PLAIN.replaceAll(',', '   ')}`],
  ['semicolons and decimal commas', PLAIN.replaceAll(',', ';').replace('.', ',')],
  ['quotes and padding', '"zoé","007","4.5"\nzoé , 7 , 3\n"bob",7,0'],
  ['Windows line ends and empty rows', `\r\n${PLAIN.replaceAll('\n', '\r\n,,\r\n')}`],
  ['old Mac line ends', PLAIN.replaceAll('\n', '\r')],
  ['a title and a header', `My export\n\nUserId,MovieId,Rating\n${PLAIN}`],
  ['comments', `# ratings\n${PLAIN}# the end\n`],
  ['fields in another order', 'rating,time,item,user\n4.5,1,007,zoé\n3,2,7,zoé\n0,3,7,bob\n'],
  ["pandas's row numbers", ',a,b,c\n0,zoé,007,4.5\n1,zoé,7,3\n2,bob,7,0\n'],
  ["R's row numbers", '"a" "b" "c"\n"1" "zoé" "007" 4.5\n"2" "zoé" "7" 3\n"3" "bob" "7" 0\n'],
  ['an empty column', PLAIN.replace(/^(?=.)/gm, ',')],
  ['a byte-order mark', `\ufeff${PLAIN}`],
  ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(PLAIN, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(PLAIN, 'latin1')],
])('it reads %s', async (_, content) => {
  expect(triplets(await read(content))).toEqual(EXPECTED);
});

test('options override the guesses', async () => {
  expect(triplets(await read('5/x/a/b\n', { delimiter: '/', columns: [3, 4, 1] }))).toEqual([
    ['a', 'b', 5],
  ]);
  expect(triplets(await read('p,q,r\n1,2,3\n', { columns: ['R', 'q', 'p'] }))).toEqual([
    ['3', '2', 1],
  ]);
  expect(triplets(await read('a;b;1,250\n', { decimal: ',' }))).toEqual([['a', 'b', 1.25]]);
  expect(triplets(await read('a;b;1,250\n', { decimal: '.' }))).toEqual([['a', 'b', 1250]]);
});

test('whatever is dropped is counted in a warning', async () => {
  const ratings = await read('one,two,three\na,x,1\na,y,NA\nb,x,\nb,y,-1\na,x,2\n', {
    missing: -1,
  });
  expect(triplets(ratings)).toEqual([['a', 'x', 2]]);
  expect(ratings.warnings).toEqual([
    expect.stringContaining('line 1'),
    '3 lines have a missing value',
    expect.stringContaining('1 duplicate'),
  ]);
});

test.each([
  ['', 'found no line'],
  ['user,item,rating\n', 'found no line'],
  ['a,b,1\na,c,five\n', "line 2, column 3: 'five' is not a finite number"],
  ['1,2,five\n1,3,4\n', 'line 1'],
  ['user,item,rating\na,b,#DIV/0!\nc,d,4\n', 'line 2'],
  ['a,b,five\na,c,4\n', 'line 1'],
  [Buffer.concat([Buffer.from(PLAIN), Buffer.from('x\xe9,7,1', 'latin1')]), '--encoding'],
  ['a,b,1\na,c,1e999\n', 'line 2'],
  ['a,b,1\n\na,c\n', 'line 3: expected 3 fields, found 2'],
  ['a,b,1\na,c,3,5\n', 'line 2: expected 3 fields, found 4'],
  ['a,b,1\n,c,3\n', 'line 2: an id is empty'],
  ['a,b,1\n"a,c,3\n', /quote/i],
  ['a;b;1,250\n', '--decimal'],
  ['a;b;1,5\na;c;2.5\n', 'decimal mark'],
  ['0.1,0.2,0.3\n0.4,0.5,0.6\n', 'looks like a table'],
  ['1,2,3,4,5,6\n1,2,3,4,5,6\n', 'looks like a table'],
  [Buffer.from([1, 0, 0, 0, 2, 0, 0, 0]), 'not text'],
])('it refuses %j', async (content, message) => {
  await expectRejection(read(content), 'BAD_FORMAT', message);
});

test('ids that were exported as floats are whole numbers', async () => {
  expect(triplets(await read('196.0 2.42e+02 3\n7.0 1.0e+00 1\n'))).toEqual([
    ['196', '242', 3],
    ['7', '1', 1],
  ]);
});

test('a guessed code page is a warning, and can be named', async () => {
  const gbk = Buffer.from([0xb6, 0xf1, ...Buffer.from(',x,1\n')]);
  expect((await read(gbk)).warnings).toEqual([expect.stringContaining('Windows-1252')]);
  expect(triplets(await read(gbk, { encoding: 'gbk' }))).toEqual([['恶', 'x', 1]]);
});

test.each([
  'b,y\na,x\nb,y\n',
  'user,item\nb,y\na,x\nb,y\n',
  'b\ty\t5\t99\na\tx\t1\t99\nb\ty\t2\t99\n',
])('pairs keep their order and repeats: %j', async (content) => {
  expect(await readPairs(file('pairs.txt', content))).toEqual({
    rowIds: ['b', 'a', 'b'],
    colIds: ['y', 'x', 'y'],
    warnings: [],
  });
});

test('a first pair is never mistaken for a header or a title', async () => {
  const rows = async (content) => (await readPairs(file('pairs.txt', content))).rowIds;
  expect(await rows('user_a,item_x\nuser_b,item_y\n')).toEqual(['user_a', 'user_b']);
  expect(await rows('My export\nAnn Lee,Dune\nBo Li,Up\n')).toEqual(['Ann Lee', 'Bo Li']);
  await expectRejection(rows('\t242\n186\t302\n'), 'BAD_FORMAT', 'line 1: an id is empty');
});

/** Some megabytes, so that most lines are read in bulk; `odd` replaces line 150,000. */
function longText(odd, delimiter = ',', end = '\n') {
  const lines = Array.from({ length: 220_000 }, (_, k) =>
    [(k * 7919) % 9_000_001, k % 1201, k % 3 ? Math.sin(k) : (k % 10) / 2, 978_300_760 + k].join(
      delimiter,
    ),
  );
  return lines.with(149_999, odd.replaceAll(',', delimiter)).join(end);
}

test.each([
  ['only plain lines', longText('5,5,-1.5e-3,0')],
  ['double colons and CRLF', longText('5,5,1,0', '::', '\r\n')],
  ['an id with a leading zero', longText('007,5,1,0', ' ')],
  ['a long id', longText('123456789012,5,1,0', '\t')],
  ['a gap', longText('5,5,NA,0')],
  ['the number for a gap', longText('5,5,-99,0')],
  ['a repeated pair', longText('0,0,3,0')],
  ['a quoted line end', longText(`"a\n${'1,1,1,1\n'.repeat(300_000)}",5,1,0`)],
])('a long file with %s reads as it does line by line', async (_, text) => {
  const inBulk = await read(text, { missing: -99 });
  onTestFinished(() => configure({ backend: 'native' }));
  configure({ backend: 'js' });
  const bytesOf = ({ matrix, rowIds, colIds, warnings }) =>
    Buffer.concat([
      ...[matrix.rowStart, matrix.colIndex, matrix.values].map(
        (array) => new Uint8Array(array.slice().buffer),
      ),
      Buffer.from(JSON.stringify([rowIds.labels, colIds.labels, warnings])),
    ]);
  expect(inBulk.matrix.count).toBeGreaterThanOrEqual(219_999);
  expect(bytesOf(inBulk).equals(bytesOf(await read(text, { missing: -99 })))).toBe(true);
});

test.each(['5,5,1e999,0', '5,5,1.2.3,0', '5,5', '5,5,1,0,7'])(
  'a long file with the line %s is refused at that line',
  (odd) => expectRejection(read(longText(odd)), 'BAD_FORMAT', 'line 150000'),
);
