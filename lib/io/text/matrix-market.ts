import { BlockList } from '../../core/block-list.js';
import { describe } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';

import { badFormat } from '../files.js';
import type { Source } from '../source.js';
import { SparseBuilder } from '../sparse.js';
import { encodeLines, requireFields, scanWords, valueAt, wholeAt } from './coordinates.js';
import type { Scanner } from './scanner.js';

interface Banner {
  isSparse: boolean;
  isPattern: boolean;
  /** What an entry is multiplied by across the diagonal; 0 where both triangles are stored. */
  mirror: number;
}

interface Body {
  readonly expected: number;
  add(record: Scanner): void;
  finish(): Matrix | SparseMatrix;
}

const MIRRORS = new Map([
  ['general', 0],
  ['symmetric', 1],
  ['hermitian', 1],
  ['skew-symmetric', -1],
]);

function readBanner(record: Scanner): Banner {
  const words = record.fields().map((word) => word.toLowerCase());
  const [start, object, format, field, symmetry] = words;
  if (field === 'complex')
    throw record.fault(
      'its entries are complex; save the real part or the magnitude, as in mmwrite(path, a.real)',
    );
  const mirror = MIRRORS.get(symmetry);
  const fields = [
    'real',
    'double',
    'integer',
    'unsigned-integer',
    ...(format === 'coordinate' ? ['pattern'] : []),
  ];
  if (
    !/^%+matrixmarket$/.test(start) ||
    object !== 'matrix' ||
    !['coordinate', 'array'].includes(format) ||
    !fields.includes(field) ||
    mirror === undefined
  ) {
    throw record.fault(
      `expected a banner such as '%%MatrixMarket matrix coordinate real general', got ${describe(words.join(' '))}`,
    );
  }
  return { isSparse: format === 'coordinate', isPattern: field === 'pattern', mirror };
}

function coordinateBody(
  source: Source,
  { isPattern, mirror }: Banner,
  rows: number,
  cols: number,
  expected: number,
): Body {
  const matrix = new SparseBuilder(source, { rows, cols });
  const sides = new Set<number>();
  return {
    expected,
    add(record) {
      requireFields(record, isPattern ? 2 : 3);
      const i = wholeAt(record, 0, 'the row', 1, rows) - 1;
      const j = wholeAt(record, 1, 'the column', 1, cols) - 1;
      const value = isPattern ? 1 : valueAt(record, 2);
      if (mirror < 0 && i === j && value !== 0)
        throw record.fault('a skew-symmetric matrix has zeros on its diagonal');
      matrix.add(i, j, value);
      if (mirror === 0 || i === j) return;
      // Mirroring both triangles would double every entry.
      if (sides.add(Math.sign(i - j)).size > 1)
        throw record.fault(
          "a symmetric file holds one triangle, and this has entries in both; if it lists every entry, change its banner to 'general'",
        );
      matrix.add(j, i, mirror * value);
    },
    finish: () => matrix.finish(),
  };
}

/** Column by column; with a symmetry, from the diagonal down. */
function arrayBody({ name }: Source, { mirror }: Banner, rows: number, cols: number): Body {
  const values = new BlockList(Float64Array, `the matrix in ${name}`);
  return {
    expected: mirror === 0 ? rows * cols : (rows * (rows + mirror)) / 2,
    add(record) {
      requireFields(record, 1);
      values.push(valueAt(record, 0));
    },
    finish() {
      const stored = values.toArray();
      if (mirror === 0)
        return stored.length > 0
          ? new Matrix(cols, rows, stored).transpose()
          : new Matrix(rows, cols);
      const matrix = new Matrix(rows, cols);
      for (let j = 0, p = 0; j < cols; j++) {
        for (let i = mirror < 0 ? j + 1 : j; i < rows; i++, p++) {
          matrix.data[j * cols + i] = mirror * stored[p];
          matrix.data[i * cols + j] = stored[p];
        }
      }
      return matrix;
    },
  };
}

function readSizes(source: Source, banner: Banner, record: Scanner): Body {
  requireFields(record, banner.isSparse ? 3 : 2);
  const rows = wholeAt(record, 0, 'the number of rows', 0);
  const cols = wholeAt(record, 1, 'the number of columns', 0);
  if (banner.mirror !== 0 && rows !== cols)
    throw record.fault(`a symmetric matrix must be square, got ${rows} x ${cols}`);
  return banner.isSparse
    ? coordinateBody(source, banner, rows, cols, wholeAt(record, 2, 'the number of entries', 0))
    : arrayBody(source, banner, rows, cols);
}

/** Memory follows the entries that are found, never the count that the header claims. */
export async function parseMatrixMarket(source: Source): Promise<Matrix | SparseMatrix> {
  const read: { banner?: Banner; body?: Body; count: number } = { count: 0 };
  await scanWords(source, (record) => {
    if (!read.banner) read.banner = readBanner(record);
    else if (record.startsLikeComment()) return;
    else if (!read.body) read.body = readSizes(source, read.banner, record);
    else if (read.count++ < read.body.expected) read.body.add(record);
    else
      throw record.fault(
        `there are more entries than the ${read.body.expected} that the header declares`,
      );
  });
  const { body, count } = read;
  if (!body) throw badFormat(source.name, 'the file ends before the line of sizes');
  if (count < body.expected)
    throw badFormat(
      source.name,
      `the file is cut short: the header declares ${body.expected} entries, and it has ${count}`,
    );
  return body.finish();
}

export function* encodeMatrixMarket(matrix: Matrix | SparseMatrix): Generator<string> {
  const { rows, cols } = matrix;
  if (matrix instanceof SparseMatrix) {
    const { rowStart, colIndex, values, count } = matrix;
    yield `%%MatrixMarket matrix coordinate real general\n${rows} ${cols} ${count}\n`;
    let row = 0;
    yield* encodeLines(count, (p) => {
      while (p >= rowStart[row + 1]) row++;
      return `${row + 1} ${colIndex[p] + 1} ${values[p]}`;
    });
  } else {
    yield `%%MatrixMarket matrix array real general\n${rows} ${cols}\n`;
    yield* encodeLines(rows * cols, (p) =>
      String(matrix.data[(p % rows) * cols + Math.floor(p / rows)]),
    );
  }
}
