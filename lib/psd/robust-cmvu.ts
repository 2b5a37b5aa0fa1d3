import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { type Matrix, type MatrixLike, requireShape } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { centreColumns, filled, joinColumns, scaleColumns, scaled } from '../linalg/dense.js';
import { svdByGram } from '../linalg/eigh.js';
import { SparseOperator } from '../linalg/operator.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { dataOption, denseInput, observedInput } from '../method/input.js';
import { checkLabels, type Classes, type Label, requireLabelCount } from '../method/labels.js';
import { integer, nonNegative } from '../method/option.js';
import { YAO_SDP } from '../method/sources.js';
import { neighborGraph } from '../optim/graph.js';
import { distanceMeasurements } from './measurements.js';
import {
  FACTOR_RETURNS,
  type PsdOutcome,
  solveProgram,
  SOLVER_LIMITS,
  solverOptions,
  unitOf,
} from './solver.js';

function neighborDistances(data: Matrix, neighbors: number): SparseMatrix {
  const graph = neighborGraph(data, neighbors);
  const { rowIndex, colIndex } = graph.toTriplets();
  return graph.withValues(
    graph.values.map((_, p) =>
      backend().combine(1, data.row(rowIndex[p]), -1, data.row(colIndex[p]), null),
    ),
  );
}

/** The sum over its class, for each row. */
function classTotals({ names, of }: Classes): (x: Matrix) => Matrix {
  const members = new SparseOperator(
    SparseMatrix.fromTriplets(of.length, names.length, [...of.keys()], of, filled(of.length, 1)),
  );
  return (x) => members.multiply(members.multiplyTransposed(x));
}

/** Embeds samples so that neighbours keep their distances, despite wrong ones. */
export const robustCmvu = defineIterativeMethod({
  name: 'robustCmvu',
  summary:
    'Embeds samples so that neighbours keep their distances, despite wrong ones, while it spreads them, or their classes, apart.',
  citation: `${YAO_SDP}, section 5.3`,
  returns: `${FACTOR_RETURNS} The factor is the embedding.`,
  notes: [
    'It starts from the principal components of `data`; a random start stalls, and even this one can leave a few samples in a wrong place. Too large a `gamma` has no minimum, and is an error.',
  ],
  inputs: [{ ...denseInput('data'), kind: 'union' }],
  options: {
    ...solverOptions,
    rank: solverOptions.rank.default(2),
    theta: solverOptions.theta.inDataUnits(2),
    lambda: solverOptions.lambda.default(0.01),
    gamma: nonNegative('The weight of the spread.').auto(
      '0.01, or 1 over the samples if that is less and there are labels',
    ),
    labels: dataOption<Classes, ArrayLike<Label>>(
      'The classes to spread apart.',
      'a number or a text for each sample',
      checkLabels,
    ).auto('none: it spreads every sample'),
    distances: dataOption<SparseMatrix, SparseMatrix | MatrixLike>(
      'The squared distances to keep.',
      'a SparseMatrix, or a matrix with NaN for the rest',
      (name, value) => observedInput(name).parse(value as MatrixLike),
    ).auto('those of the nearest neighbours in `data`'),
    neighbors: integer('How many of those.', 1).default(10),
  },
  limits: SOLVER_LIMITS,
  steps(
    [data],
    {
      rank,
      labels,
      neighbors,
      distances = neighborDistances(data, neighbors),
      gamma = Math.min(0.01, labels ? 1 / data.rows : 1),
      ...options
    },
    run,
  ): Steps<PsdOutcome> {
    requireShape('distances', distances, data.rows, data.rows);
    if (distances.count === 0)
      throw new LowRankError('INVALID_INPUT', 'data must have two samples or more');
    if (labels) requireLabelCount(labels, data.rows);
    const measurements = distanceMeasurements(distances);
    const spread = labels ? classTotals(labels) : (x: Matrix) => x;
    const quadratic = {
      times: (x: Matrix) => scaled(centreColumns(spread(centreColumns(x))), -gamma),
      bound: new Float64Array(data.rows),
    };
    const { u, s } = svdByGram(centreColumns(data));
    const scores = scaleColumns(
      u,
      s.slice(0, rank).map((value) => value / Math.sqrt(unitOf(measurements))),
    );
    return solveProgram(
      { measurements, quadratic },
      joinColumns(scores, run.random.normalMatrix(data.rows, rank - scores.cols, 1e-3)),
      options,
      run,
    );
  },
});
