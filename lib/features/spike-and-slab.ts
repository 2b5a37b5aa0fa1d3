// The covariance A = R R' as u v' plus noise, where each u_i is 0 or Gaussian. The rows of R are the features.

import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  asRow,
  average,
  gram,
  norm,
  pickRows,
  rowGram,
  rowRange,
  sumSquares,
  times,
  timesTranspose,
  transposeTimes,
  unitRows,
} from '../linalg/dense.js';
import { DenseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { fixSigns } from '../linalg/svd.js';
import type { Steps } from '../method/driver.js';

const [GRID, MOST_ROUNDS] = [100, 100];
const LEAST_WIDTH = 0.1;

/** The state of the mean-field updates at one width log(1 + a1) of the slab. */
interface Chain {
  width: number;
  noise: number;
  share: number;
  entropy: number;
  /** That each u_i is not 0. */
  chances: Float64Array;
}

export interface SparseComponents {
  components: Matrix;
  /** Of each loading being other than 0. */
  probabilities: Matrix;
  /** What each adds to those before it. */
  variances: Float64Array;
}

/** Widths at which 1, 2, 4 and so on of the leading vector's entries would be kept. */
function widthsFor(strengths: Float64Array): number[] {
  const falling = strengths.toSorted().reverse();
  const counts = new Set(
    Array.from({ length: GRID }, (_, k) => Math.round(falling.length ** (k / (GRID - 1)))),
  );
  return [
    ...new Set(
      [...counts].map((count) =>
        Math.max((falling[count - 1] + (falling.at(count) ?? 0)) / 2, LEAST_WIDTH),
      ),
    ),
  ];
}

/** Sets the chances, and turns `pull`, which is A v, into the mean of u. Returns its expected square over the shrinkage. */
function updateChances(chain: Chain, pull: Float64Array): number {
  const { width, noise, share, chances } = chain;
  const [kept, odds] = [-Math.expm1(-width), Math.log(share / (1 - share)) - width / 2];
  let squares = 0;
  chain.entropy = 0;
  for (let i = 0; i < pull.length; i++) {
    const logit = Math.min(Math.max(odds + (kept * pull[i] ** 2) / (2 * noise), -100), 100);
    const small = Math.exp(-Math.abs(logit));
    chances[i] = (logit < 0 ? small : 1) / (1 + small);
    chain.entropy += Math.log1p(small) + (Math.abs(logit) * small) / (1 + small);
    squares += chances[i] * (kept * pull[i] ** 2 + noise);
    pull[i] *= kept * chances[i];
  }
  return squares;
}

/** Runs every width at once, so that the products are with matrices. */
function runChains(root: Matrix, random: Random): Chain[] {
  const size = root.rows;
  const timesCovariance = (rows: Matrix): Matrix => timesTranspose(times(rows, root), root);
  const energy = sumSquares((size < root.cols ? rowGram : gram)(root).data);
  const { u, s } = leadingSvd(new DenseOperator(root), 1, 1e-10, random);
  const floor = 1e-12 * (energy / size ** 2) || 1;
  const noise = Math.max((energy - s[0] ** 4) / size ** 2, floor);
  const all = widthsFor(u.data.map((entry) => (s[0] ** 2 * entry) ** 2 / noise)).map((width) => ({
    width,
    noise,
    share: 0.5,
    entropy: NaN,
    chances: new Float64Array(size),
  }));

  let [chains, vectors] = [
    all,
    pickRows(
      asRow(u.data),
      all.map(() => 0),
    ),
  ];
  for (let round = 0; round < MOST_ROUNDS && chains.length > 0; round++) {
    const [means, entropies] = [timesCovariance(vectors), chains.map(({ entropy }) => entropy)];
    const squares = chains.map((chain, k) => updateChances(chain, means.row(k)));
    const images = timesCovariance(means);
    chains.forEach((chain, k) => {
      const share = average(chain.chances);
      chain.noise = Math.max(
        (energy - 2 * norm(images.row(k)) + squares[k]) / (size * size + share * size + 4),
        floor,
      );
      chain.share = Math.min(Math.max(share, 1e-10), 1 - 1e-10);
    });
    const moving = [...chains.keys()].filter(
      (k) => !(Math.abs(chains[k].entropy - entropies[k]) < 0.05 * entropies[k] + 1e-12),
    );
    [chains, vectors] = [moving.map((k) => chains[k]), unitRows(pickRows(images, moving))];
  }
  return all;
}

/** Each step finds one component, and takes it out of `root`. `samples` is how many the covariance is of. */
export function* sparseComponents(
  root: Matrix,
  samples: number,
  count: number,
  random: Random,
): Steps<SparseComponents> {
  const size = root.rows;
  const [components, probabilities, variances] = [
    new Matrix(count, size),
    new Matrix(count, size),
    new Float64Array(count),
  ];
  const taken = new Matrix(count, size);
  for (let k = 0, goesOn = true; goesOn && k < count; k++) {
    const [total, tried] = [sumSquares(root.data), new Set<string>()];
    let least = Infinity;
    for (const { chances } of runChains(root, random)) {
      const support = [...chances.keys()].filter((i) => chances[i] > 0.5);
      if (support.length === 0 || tried.has(support.join())) continue;
      tried.add(support.join());
      const { u, s } = leadingSvd(new DenseOperator(pickRows(root, support)), 1, 1e-10, random);
      fixSigns(u);
      const loadings = new Matrix(1, size);
      support.forEach((i, at) => (loadings.data[i] = u.data[at]));
      const earlier = rowRange(taken, k);
      const fresh = addScaled(1, loadings, -1, times(timesTranspose(loadings, earlier), earlier));
      const variance = Math.min(s[0] ** 2 / Math.max(sumSquares(fresh.data), 1e-12), total);
      const bic =
        samples * size * Math.log(Math.max(1 - variance / total, 1e-14)) +
        support.length * Math.log(samples * size);
      if (!(bic < least)) continue;
      [least, variances[k]] = [bic, variance];
      components.row(k).set(loadings.data);
      probabilities.row(k).set(chances);
      taken.row(k).set(unitRows(fresh).data);
    }
    const axis = rowRange(taken, 1, k);
    addScaled(1, root, -1, transposeTimes(axis, times(axis, root)), root);
    goesOn = yield { residual: 1 - (k + 1) / count };
  }
  return { components, probabilities, variances };
}
