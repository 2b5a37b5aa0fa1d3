// The cells that the seen entries do not determine, although their row and their column were seen.

import type { Factors } from '../../backend/backend.js';
import { Matrix } from '../../core/matrix.js';
import { concatenate } from '../../core/memory.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { observedShare } from '../entries.js';
import { type BySide, countStored } from '../../optim/coverage.js';
import { countParts, DisjointSets } from '../../validation/components.js';
import { columnMoments } from '../front/baseline.js';
import type { Fit } from '../front/fit.js';
import { measureUnits } from '../front/units.js';

/** A cell whose slack is above this is open. A typical open one has about 1. */
export const OPEN = 1e-3;

/** Row and column k are those of slot k + 1. */
export interface OpenCells {
  /** A cell is open if its row and its column have different numbers, and neither is 0. */
  parts: BySide;
  slack?: Factors | undefined;
  /** Each column's mean and standard deviation: all that can be said of such a cell. */
  means: Float64Array;
  deviations: Float64Array;
}

/** Rows and columns that are `ignored` tie nothing together, and are in part 0. */
function findParts(observed: SparseMatrix, ignored?: Record<keyof BySide, Set<number>>): BySide {
  const { rows, cols, rowStart, colIndex } = observed;
  const sets = new DisjointSets(cols);
  const firsts = new Int32Array(rows).fill(-1);
  const seen = new Uint8Array(cols);
  for (let i = 0, apart = cols - (ignored?.cols.size ?? 0); i < rows; i++) {
    if (apart <= 1 && cols > 1) return { rows: new Int32Array(rows), cols: new Int32Array(cols) };
    if (ignored?.rows.has(i)) continue;
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
      const j = colIndex[p];
      if (ignored?.cols.has(j)) continue;
      seen[j] = 1;
      if (firsts[i] < 0) firsts[i] = j;
      else if (sets.join(firsts[i], j)) apart--;
    }
  }
  const numbers = new Map<number, number>();
  const numberOf = (j: number): number => {
    const root = sets.rootOf(j);
    return numbers.get(root) ?? numbers.set(root, numbers.size + 1).size;
  };
  return {
    rows: firsts.map((j) => (j < 0 ? 0 : numberOf(j))),
    cols: Int32Array.from(seen, (isSeen, j) => (isSeen ? numberOf(j) : 0)),
  };
}

/**
 * It takes `rank` shared rows or columns to tie two blocks together. Those would be the busiest,
 * so the parts are found again without one fewer of them. Only large blocks count.
 */
function looseBlocks(observed: SparseMatrix, rank: number): BySide | undefined {
  if (rank < 2 || observedShare(observed) < 0.1) return undefined;
  const counts = countStored(observed);
  const busiest = (side: Int32Array): Set<number> => {
    const bar = side.toSorted()[Math.max(side.length - rank, 0)];
    return new Set([...side.keys()].filter((k) => side[k] > bar));
  };
  const parts = findParts(observed, { rows: busiest(counts.rows), cols: busiest(counts.cols) });
  const sizes = new Float64Array(countParts([parts.rows, parts.cols]) + 1);
  parts.rows.forEach((part, i) => (sizes[part] += counts.rows[i]));
  const large = (part: number): number => (sizes[part] >= 0.05 * observed.count ? part : 0);
  if (sizes.filter((_, part) => large(part) > 0).length < 2) return undefined;
  return { rows: parts.rows.map(large), cols: parts.cols.map(large) };
}

/** Nothing if there are none. */
export function findOpenCells(
  observed: SparseMatrix,
  { rank, slack, units, validation, staysInRange, vagueColumns = [] }: Fit,
): { open: OpenCells; warnings: string[] } | undefined {
  const plain = findParts(observed);
  const isSplit = countParts([plain.rows, plain.cols]) > 1;
  // Such gaps blur the rank that held entries show, so one shared column is not trusted on noisy data.
  const ties = validation && staysInRange && rank === 1 ? 2 : rank;
  const parts = isSplit ? plain : (looseBlocks(observed, ties) ?? plain);
  const blocks = new Set(parts.cols.filter(Boolean)).size;
  if (blocks < 2 && !slack && vagueColumns.length === 0) return undefined;

  const { means, deviations } = spreadOf(observed, units.scale);
  if (vagueColumns.length > 0) {
    if (blocks < 2) [parts.rows, parts.cols] = [parts.rows.fill(1), parts.cols.fill(1)];
    const own = countParts([parts.rows, parts.cols]) + 1;
    for (const j of vagueColumns) [parts.cols[j], deviations[j]] = [own, units.scale[j]];
  }
  const warnings = [
    blocks > 1 &&
      `the rows fall into ${blocks} groups that share ${isSplit ? 'no column' : 'too few columns'}, so the cells between groups are not known`,
    slack &&
      blocks < 2 &&
      'the entries are exactly of low rank, but too few to fix every gap; the others are not known',
    vagueColumns.length > 0 &&
      `${vagueColumns.length} columns have too few entries to tell how they vary, so their gaps are not known`,
  ];
  return {
    open: { parts, slack, means, deviations },
    warnings: warnings.filter((text) => typeof text === 'string'),
  };
}

/** Each column by itself, unless the columns share their units and can steady each other. */
function spreadOf(
  observed: SparseMatrix,
  scale: Float64Array,
): Pick<OpenCells, 'means' | 'deviations'> {
  if (scale.every((size) => size === 1)) {
    const { means, variances } = columnMoments(observed);
    return { means, deviations: variances.map(Math.sqrt) };
  }
  const own = measureUnits(observed, true);
  return { means: own.centre, deviations: own.scale };
}

/** With rows added, whose columns are slots. Each is in the part of its columns, if they agree on one. */
export function openAfter(open: OpenCells, { rows, rowStart, colIndex }: SparseMatrix): OpenCells {
  const { parts, slack } = open;
  const more = new Int32Array(rows).map((_, i) => {
    const own = new Set(
      colIndex.slice(rowStart[i], rowStart[i + 1]).map((slot) => parts.cols[slot - 1]),
    );
    own.delete(0);
    return own.size === 1 ? [...own][0] : 0;
  });
  const taller = ({ rows: old, cols, data }: Matrix): Matrix =>
    new Matrix(old + rows, cols, concatenate(Float64Array, data, new Float64Array(rows * cols)));
  return {
    ...open,
    parts: { rows: concatenate(Int32Array, parts.rows, more), cols: parts.cols },
    slack: slack && { left: taller(slack.left), right: slack.right },
  };
}
