// Minimise |P(X - U V')|^2 by alternating least squares, keeping V orthonormal.

import type { Random } from '../core/random.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { Workspace } from '../core/workspace.js';
import { relativeDistance } from '../linalg/distance.js';
import type { LowRank } from '../linalg/low-rank.js';
import { thinQr } from '../linalg/qr.js';
import { transposeSparse } from '../linalg/sparse.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { observedInput } from '../method/input.js';
import { toLowRank } from './factors.js';
import { VIDAL } from '../method/sources.js';
import { fitRows } from './row-solves.js';
import { rankOption, solveCompletion, startOption, withParameters } from './solve.js';
import { startingFactors } from './starts.js';
import type { Setting } from './tuning.js';

function* powerSteps(
  observed: SparseMatrix,
  rank: number,
  start: LowRank | undefined,
  random: Random,
): Steps<{ lowRank: LowRank }> {
  const workspace = new Workspace();
  const byColumn = transposeSparse(observed);
  for (let before = startingFactors(observed, rank, start, random); ;) {
    const right = thinQr(fitRows(byColumn, before.left)).q;
    const after = { left: fitRows(observed, right), right };
    if (!(yield { residual: relativeDistance(after, before, workspace) }))
      return { lowRank: toLowRank(after) };
    before = after;
  }
}

/** Fast completion of clean data at a known rank. */
export const powerFactorizationComplete = defineIterativeMethod({
  name: 'powerFactorizationComplete',
  summary:
    'Completion of clean data by alternating least squares with no ridge, and QR between the steps.',
  citation: `${VIDAL}, Algorithm 3.4`,
  returns: '`{ lowRank, undetermined }`.',
  notes: [
    'A row with fewer entries than the rank gets the least-norm fit. The residual is the relative change of the whole matrix.',
  ],
  inputs: [observedInput('observed')],
  options: { rank: rankOption, start: startOption.auto('the leading singular vectors') },
  limits: { tolerance: 1e-9, maxIterations: 500 },
  *steps([data], { rank, start }, run) {
    const fit = (observed: SparseMatrix, setting: Setting, from: LowRank | undefined) =>
      powerSteps(observed, setting.rank, from, run.random);
    const limits = { tolerance: 1e-5, maxIterations: 60 };
    return withParameters(
      yield* solveCompletion(data, { rank, lambda: 0, start, limits, fit }, run),
      'rank',
    );
  },
});
