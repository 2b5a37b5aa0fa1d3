// minimise sum |Z_ij| - gamma tr(covariance Z) / 2 over Z = X X' of trace 1.

import { ROBUST_LOSSES } from '../backend/backend.js';
import { Matrix } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import {
  pickColumns,
  pickRows,
  diagonalOf,
  maxAbs,
  norm,
  ratio,
  scaleColumns,
  scaled,
  times,
  transposeTimes,
} from '../linalg/dense.js';
import { DenseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { fixSigns, thinSvd } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { symmetricInput } from '../method/input.js';
import { choice, fraction, positive, rank } from '../method/option.js';
import { YAO_SDP } from '../method/sources.js';
import { magnitudeQuantile } from '../optim/robust-scale.js';
import { entryMeasurements } from './measurements.js';
import { Majoriser, SOLVER_LIMITS } from './solver.js';

export interface SparseDirection {
  /** Of length 1. */
  component: Float64Array;
  /** Along it. */
  variance: number;
  /** Of norm 1. */
  factor: Matrix;
  parameters: { gamma: number; rank: number };
}

const unitSized = (x: Matrix): Matrix => scaled(x, 1 / (norm(x.data) || 1));

/** One direction of high variance that uses few variables. */
export const sdpSparsePca = defineIterativeMethod({
  name: 'sdpSparsePca',
  summary: 'One direction of high variance that uses few variables, from a covariance matrix.',
  citation: `${YAO_SDP}, section 5.4`,
  returns:
    '`{ component, variance, factor }`: the direction at length 1, the variance along it, and the factor of the relaxation.',
  notes: [
    "The paper's objective has no useful minimum, as it lost the constraint on the trace. Here each step keeps that at 1, which is sure to descend only under `l1`.",
    'The relaxation only chooses the variables. The direction is the leading eigenvector on those, free of its bias.',
  ],
  inputs: [symmetricInput('covariance')],
  options: {
    rank: rank('Of the relaxation.').auto('3'),
    gamma: positive('The weight of the variance; a larger one uses more variables.')
      .inDataUnits(-1)
      .auto('5 over the median variance'),
    loss: choice("The penalty on each entry of X X'.", ROBUST_LOSSES).default('l1'),
    theta: positive('The entry at which that starts to flatten.').default(1),
    cutoff: fraction('A loading under this share of the largest is 0.').default(0.01),
  },
  limits: SOLVER_LIMITS,
  *steps([covariance], options, { random }): Steps<SparseDirection> {
    const { rows } = covariance;
    const {
      rank = Math.min(3, rows),
      gamma = 5 / (magnitudeQuantile(diagonalOf(covariance).filter(Boolean), 0.5) || 1),
    } = options;
    const quadratic = {
      times: (x: Matrix) => scaled(times(covariance, x), -gamma),
      bound: new Float64Array(rows),
    };
    const solver = new Majoriser(
      {
        measurements: entryMeasurements(SparseMatrix.fromObserved(new Matrix(rows, rows))),
        quadratic,
      },
      1,
    );
    const loss = { name: options.loss, theta: options.theta };
    const { v, s } = leadingSvd(new DenseOperator(covariance), rank, 1e-10, random);
    let x = unitSized(scaleColumns(v, s.map(Math.sqrt)));
    for (let objective = solver.objective(x, loss, 0), goesOn = true; goesOn;) {
      const before = objective;
      // This lambda makes the objective 0 here, so that any descent is one on the sphere.
      x = unitSized(solver.step(x, loss, -2 * objective, 1 + Math.abs(objective)));
      objective = solver.objective(x, loss, 0);
      goesOn = yield {
        residual: ratio(Math.abs(before - objective), 1 + Math.abs(before)),
        objective,
      };
    }

    const { u, v: turn } = thinSvd(x);
    fixSigns(u, turn);
    const least = options.cutoff * maxAbs(u.column(0));
    const support = [...u.column(0).keys()].filter((j) => Math.abs(u.get(j, 0)) >= least);
    const within = leadingSvd(
      new DenseOperator(pickColumns(pickRows(covariance, support), support)),
      1,
      1e-10,
      random,
    ).v;
    fixSigns(within);
    const component = new Matrix(rows, 1);
    support.forEach((j, k) => (component.data[j] = within.data[k]));
    return {
      component: component.data,
      variance: transposeTimes(component, times(covariance, component)).data[0],
      factor: times(x, turn),
      parameters: { gamma, rank },
    };
  },
});
