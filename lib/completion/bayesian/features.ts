import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { Workspace } from '../../core/workspace.js';
import { powerSvd } from '../../linalg/approximate-svt.js';
import {
  asColumn,
  average,
  joinColumns,
  ones,
  rowDots,
  scaleColumns,
  scaleRows,
} from '../../linalg/dense.js';
import { countAbove } from '../../linalg/low-rank.js';
import { SparseOperator } from '../../linalg/operator.js';
import { blockWidth } from '../../linalg/partial-svd.js';
import type { BySide } from '../../optim/coverage.js';
import { outerAt } from '../entries.js';

/**
 * What the pattern of observations says of each row and column: 1, the log of its count, and its
 * direction in the leading singular vectors of the degree-normalised pattern. Who rated what tells
 * much about taste, whatever the ratings were.
 */
export function patternFeatures(
  observed: SparseMatrix,
  counts: BySide,
  wanted: number,
  random: Random,
): Record<keyof BySide, Matrix> {
  const normalizer = (side: Int32Array): Float64Array =>
    Float64Array.from(side, (count) => 1 / Math.sqrt(count || 1));
  const pattern = observed.withValues(
    outerAt(observed, normalizer(counts.rows), normalizer(counts.cols)),
  );
  const width = Math.min(blockWidth(wanted), observed.rows, observed.cols);
  const { u, s, v } = powerSvd(
    new SparseOperator(pattern),
    random.normalMatrix(observed.cols, width),
    6,
    new Workspace(),
  );
  const strengths = s.slice(0, Math.min(wanted, countAbove(s, 1e-6 * s[0])));

  const describe = (vectors: Matrix, side: Int32Array): Matrix => {
    const directions = scaleColumns(vectors, strengths);
    const lengths = rowDots(directions, directions).map((squares, i) =>
      side[i] > 0 && squares > 0 ? 1 / Math.sqrt(squares) : 0,
    );
    const activity = Float64Array.from(side, Math.log1p);
    const usual = average(activity);
    return joinColumns(
      ones(side.length),
      asColumn(activity.map((value) => value - usual)),
      scaleRows(directions, lengths),
    );
  };
  return { rows: describe(u, counts.rows), cols: describe(v, counts.cols) };
}
