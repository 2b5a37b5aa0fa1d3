import { requireLength } from '../core/checks.js';
import { LowRankError } from '../core/errors.js';
import { Matrix, requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { Tensor } from '../core/tensor.js';
import { diagonalOf, gram, mapped, maxAbs, scaled, times } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import {
  checkSparse,
  checkSymmetric,
  checkTensor,
  type Input,
  matrixOption,
  vectorInput,
} from '../method/input.js';
import { boolean, nonNegative } from '../method/option.js';
import { YAO_SDP } from '../method/sources.js';
import {
  denseMeasurements,
  mapEigenvalues,
  type Measurements,
  sparseMeasurements,
} from './measurements.js';
import {
  FACTOR_RETURNS,
  type PsdOutcome,
  solveProgram,
  SOLVER_LIMITS,
  solverOptions,
  unitOf,
} from './solver.js';

type Constraints = Tensor | readonly SparseMatrix[];

const constraintsInput: Input<Constraints, Constraints> = {
  name: 'constraints',
  kind: 'constraints',
  expected: 'a list of square SparseMatrix of one size, or a Tensor of shape (constraint, n, n)',
  parse(value) {
    if (!Array.isArray(value)) {
      const { shape } = checkTensor(this.name, value, ['constraint', 'row', 'column']);
      if (shape.length === 3 && shape[1] === shape[2] && !shape.includes(0)) return value;
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `constraints must be ${this.expected}; got the shape (${shape.join(', ')})`,
      );
    }
    const list = value.map((matrix, t) => checkSparse(`constraints[${t}]`, matrix));
    if (list.length === 0) throw new LowRankError('INVALID_INPUT', 'constraints is empty');
    list.forEach((matrix, t) =>
      requireShape(`constraints[${t}]`, matrix, list[0].rows, list[0].rows),
    );
    return list;
  },
};

function measurementsOf(constraints: Constraints, targets: Float64Array): Measurements {
  const isDense = 'shape' in constraints;
  requireLength('targets', targets, isDense ? constraints.shape[0] : constraints.length);
  if (!isDense) return sparseMeasurements(constraints, targets);
  const [count, size] = constraints.shape;
  return denseMeasurements(new Matrix(count * size, size, constraints.data), targets);
}

/** A low-rank positive semidefinite matrix from linear measurements, some of them grossly wrong. */
export const robustSdp = defineIterativeMethod({
  name: 'robustSdp',
  summary:
    "A low-rank positive semidefinite Z = X X' from measurements tr(Q Z), some of them grossly wrong.",
  citation: `${YAO_SDP}, Algorithms 1 to 4`,
  returns: FACTOR_RETURNS,
  notes: [
    "It minimises the loss on the errors, plus gamma tr(A Z) / 2 for the `quadratic` A, plus lambda tr(Z) / 2. No step raises that. Every loss has a slope of about 1 at 0, as in `rmfnl`; the paper's leaky MCP has 5, so its lambda is five times ours.",
    'As printed it starts at 0 and never moves, and its inner loop ends before its first step. Here the start is random, each Q is made symmetric, the inner system couples all the unknowns, and its thresholds, signs and exit are mended.',
  ],
  inputs: [constraintsInput, vectorInput('targets')],
  options: {
    ...solverOptions,
    lambda: solverOptions.lambda
      .inDataUnits(1)
      .auto('a hundredth of the largest entry of the constraints'),
    quadratic: matrixOption('The matrix A.', 'a symmetric n x n matrix', checkSymmetric).auto(
      'none',
    ),
    gamma: nonNegative('Its weight.').default(1),
    nonNegative: boolean('Keep the factor from falling below 0.').default(false),
    start: matrixOption(
      'A factor to start from, with no column of zeros.',
      'a matrix of n rows and `rank` columns',
    ).auto('random'),
  },
  limits: SOLVER_LIMITS,
  *steps([given, targets], { rank, quadratic, gamma, start, ...options }, run): Steps<PsdOutcome> {
    // The constraints and the objective are divided by this, which leaves Z as it is.
    const size =
      ('shape' in given
        ? maxAbs(given.data)
        : given.reduce((most, { values }) => Math.max(most, maxAbs(values)), 0)) || 1;
    const constraints =
      'shape' in given
        ? new Tensor(
            given.shape,
            given.data.map((entry) => entry / size),
          )
        : given.map((matrix) => matrix.withValues(matrix.values.map((entry) => entry / size)));
    const measurements = measurementsOf(
      constraints,
      targets.map((target) => target / size),
    );
    if (quadratic) requireShape('quadratic', quadratic, measurements.size, measurements.size);
    if (start) requireShape('start', start, measurements.size, rank);
    if (start && diagonalOf(gram(start)).includes(0))
      throw new LowRankError(
        'INVALID_OPTION',
        'start has a column of zeros, which could never move',
      );

    const weighted = quadratic && scaled(quadratic, gamma / size);
    const program = {
      measurements,
      divisor: size,
      nonNegative: options.nonNegative,
      quadratic: weighted && {
        times: (x: Matrix) => times(weighted, x),
        bound: mapEigenvalues(weighted, (value) => Math.max(value, 0)),
      },
    };
    const first = start
      ? scaled(start, 1 / Math.sqrt(unitOf(measurements)))
      : run.random.normalMatrix(measurements.size, rank, 1 / Math.sqrt(rank));
    const { lambda = size / 100, theta } = options;
    const solved = yield* solveProgram(
      program,
      options.nonNegative ? mapped(first, Math.abs) : first,
      { ...options, lambda: lambda / size, theta: theta && theta / size },
      run,
    );
    const used = solved.parameters.theta;
    return {
      ...solved,
      parameters: { lambda, ...(used && { theta: size * used }) },
    };
  },
});
