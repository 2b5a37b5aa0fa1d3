import { LowRankError } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import {
  columnMeans,
  maxAbs,
  pickRows,
  rowDots,
  rowGram,
  scaleColumns,
  scaled,
  subtractRow,
  transposed,
  unitRows,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { checkSymmetric, denseInput } from '../method/input.js';
import { boolean, integer, nonNegative, rank, type Resolved } from '../method/option.js';
import { HU } from '../method/sources.js';
import { median } from '../optim/robust-scale.js';
import { Projection, PROJECTION_RETURNS } from './model.js';
import { type SparseComponents, sparseComponents } from './spike-and-slab.js';
import { Wavelet } from './wavelet.js';

const options = {
  rank: rank('How many components.').default(1),
  centre: boolean("Take the columns' means off.").default(true),
  samples: integer('Says that `data` is the covariance of this many samples.', 2).auto(
    '`data` holds the samples',
  ),
};
const shared = {
  inputs: [{ ...denseInput('data'), kind: 'spiked' }],
  limits: { tolerance: 0, maxIterations: 100_000 },
} as const;
const returns = `${PROJECTION_RETURNS}, with the \`variances\` that its components add and the \`probabilities\` of their loadings being other than 0.`;

interface Covariance {
  /** A row per feature; its products are the covariance over unit^2. */
  root: Matrix;
  unit: number;
  samples: number;
  centre: Float64Array;
}

function rootOf(covariance: Matrix): Matrix {
  const { values, vectors } = symmetricEigen(covariance);
  return scaleColumns(
    vectors,
    values.map((value) => Math.sqrt(Math.max(value, 0))),
  );
}

function covarianceOf(
  data: Matrix,
  { centre: isCentred, samples }: Resolved<typeof options>,
): Covariance {
  const centre = isCentred && !samples ? columnMeans(data) : new Float64Array(data.cols);
  const whole = samples
    ? rootOf(checkSymmetric('data, as a covariance,', data))
    : scaled(transposed(subtractRow(data, centre)), 1 / Math.sqrt(data.rows));
  const unit = maxAbs(whole.data) || 1;
  const root = scaled(whole, 1 / unit);
  return {
    root: root.cols > 2 * root.rows ? rootOf(rowGram(root)) : root,
    unit,
    samples: samples ?? data.rows,
    centre,
  };
}

type Found = Projection & Omit<SparseComponents, 'components'> & { parameters: object };

function modelOf(
  { unit, centre }: Covariance,
  { components, probabilities, variances }: SparseComponents,
): Found {
  return Object.assign(new Projection(components, centre), {
    probabilities,
    variances: variances.map((variance) => variance * unit ** 2),
    parameters: {},
  });
}

/** Sparse principal components, with nothing to tune. */
export const sparsePcaVb = defineIterativeMethod({
  name: 'sparsePcaVb',
  summary: 'Sparse principal components with nothing to tune, by variational Bayes and the BIC.',
  citation: `${HU}, Algorithm 4.1`,
  returns,
  notes: [
    "The thesis's grid of priors gives no sparsity at all, so here the grid follows the entries of the leading vector. Its prior on the noise depends on the scale, and is dropped. Each step finds one component.",
    'With far more columns than samples, screen them with `sparsePcaVbTwoStage`.',
  ],
  ...shared,
  options,
  *steps([data], given, { random }): Steps<Found> {
    const covariance = covarianceOf(data, given);
    return modelOf(
      covariance,
      yield* sparseComponents(covariance.root, covariance.samples, given.rank, random),
    );
  },
});

/** `sparsePcaVb` on the columns of high variance. */
export const sparsePcaVbTwoStage = defineIterativeMethod({
  name: 'sparsePcaVbTwoStage',
  summary: '`sparsePcaVb` on the columns whose variance stands out, for very many of them.',
  citation: `${HU}, chapter 4`,
  returns,
  notes: [
    'It presumes that most columns are noise of equal variance, so do not standardise them. It drops weak loadings, and on a smooth peak does worse than plain PCA.',
  ],
  ...shared,
  options: {
    ...options,
    margin: nonNegative(
      'A column is kept if its variance is this many times sqrt(log(the longer side) / samples) above the median, in parts of that.',
    ).default(Math.sqrt(12)),
  },
  *steps([data], given, { random }): Steps<Found> {
    const covariance = covarianceOf(data, given);
    const { root, samples } = covariance;
    const variances = rowDots(root, root);
    const bar =
      median(variances) *
      (1 + given.margin * Math.sqrt(Math.log(Math.max(root.rows, samples)) / samples));
    const kept = [...variances.keys()].filter((i) => variances[i] >= bar);
    if (kept.length < given.rank)
      throw new LowRankError(
        'INVALID_INPUT',
        `only ${kept.length} columns of data have a variance that stands out, for ${given.rank} components; lower margin, or use sparsePcaVb`,
      );
    const found = yield* sparseComponents(pickRows(root, kept), samples, given.rank, random);
    const [components, probabilities] = [found.components, found.probabilities].map((narrow) => {
      const wide = new Matrix(narrow.rows, root.rows);
      narrow.data.forEach((entry, p) =>
        wide.set(Math.floor(p / kept.length), kept[p % kept.length], entry),
      );
      return wide;
    });
    return modelOf(covariance, { ...found, components, probabilities });
  },
});

/** Denoised components of signals that are sparse in wavelets. */
export const waveletSparsePcaVb = defineIterativeMethod({
  name: 'waveletSparsePcaVb',
  summary:
    '`sparsePcaVb` on wavelet coefficients, which gives denoised components of signals that are smooth in pieces.',
  citation: `${HU}, chapter 4, after Johnstone and Lu (2009)`,
  returns: `${returns} Those are of the wavelet coefficients, coarsest first.`,
  notes: [
    'The wavelets are the periodic ones of Daubechies with 16 taps. A signal of any length is padded with zeros.',
  ],
  ...shared,
  options,
  *steps([data], given, { random }): Steps<Found> {
    const [covariance, wavelet] = [covarianceOf(data, given), new Wavelet(data.cols)];
    const found = yield* sparseComponents(
      wavelet.forward(covariance.root),
      covariance.samples,
      given.rank,
      random,
    );
    return modelOf(covariance, {
      ...found,
      components: unitRows(transposed(wavelet.inverse(transposed(found.components)))),
    });
  },
});
