// Finds the columns of a table that follow exactly from others.

import { Matrix } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import {
  addScaled,
  centreColumns,
  columnMeans,
  gram,
  norm,
  pickColumns,
  pickRows,
  scaled,
  shiftDiagonal,
  takeColumns,
  times,
} from '../../linalg/dense.js';
import { invertDefinite, minimumNormSolution } from '../../linalg/solve.js';
import { countStored, indicesWhere } from '../../optim/coverage.js';
import { measureUnits, provesConstant, standardTable } from '../front/units.js';
import { columnBlocks } from './column-blocks.js';
import { GAUSSIAN, GaussianPath } from './mixture.js';
import type { Relations } from './relations.js';

/** An error under this share of a column's spread is rounding, such as that of single precision. */
const ROUNDING = 1e-6;
/** A relation must hold in this many more rows than it has terms. */
const SURPLUS = 6;
/** In columns of a few levels rows agree by chance, so it must hold in this many more. */
const SURPLUS_OF_LEVELS = 25;
const [MOST_TERMS, WIDEST, MOST_ROWS, EM_STEPS] = [50, 100, 1000, 10];
/** Only a column that the others explain all but this share of is looked into. */
const SUSPECT = 0.25;

/** In standard units, offset + sum of weights[j] x[j] is 0, up to `error`. */
interface Relation {
  weights: Map<number, number>;
  offset: number;
  error: number;
}

function rowsWith({ rows, cols, data }: Matrix, columns: readonly number[]): Int32Array {
  return indicesWhere({ length: rows }, (_, i) =>
    columns.every((j) => !Number.isNaN(data[i * cols + j])),
  );
}

/** The least-squares fit of the first of `columns` from the rest, on some rows that have them all. */
function regress(table: Matrix, columns: readonly number[], rows: Int32Array): Relation {
  const part = pickColumns(pickRows(table, rows), columns);
  const [means, centred] = [columnMeans(part), centreColumns(part)];
  const [target, design] = [takeColumns(centred, 1), takeColumns(centred, columns.length - 1, 1)];
  const slopes = minimumNormSolution(design, target);
  const weights = [-1, ...slopes.data];
  return {
    weights: new Map(columns.map((j, k) => [j, weights[k]])),
    offset: -weights.reduce((total, weight, k) => total + weight * means[k], 0),
    error:
      norm(addScaled(1, target, -1, times(design, slopes)).data) /
      Math.sqrt(rows.length - columns.length),
  };
}

/** Whether so many rows, of so many kinds, could not agree with a relation by chance. */
function isBorneOut(table: Matrix, columns: readonly number[], rows: Int32Array): boolean {
  const part = pickColumns(pickRows(table, rows), columns);
  const kinds = new Set(
    Array.from({ length: Math.min(part.rows, MOST_ROWS) }, (_, i) => part.row(i).join()),
  );
  const varies = columns.every((_, k) => {
    const sorted = part.column(k).sort();
    const usual = sorted[sorted.length >> 1];
    return sorted.filter((value) => value !== usual).length >= SURPLUS;
  });
  return (
    varies &&
    (kinds.size >= columns.length + SURPLUS || rows.length >= columns.length + SURPLUS_OF_LEVELS)
  );
}

/** A relation of `target` with the first few of `others`: as many as leave enough whole rows. */
function relationOf(
  table: Matrix,
  sample: Matrix,
  target: number,
  others: readonly number[],
): Relation | undefined {
  const columns = [target];
  let rows = rowsWith(sample, columns);
  for (const j of others.slice(0, MOST_TERMS)) {
    const fewer = rows.filter((i) => !Number.isNaN(sample.data[i * sample.cols + j]));
    if (fewer.length <= columns.length + SURPLUS) continue;
    rows = fewer;
    columns.push(j);
  }
  if (columns.length === 1) return undefined;
  const rough = regress(sample, columns, rows.subarray(0, 3 * columns.length + 100));
  if (rough.error > ROUNDING) return undefined;
  const terms = columns.filter(
    (j) => Math.abs(rough.weights.get(j) ?? 0) > 100 * rough.error + 1e-10,
  );
  const all = rowsWith(table, terms);
  if (terms.length < 2 || !isBorneOut(table, terms, all)) return undefined;
  const relation = regress(table, terms, all);
  return relation.error <= ROUNDING ? relation : undefined;
}

/** The same relation with -1 as the weight of its largest term: in a sum, the total. */
function solvedFor({ weights, offset, error }: Relation): { column: number; relation: Relation } {
  const largest = Math.max(...[...weights.values()].map(Math.abs));
  const column = Math.max(
    ...[...weights].filter(([, w]) => Math.abs(w) > 0.8 * largest).map(([j]) => j),
  );
  const divisor = -(weights.get(column) ?? 1);
  const others = [...weights]
    .filter(([j]) => j !== column)
    .map(([j, w]) => [j, w / divisor] as const);
  return {
    column,
    relation: {
      weights: new Map(others),
      offset: offset / divisor,
      error: error / Math.abs(divisor),
    },
  };
}

/** Replaces `column` in a relation by what it follows from. */
function substitute(into: Relation, column: number, from: Relation): void {
  const weight = into.weights.get(column) ?? 0;
  into.weights.delete(column);
  for (const [j, w] of from.weights) {
    const sum = (into.weights.get(j) ?? 0) + weight * w;
    if (Math.abs(sum) > 1e-10) into.weights.set(j, sum);
    else into.weights.delete(j);
  }
  into.offset += weight * from.offset;
  into.error += Math.abs(weight) * from.error;
}

/** Each derived column of a standardised table, and the table's Gaussian fills at some rows. */
function searchBlock(table: Matrix): { found: Map<number, Relation>; full: Matrix } {
  const stride = Math.ceil(table.rows / MOST_ROWS);
  const sample = pickRows(
    table,
    indicesWhere({ length: table.rows }, (_, i) => i % stride === 0),
  );
  const path = new GaussianPath(sample, GAUSSIAN);
  for (let step = 1; step < EM_STEPS; step++) path.step();
  const full = path.step().values;
  const { precisions } = path.mixture;
  const found = new Map<number, Relation>();
  for (let target = table.cols - 1; target >= 0; target--) {
    const links = precisions
      .row(target)
      .map((link, j) => Math.abs(link) / Math.sqrt(precisions.get(j, j)));
    // A relation may be solved for another of its columns, and this one be in a second.
    while (!found.has(target) && precisions.get(target, target) > 1 / SUSPECT) {
      const others = [...links.keys()].filter((j) => j !== target && !found.has(j));
      const next = relationOf(
        table,
        sample,
        target,
        others.sort((a, b) => links[b] - links[a]),
      );
      if (!next) break;
      const { column, relation } = solvedFor(next);
      for (const earlier of found.values()) substitute(earlier, column, relation);
      found.set(column, relation);
    }
  }
  return { found, full };
}

/** Nothing if there are none, or if every column is constant. With `constantsOnly`, it looks no further. */
export function findRelations(
  observed: SparseMatrix,
  constantsOnly: boolean,
): Relations | undefined {
  const { centre, scale } = measureUnits(observed, true);
  const counts = countStored(observed).cols;
  const varying = [...scale.keys()].filter((j) => scale[j] > 0);
  const found = new Map<number, Relation>();
  const fills = new Map<number, Float64Array>();
  for (const j of scale.keys())
    if (scale[j] === 0 && provesConstant(counts[j], observed.rows))
      found.set(j, { weights: new Map(), offset: 0, error: 0 });

  if (!constantsOnly && varying.length > 1 && observed.rows > 2 + SURPLUS) {
    const table = pickColumns(standardTable(observed.toDense(NaN), { centre, scale }), varying);
    for (const block of columnBlocks(table, WIDEST)) {
      const own = searchBlock(pickColumns(table, block));
      const place = (k: number): number => varying[block[k]];
      block.forEach((_, k) => fills.set(place(k), own.full.column(k)));
      for (const [k, { weights, ...rest }] of own.found)
        found.set(place(k), {
          ...rest,
          weights: new Map([...weights].map(([j, w]) => [place(j), w])),
        });
    }
  }
  if (found.size === 0 || found.size === observed.cols) return undefined;

  const [derived, relations] = [[...found.keys()], [...found.values()]];
  const sources = [...new Set(relations.flatMap(({ weights }) => [...weights.keys()]))];
  derived.forEach((j, d) => (centre[j] += scale[j] * relations[d].offset));
  const full = Matrix.from(sources.map((j) => fills.get(j) ?? [])).transpose();
  return {
    derived,
    sources,
    weights: Matrix.generate(
      derived.length,
      sources.length,
      (d, s) =>
        ((relations[d].weights.get(sources[s]) ?? 0) * scale[derived[d]]) / scale[sources[s]],
    ),
    rounding: Float64Array.from(
      derived,
      (j, d) => (scale[j] * (2 * relations[d].error + 1e-14)) ** 2,
    ),
    centre,
    scale,
    precision: invertDefinite(shiftDiagonal(scaled(gram(full), 1 / (full.rows || 1)), 0.01))
      .inverse,
  };
}
