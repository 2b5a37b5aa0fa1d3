import { unexpected } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { pickColumns, rowDots, scaleColumns } from '../../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../../linalg/eigh.js';
import { thinSvd } from '../../linalg/svd.js';
import { defineMethod } from '../../method/define.js';
import { checkSymmetric, denseInput } from '../../method/input.js';
import { choice, integer } from '../../method/option.js';

/** The features of entry (i, j) are row i of one times row j of the other, entry by entry. */
export interface FeatureMap {
  rowFeatures: Matrix;
  colFeatures: Matrix;
}

/** Every pair of a column of each, or the `count` pairs whose norms have the largest product. */
export function pairColumns(rows: Matrix, cols: Matrix, count?: number): FeatureMap {
  const [rowNorms, colNorms] = [rows, cols].map((side) =>
    rowDots(side.transpose(), side.transpose()),
  );
  const pairs = Array.from({ length: rows.cols * cols.cols }, (_, at) => [
    Math.floor(at / cols.cols),
    at % cols.cols,
  ]);
  if (count !== undefined)
    pairs
      .sort(([a, b], [c, d]) => rowNorms[c] * colNorms[d] - rowNorms[a] * colNorms[b])
      .splice(count);
  return {
    rowFeatures: pickColumns(
      rows,
      pairs.map(([a]) => a),
    ),
    colFeatures: pickColumns(
      cols,
      pairs.map(([, b]) => b),
    ),
  };
}

/** At most `count` orthogonal columns, longest first, whose Gram matrix approximates the kernel. */
function principalColumns(
  name: string,
  source: Matrix,
  from: 'features' | 'kernels',
  count: number,
): Matrix {
  if (from === 'features') {
    const { u, s } = thinSvd(source);
    return scaleColumns(u, s.slice(0, count));
  }
  const { values, vectors } = largestEigenpairs(
    symmetricEigen(checkSymmetric(name, source)),
    Math.min(count, source.rows),
  );
  return scaleColumns(
    vectors,
    values.map((value) => Math.sqrt(Math.max(value, 0))),
  );
}

/** A feature map for the entries of a matrix, from features or kernels of its rows and columns. */
export const kroneckerFeatures = defineMethod({
  name: 'kroneckerFeatures',
  summary:
    "A feature map for a matrix's entries, from features or kernels of its rows and its columns.",
  citation: 'Giménez-Febrer, Pagès-Zamora and Giannakis (2019), section VI',
  returns:
    '`{ rowFeatures, colFeatures }`, which are the options of `rrmcex` and the inputs of `onlineRrmcex`.',
  notes: [
    'With `count`, the map gives the best approximation of that rank to the Kronecker product of the two kernels.',
  ],
  inputs: [denseInput('rows'), denseInput('cols')],
  options: {
    from: choice('What the inputs are.', ['features', 'kernels']).default('features'),
    count: integer('How many features to keep.', 1).auto(
      'every pair of features; for kernels it is required',
    ),
  },
  solve([rows, cols], { from, count }): FeatureMap {
    if (count !== undefined)
      return pairColumns(
        principalColumns('rows', rows, from, count),
        principalColumns('cols', cols, from, count),
        count,
      );
    if (from === 'kernels') throw unexpected('count', 'given for kernels', count, 'INVALID_OPTION');
    return pairColumns(rows, cols);
  },
});
