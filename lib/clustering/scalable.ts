// Least-squares self-representation through a small summary of the samples, in linear time.

import { LowRankError } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { centreColumns, maxAbs, pickRows, sumSquares, unitRows } from '../linalg/dense.js';
import { type Kernel, kernelValues } from '../linalg/kernel.js';
import { defineIterativeMethod } from '../method/define.js';
import { exactly, type Steps } from '../method/driver.js';
import {
  boolean,
  choice,
  integer,
  nonNegative,
  numeric,
  positive,
  type Resolved,
} from '../method/option.js';
import { KIM } from '../method/sources.js';
import { indicesWhere } from '../optim/coverage.js';
import { median, rowQuantiles } from '../optim/robust-scale.js';
import {
  clusterForm,
  embed,
  nearestInEmbedding,
  ridgeProjection,
  SquaredCosines,
} from './embedding.js';
import { membersOf, renumbered, UNLABELLED } from './labels.js';
import { ClusterModel, type Clustered, MODEL_RETURNS, subspaceModel, withFields } from './model.js';
import { clustersOption, NO_STEPS, unionInput } from './samples.js';
import { spectralCut } from './spectral.js';

/** The samples that an outlier is tested against. */
const WITNESSES = 50;
/** The summary is chosen among this many times its size. */
const CANDIDATES = 20;

const level = (summary: string) => numeric(summary, 'a finite number', Number.isFinite);

const options = {
  clusters: clustersOption,
  summarySize: integer(
    'How many samples stand for the rest. It must reach the sum of the dimensions of the subspaces.',
    1,
    1000,
  ).auto('six for each cluster, and at least 30'),
  theta: level('A sample joins the summary first if it is at most this like it.').default(0.45),
  outlierTheta: level('A sample is an outlier if it is at most this like the rest.').auto(
    'no outliers',
  ),
  similarity: choice(
    'Of the kernel values against a set: their `median`, as printed, or for signed data the `largest` in size.',
    ['median', 'largest'],
  ).default('median'),
};
type Options = Resolved<typeof options> & { lambda: number; normalize: boolean };

export interface Summarized {
  /** The rows of the samples in the summary. */
  summary: Int32Array;
  /** The rows that failed the outlier test. They still get the nearest label. */
  outliers: Int32Array;
  eigenvalues: Float64Array;
}

function findOutlying(
  samples: Matrix,
  order: Int32Array,
  kernel: Kernel,
  { outlierTheta, similarity }: Options,
): Int32Array {
  if (outlierTheta === undefined) return new Int32Array(samples.rows);
  const witnesses = order.subarray(0, WITNESSES);
  const values = kernelValues(kernel, samples, pickRows(samples, witnesses));
  witnesses.forEach((row, k) => (values.row(row)[k] = NaN));
  const likeness =
    similarity === 'median'
      ? rowQuantiles(values, 0.5, 'values')
      : rowQuantiles(values, 1, 'magnitudes');
  return Int32Array.from(likeness, (value) => Number(value <= outlierTheta));
}

/** Those that are unlike the summary so far, and then others until it is full. */
function chooseSummary(
  samples: Matrix,
  order: Int32Array,
  size: number,
  kernel: Kernel,
  { theta, similarity }: Options,
): Int32Array {
  const chosen = new Set<number>();
  for (const row of order.subarray(0, CANDIDATES * size)) {
    if (chosen.size === size) break;
    const { data } = kernelValues(kernel, pickRows(samples, [row]), pickRows(samples, [...chosen]));
    if (chosen.size === 0 || (similarity === 'median' ? median(data) : maxAbs(data)) <= theta)
      chosen.add(row);
  }
  for (let k = 0; chosen.size < size; k++) chosen.add(order[k]);
  return Int32Array.from(chosen);
}

function clusterBySummary(
  data: Matrix,
  kernel: Kernel,
  settings: Options,
  random: Random,
): Clustered<Summarized> {
  const { clusters, normalize, lambda } = settings;
  const samples = normalize ? unitRows(data) : data;
  const order = random.permutation(data.rows);
  const isOutlier = findOutlying(samples, order, kernel, settings);
  const [inliers, outliers] = [0, 1].map((flag) =>
    indicesWhere(isOutlier, (value) => value === flag),
  );
  if (inliers.length < (clusters ?? 1))
    throw new LowRankError(
      'INVALID_OPTION',
      `outlierTheta leaves only ${inliers.length} of the ${data.rows} samples; lower it, or for signed data give similarity 'largest'`,
    );
  const summarySize = Math.min(
    settings.summarySize ?? Math.max(30, 6 * (clusters ?? 0)),
    inliers.length,
  );
  const rows = chooseSummary(
    samples,
    order.filter((row) => isOutlier[row] === 0),
    summarySize,
    kernel,
    settings,
  );
  const summary = pickRows(samples, rows);
  const embedding = {
    kernel,
    normalize,
    summary,
    projection: ridgeProjection(kernel, summary, lambda),
  };
  const features = embed(embedding, outliers.length > 0 ? pickRows(data, inliers) : data);
  const cut = spectralCut(new SquaredCosines(features), clusters, random);

  const labels = new Int32Array(data.rows).fill(UNLABELLED);
  inliers.forEach((row, k) => (labels[row] = cut.labels[k]));
  const fields = { summary: rows, outliers, eigenvalues: cut.eigenvalues };
  if (kernel.kind === 'linear')
    return withFields(subspaceModel(samples, labels), fields, { summarySize });
  const forms = membersOf(cut.labels, renumbered(cut.labels).clusters).map((members) =>
    clusterForm(features, members),
  );
  const left = indicesWhere(labels, (label) => label === UNLABELLED);
  nearestInEmbedding(embedding, forms, pickRows(data, left)).forEach(
    (label, k) => (labels[left[k]] = label),
  );
  return withFields(new ClusterModel(labels, data.cols, { embedding, forms }), fields, {
    summarySize,
    ...('sigma' in kernel && { sigma: kernel.sigma }),
  });
}

const returns = `${MODEL_RETURNS} with the rows of the \`summary\` and of the \`outliers\`.`;

/** Clusters very many samples by subspace, in linear time. */
export const scalableLowRankClustering = defineIterativeMethod({
  name: 'scalableLowRankClustering',
  summary:
    'Clusters very many samples by subspace in linear time and memory, through a small summary of them.',
  citation: `${KIM}, Algorithm 14`,
  returns,
  notes: [
    'The median tests presume data that is correlated positively, such as pictures, so the outlier test is off by default. The samples are visited in random order, and the summary is always filled.',
    'The graph is applied through quadratic forms, so the Kronecker features of the thesis are never stored.',
  ],
  closedForm: true,
  inputs: [unionInput],
  options: {
    ...options,
    lambda: positive(
      'The ridge. Noisy data needs a large one, and clean, nearly dependent subspaces a small one.',
    ).default(500),
  },
  limits: NO_STEPS,
  steps: ([data], given, { random }): Steps<Clustered<Summarized>> =>
    exactly(clusterBySummary(data, { kind: 'linear' }, { ...given, normalize: true }, random)),
});

/** Clusters very many samples that lie on curved manifolds, in linear time. */
export const kernelScalableClustering = defineIterativeMethod({
  name: 'kernelScalableClustering',
  summary: '`scalableLowRankClustering` with a kernel, for samples on curved manifolds.',
  citation: `${KIM}, equations 7.12 and 7.13`,
  returns,
  closedForm: true,
  inputs: [unionInput],
  options: {
    ...options,
    lambda: positive('The ridge.').default(1),
    kernel: choice("exp(-|x - y|^2 / (2 sigma^2)), or (x'y + offset)^degree.", [
      'gaussian',
      'polynomial',
    ]).default('gaussian'),
    sigma: positive('The width of the Gaussian.').auto(
      'a third of the distance of the samples from their mean',
    ),
    degree: integer('Of the polynomial.', 1, 20).default(5),
    offset: nonNegative('Of the polynomial.').default(0),
    normalize: boolean('Scale the samples to length 1 first.').auto('only for the polynomial'),
  },
  limits: NO_STEPS,
  steps([data], given, { random }): Steps<Clustered<Summarized>> {
    const { kernel: kind, degree, offset, normalize = kind === 'polynomial' } = given;
    const spread = Math.sqrt(
      sumSquares(centreColumns(normalize ? unitRows(data) : data).data) / data.rows,
    );
    if (
      kind === 'polynomial' &&
      !normalize &&
      !Number.isFinite((data.cols * maxAbs(data.data) ** 2 + offset) ** (2 * degree))
    )
      throw new LowRankError(
        'INVALID_INPUT',
        `the entries of data are too large for a polynomial of degree ${degree}; rescale them, or give normalize`,
      );
    const kernel: Kernel =
      kind === 'gaussian'
        ? { kind, sigma: given.sigma ?? (spread / 3 || 1) }
        : { kind, degree, offset };
    return exactly(clusterBySummary(data, kernel, { ...given, normalize }, random));
  },
});
