import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { concatenate } from '../core/memory.js';
import { volume } from '../core/tensor.js';
import { diagonalOf, norm, scaleColumns, transposeTimes } from '../linalg/dense.js';
import { withValues } from '../linalg/low-rank.js';
import type { Run } from '../method/driver.js';
import { lbfgs } from '../optim/lbfgs.js';
import type { Entries } from '../validation/entries.js';
import type { EntryLoss } from './entry-loss.js';
import type { ModeFit } from './mode-fit.js';
import type { ModeTerm } from './mode-model.js';

/** On separable signs a loss has no minimum, so the steps are few. */
const LIMITS = { tolerance: 1e-6, maxIterations: 20 };

/** Undoes the shrinkage: keeps the vectors of every term, and refits all their values together. */
export function refitTerms(
  fit: ModeFit,
  { shape, values }: Entries,
  loss: EntryLoss,
  run: Run,
): ModeTerm[] {
  const terms = fit.modeTerms();
  const start = terms.reduce<Float64Array>(
    (all, { lowRank }) => concatenate(Float64Array, all, lowRank.s),
    new Float64Array(0),
  );
  if (start.length === 0) return terms;
  const partsOf = (all: Float64Array): Float64Array[] => {
    let at = 0;
    return terms.map(({ lowRank }) => all.subarray(at, (at += lowRank.rank)));
  };

  const slope = new Float64Array(values.length);
  const evaluate = (x: Float64Array, gradient: Float64Array): number => {
    slope.fill(0);
    partsOf(x).forEach((s, k) =>
      fit.tracks[k].unfolding.addSamples(
        terms[k].lowRank.v,
        scaleColumns(terms[k].lowRank.u, s),
        slope,
      ),
    );
    const total = loss.total(slope, values, slope);
    partsOf(gradient).forEach((part, k) => {
      const [{ unfolding }, { u, v }] = [fit.tracks[k], terms[k].lowRank];
      const image = new Matrix(u.rows, u.cols);
      unfolding.load(slope);
      backend().sparseProduct(1, unfolding.matrix, true, v, 0, image);
      part.set(diagonalOf(transposeTimes(u, image)));
    });
    return total;
  };
  const curvature = (loss.curvature * values.length) / volume(shape);
  const { x } = run.drive(
    lbfgs(
      { evaluate, firstStep: 1 / loss.curvature, gradientScale: curvature * norm(start) },
      start,
    ),
    'refit',
    LIMITS,
  );
  return partsOf(x).map((s, k) => ({ ...terms[k], lowRank: withValues(terms[k].lowRank, s) }));
}
