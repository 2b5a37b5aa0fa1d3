// Units that were measured on all entries would tell a fold about its held ones: a column that sums
// to 0 gives away its last entry. So each fold is standardised again, from its own entries.

import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { unstandardise } from '../../validation/entries.js';
import type { MatrixCandidate, MatrixFit } from './problem.js';
import { measureUnits, toStandard } from './units.js';

export function inFoldUnits(candidate: MatrixCandidate): MatrixCandidate {
  // An exact fit needs the entries as they were given, and undoes the centring itself.
  if (candidate.exactShare !== undefined) return candidate;
  return {
    ...candidate,
    enter(problem, run, earlier) {
      const entrant = candidate.enter(problem, run, earlier);
      if (!entrant) return undefined;
      const trial = (train: SparseMatrix, held?: SparseMatrix): MatrixFit => {
        const { centre, scale: spreads } = measureUnits(train, true);
        // A column that happens to be constant in the fold keeps the scale that it has.
        const scale = spreads.map((spread) => (spread > 1e-6 ? spread : 1));
        const fit = entrant.trial(
          toStandard(train, { centre, scale }),
          held && toStandard(held, { centre, scale }),
        );
        const forecast: MatrixFit['forecast'] = (indices) =>
          unstandardise(fit.forecast(indices), indices[1], { centre, scale });
        return { ...fit, forecast };
      };
      return { ...entrant, trial };
    },
  };
}
