// Runs the sampler, and averages its draws once it has settled.

import type { Random } from '../../core/random.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { sum } from '../../linalg/dense.js';
import type { LowRank } from '../../linalg/low-rank.js';
import type { Steps } from '../../method/driver.js';
import { toLowRank } from '../factors.js';
import type { SideUncertainty, Uncertainty } from '../uncertainty.js';
import { Posterior } from './posterior.js';
import { Sampler, type SamplerSettings } from './sampler.js';

const [LEAST_BURN_IN, MOST_BURN_IN] = [15, 300];
const LEAST_SAMPLES = 40;

/** Whether the training error has stopped falling: its last five values against the five before. */
function hasSettled(errors: readonly number[]): boolean {
  if (errors.length < LEAST_BURN_IN) return false;
  const total = (from: number): number => sum(Float64Array.from(errors.slice(from).slice(0, 5)));
  return errors.length >= MOST_BURN_IN || total(-5) > 0.995 * total(-10);
}

/** Drops the trailing directions whose total is lost in the error of the sampling. */
function trim(lowRank: LowRank, negligible: number): LowRank {
  let count = lowRank.rank;
  for (let lost = 0; count > 0 && (lost += lowRank.s[count - 1] ** 2) <= negligible;) count--;
  return lowRank.truncate(count);
}

/** The posterior of entries that have been standardised. */
export function* averageDraws(
  observed: SparseMatrix,
  settings: SamplerSettings,
  random: Random,
): Steps<{ lowRank: LowRank; uncertainty: Uncertainty; samples: number }> {
  const sampler = new Sampler(observed, settings, random);
  const width = settings.rank + 2 * Number(settings.biases);
  const posterior = new Posterior(observed, width);
  const noise = {
    rows: new Float64Array(observed.rows),
    cols: new Float64Array(observed.cols),
    variance: 0,
  };
  const errors: number[] = [];

  for (let going = true, sampling = false, residual = 1; going || posterior.draws === 0;) {
    // Once settled, the priors and the noise barely move, and are drawn less often.
    const draw = sampler.sweep(!sampling || posterior.draws % 2 === 0);
    errors.push(sampler.trainingError);
    // A run that is stopped during its burn-in answers with one more draw.
    if (sampling || !going) {
      noise.variance += sampler.variance;
      for (const side of ['rows', 'cols'] as const)
        sampler[side].noise.variances.forEach((variance, i) => (noise[side][i] += variance));
      posterior.add(draw);
      const open = posterior.quickVariance;
      if (open !== undefined)
        residual = Math.sqrt(open / (open * posterior.draws + noise.variance));
    }
    sampling ||= hasSettled(errors);
    going &&= yield { residual, provisional: posterior.draws < LEAST_SAMPLES };
  }

  const count = posterior.draws;
  const { mean, variances, overall } = posterior.summary();
  const side = (name: 'rows' | 'cols'): SideUncertainty => ({
    noise: noise[name].map((total) => (total / count) * Math.sqrt(noise.variance / count)),
    // A row's average and a column's both hold the overall one, which must count only once.
    variance: variances[name].map((variance) => Math.max(variance - overall / 2, variance / 4)),
  });
  return {
    lowRank: trim(toLowRank(mean), (observed.rows * observed.cols * overall) / count / 2),
    uncertainty: { rows: side('rows'), cols: side('cols') },
    samples: count,
  };
}
