// Minimise |P(X - 1 mean' - Y V')|^2 over the mean, the scores Y and an orthonormal V.

import type { Random } from '../../core/random.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { Workspace } from '../../core/workspace.js';
import { asColumn, joinColumns, ones, takeColumns } from '../../linalg/dense.js';
import { relativeDistance } from '../../linalg/distance.js';
import { thinQr } from '../../linalg/qr.js';
import { transposeSparse } from '../../linalg/sparse.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Steps } from '../../method/driver.js';
import { observedInput } from '../../method/input.js';
import { choice } from '../../method/option.js';
import { residualsOf } from '../entries.js';
import { fitRows } from '../row-solves.js';
import { rankOption, solveCompletion, withParameters } from '../solve.js';
import { spectralFactors } from '../starts.js';
import { describeSubspace, type Subspace } from '../../linalg/subspace.js';
import { VIDAL } from '../../method/sources.js';
import { observedMeans, PCA_RETURNS, subtractMeans } from './shared.js';

function* pcaSteps(
  observed: SparseMatrix,
  rank: number,
  joint: boolean,
  random: Random,
): Steps<Subspace> {
  const workspace = new Workspace();
  const byColumn = transposeSparse(observed);
  let mean = observedMeans(observed);
  let { left: scores, right: basis } = spectralFactors(subtractMeans(observed, mean), rank, random);
  const whole = () => ({
    left: joinColumns(scores, ones(scores.rows)),
    right: joinColumns(basis, asColumn(mean)),
  });

  for (let before = whole(); ;) {
    if (joint) {
      const solved = fitRows(byColumn, before.left);
      [basis, mean] = [takeColumns(solved, rank), solved.column(rank)];
    } else {
      mean = observedMeans(residualsOf(observed, { left: scores, right: basis }));
      basis = fitRows(
        residualsOf(byColumn, { left: asColumn(mean), right: ones(scores.rows) }),
        scores,
      );
    }
    basis = thinQr(basis).q;
    scores = fitRows(observed, basis, { offsets: mean });
    const after = whole();
    if (!(yield { residual: relativeDistance(after, before, workspace) }))
      return describeSubspace(mean, basis, scores);
    before = after;
  }
}

/** PCA, with a mean, of data with gaps. */
export const incompletePca = defineIterativeMethod({
  name: 'incompletePca',
  summary: 'PCA, with a mean, of data with gaps, by power factorisation.',
  citation: `${VIDAL}, Algorithm 3.5 and equation 3.43`,
  returns: PCA_RETURNS,
  notes: [
    'It starts from the leading singular vectors. It has no ridge, so on noisy data with thin rows prefer `als` or `incompletePpca`.',
  ],
  inputs: [observedInput('observed')],
  options: {
    rank: rankOption,
    variant: choice('Whether the mean is fitted before the components, or with them.', [
      'alternating',
      'joint',
    ]).default('alternating'),
  },
  limits: { tolerance: 1e-9, maxIterations: 500 },
  *steps([data], { rank, variant }, run) {
    const fit = (observed: SparseMatrix, setting: { rank: number }) =>
      pcaSteps(observed, setting.rank, variant === 'joint', run.random);
    const limits = { tolerance: 1e-5, maxIterations: 60 };
    return withParameters(
      yield* solveCompletion(data, { rank, lambda: 0, keepsEmpty: true, limits, fit }, run),
      'rank',
    );
  },
});
