// The figures of a completion's report.

import { fillObserved } from '../../completion/entries.js';
import type { CompletionModel } from '../../completion/model/model.js';
import { fittedPart } from '../../completion/model/state.js';
import { Matrix } from '../../core/matrix.js';
import type { Ratings } from '../../core/ratings.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import { Tensor } from '../../core/tensor.js';
import { finiteRange } from '../../io/images/png.js';
import { LowRank } from '../../linalg/low-rank.js';
import { arrayPanels, type Pictures } from './pictures.js';

const MOST_SHOWN = 150;

/** The indices with the most entries, in their order: an even sample of sparse data would be blank. */
function busiest({ slots, counts }: CompletionModel['state']['rows']): number[] {
  const seen = slots.map((_, index) => index).filter((index) => slots[index] > 0);
  const chosen =
    slots.length <= MOST_SHOWN
      ? slots.keys()
      : seen.sort((a, b) => counts[slots[b]] - counts[slots[a]]).subarray(0, MOST_SHOWN);
  return [...chosen].sort((a, b) => a - b);
}

function stretchColumns(reference: Matrix, ...others: Matrix[]): void {
  for (let j = 0; j < reference.cols; j++) {
    const [low, high] = finiteRange(reference.column(j));
    for (const matrix of [reference, ...others])
      for (let i = 0; i < matrix.rows; i++)
        matrix.set(i, j, (matrix.get(i, j) - low) / (high - low || 1));
  }
}

export function completionFigures(
  model: CompletionModel,
  { matrix, rowIds, colIds }: Ratings,
): Pictures & { singularValues: Float64Array } {
  const { state } = model;
  const [rows, cols] = [state.rows, state.cols].map(busiest);
  const input = Matrix.generate(
    rows.length,
    cols.length,
    (i, j) => matrix.get(rows[i], cols[j]) ?? NaN,
  );
  const predicted = Matrix.generate(
    rows.length,
    cols.length,
    (i, j) => model.predict(rowIds.at(rows[i]), colIds.at(cols[j])).value,
  );
  const filled = fillObserved(predicted, SparseMatrix.fromObserved(input));
  const [smallest, largest] = finiteRange(state.units.scale.subarray(1));
  const mixesUnits = largest > 3 * smallest;
  if (mixesUnits) stretchColumns(filled, input);

  const shape = [rows.length, cols.length];
  const { panels, caption } = arrayPanels([
    { title: 'Input', array: new Tensor(shape, input.data) },
    { title: 'Filled', array: new Tensor(shape, filled.data) },
  ]);
  const isPart = rows.length < matrix.rows || cols.length < matrix.cols;
  const notes = [
    caption,
    isPart && `The ${rows.length} rows and ${cols.length} columns with the most entries are shown.`,
    mixesUnits && 'Each column runs from 0 at its least to 1 at its greatest.',
  ];
  const { s } = LowRank.fromFactors(fittedPart(state.rows).factors, fittedPart(state.cols).factors);
  return { panels, caption: notes.filter(Boolean).join(' '), singularValues: s };
}
