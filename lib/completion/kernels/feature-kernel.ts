import { Matrix } from '../../core/matrix.js';
import { Random } from '../../core/random.js';
import {
  centreColumns,
  rowGram,
  sumSquares,
  times,
  transposed,
  unitRows,
} from '../../linalg/dense.js';
import { squaredDistances } from '../../linalg/distance.js';
import { defineMethod } from '../../method/define.js';
import { seedOption } from '../../method/driver.js';
import { denseInput } from '../../method/input.js';
import { choice, integer, positive } from '../../method/option.js';

const CITATION = 'Giménez-Febrer, Pagès-Zamora and Giannakis (2019), section VI';

const etaOption = positive('The squared width of the Gaussian kernel exp(-|x - y|^2 / (2 eta)).')
  .inDataUnits(2)
  .auto('the total variance of the features');

const totalVariance = (a: Matrix): number => sumSquares(centreColumns(a).data) / a.rows || 1;

/** A kernel between the rows of a table of features. */
export const featureKernel = defineMethod({
  name: 'featureKernel',
  summary: 'A linear, Gaussian or Pearson kernel between the rows of a table.',
  citation: CITATION,
  returns: 'A positive semidefinite Matrix.',
  inputs: [denseInput('features')],
  options: {
    kind: choice('The kernel.', ['linear', 'gaussian', 'pearson']).default('linear'),
    eta: etaOption,
  },
  solve([features], { kind, eta = totalVariance(features) }): Matrix {
    if (kind === 'linear') return rowGram(features);
    if (kind === 'pearson')
      return rowGram(unitRows(transposed(centreColumns(transposed(features)))));
    const { rows, data } = squaredDistances(centreColumns(features));
    return new Matrix(
      rows,
      rows,
      data.map((squares) => Math.exp(-Math.max(squares, 0) / (2 * eta))),
    );
  },
});

/** Random features whose linear kernel is close to the Gaussian kernel. */
export const fourierFeatures = defineMethod({
  name: 'fourierFeatures',
  summary: 'Random Fourier features, whose linear kernel is close to the Gaussian kernel.',
  citation: CITATION,
  returns: 'A Matrix with `count` columns.',
  inputs: [denseInput('features')],
  options: {
    count: integer('How many features to draw.', 1).default(256),
    eta: etaOption,
    seed: seedOption,
  },
  solve([features], { count, seed, eta = totalVariance(features) }): Matrix {
    const random = new Random(seed);
    const angles = times(features, random.normalMatrix(features.cols, count, 1 / Math.sqrt(eta)));
    const phases = new Float64Array(count).map(() => 2 * Math.PI * random.uniform());
    return new Matrix(
      features.rows,
      count,
      angles.data.map((angle, p) => Math.sqrt(2 / count) * Math.cos(angle + phases[p % count])),
    );
  },
});
