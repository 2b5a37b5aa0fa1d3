import { backend } from '../../backend/index.js';
import { requireLength } from '../../core/checks.js';
import { type Matrix, requireShape } from '../../core/matrix.js';
import { asColumn, ones, times } from '../../linalg/dense.js';
import { defineMethod } from '../../method/define.js';
import { denseInput, observedInput, vectorOption } from '../../method/input.js';
import { type BySide, countStored, findUndetermined } from '../../optim/coverage.js';
import { fillObserved } from '../entries.js';
import { fitRows } from '../row-solves.js';
import { VIDAL } from '../../method/sources.js';

/** Fills the gaps of new samples from a subspace that is already known. */
export const completeFromSubspace = defineMethod({
  name: 'completeFromSubspace',
  summary: 'Fills the gaps of new samples from a known subspace, by least squares.',
  citation: `${VIDAL}, equations 3.3-3.6`,
  returns:
    '`{ completed, scores, undetermined }`. `completed` keeps the observed entries. A sample with fewer entries than dimensions gets the least scores that fit, and is listed.',
  inputs: [
    observedInput('samples'),
    {
      ...denseInput('components'),
      kind: 'components',
      expected: 'a dense matrix with one row per dimension',
    },
  ],
  options: {
    mean: vectorOption('A point of the subspace.', 'one number per column').auto('zeros'),
  },
  solve(
    [samples, components],
    options,
  ): { completed: Matrix; scores: Matrix; undetermined: BySide } {
    requireShape('components', components, components.rows, samples.cols);
    const mean = options.mean ?? new Float64Array(samples.cols);
    requireLength('mean', mean, samples.cols);
    const scores = fitRows(samples, components.transpose(), { offsets: mean });
    const completed = times(scores, components);
    backend().gemm(1, ones(samples.rows), false, asColumn(mean), true, 1, completed);
    const { rows } = findUndetermined(countStored(samples), components.rows);
    return {
      completed: fillObserved(completed, samples),
      scores,
      undetermined: { rows, cols: new Int32Array(0) },
    };
  },
});
