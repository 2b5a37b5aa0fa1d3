import { Matrix } from '../../core/matrix.js';
import { Random } from '../../core/random.js';
import {
  centreColumns,
  gram,
  rowDots,
  scaleRows,
  sumSquares,
  times,
  transposed,
} from '../../linalg/dense.js';
import { defineMethod } from '../../method/define.js';
import { seedOption } from '../../method/driver.js';
import { denseInput } from '../../method/input.js';
import { choice, integer, positive } from '../../method/option.js';

const CITATION = 'Giménez-Febrer, Pagès-Zamora and Giannakis (2019), section VI';

const etaOption = positive('The squared width of the Gaussian kernel exp(-|x - y|^2 / (2 eta)).')
  .inDataUnits(2)
  .auto('the total variance of the features');

const totalVariance = (a: Matrix): number => sumSquares(centreColumns(a).data) / a.rows || 1;
const rowProducts = (a: Matrix): Matrix => gram(transposed(a));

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
    if (kind === 'linear') return rowProducts(features);
    if (kind === 'pearson') {
      const rows = transposed(centreColumns(transposed(features)));
      return rowProducts(
        scaleRows(
          rows,
          rowDots(rows, rows).map((squares) => (squares > 0 ? 1 / Math.sqrt(squares) : 0)),
        ),
      );
    }
    // Centring keeps the distances from cancelling.
    const { rows: n, data } = rowProducts(centreColumns(features));
    return Matrix.generate(n, n, (i, j) =>
      Math.exp(-Math.max(data[i * n + i] + data[j * n + j] - 2 * data[i * n + j], 0) / (2 * eta)),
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
