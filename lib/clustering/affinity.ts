// From the coefficients by which samples make each other, a row for each, to a symmetric graph.

import type { Matrix } from '../core/matrix.js';
import {
  addScaled,
  mapped,
  rowGram,
  scaleColumns,
  scaleRows,
  transposed,
  unitRows,
} from '../linalg/dense.js';
import { svdByGram } from '../linalg/eigh.js';
import { countAbove } from '../linalg/low-rank.js';
import { rowQuantiles } from '../optim/robust-scale.js';

export const symmetrized = (a: Matrix): Matrix => addScaled(1, a, 1, transposed(a));

export function sparseAffinity(coefficients: Matrix): Matrix {
  const inverses = rowQuantiles(coefficients, 1, 'magnitudes').map((largest) =>
    largest > 0 ? 1 / largest : 0,
  );
  return symmetrized(scaleRows(mapped(coefficients, Math.abs), inverses));
}

export function lowRankAffinity(coefficients: Matrix): Matrix {
  const { s, v } = svdByGram(coefficients);
  const roots = s.slice(0, countAbove(s, 1e-4 * s[0])).map(Math.sqrt);
  return mapped(rowGram(unitRows(scaleColumns(v, roots))), (cosine) => cosine * cosine);
}
