import { type Matrix, requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { scaled } from '../linalg/dense.js';
import { SparseOperator } from '../linalg/operator.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { dataOption, denseInput } from '../method/input.js';
import { integer, nonNegative } from '../method/option.js';
import { YAO_SDP } from '../method/sources.js';
import {
  checkGraph,
  type Graph,
  GRAPH_EXPECTED,
  laplacian,
  neighborGraph,
} from '../optim/graph.js';
import { squareEntriesInput } from './completion.js';
import { entryMeasurements } from './measurements.js';
import {
  FACTOR_RETURNS,
  type PsdOutcome,
  solveProgram,
  SOLVER_LIMITS,
  solverOptions,
} from './solver.js';

/** Learns a kernel from pairs that must or must not link, some of them wrong. */
export const robustKernelLearning = defineIterativeMethod({
  name: 'robustKernelLearning',
  summary:
    'Learns a kernel between samples from `links`, with 1 for pairs that belong together and 0 for pairs that do not, some of them wrong.',
  citation: `${YAO_SDP}, section 5.2`,
  returns: FACTOR_RETURNS,
  notes: [
    'The kernel is kept smooth on the graph of nearest neighbours, whose weights the paper does not state; here they are 1.',
  ],
  inputs: [{ ...denseInput('data'), kind: 'union' }, squareEntriesInput('links', 'links')],
  options: {
    ...solverOptions,
    rank: solverOptions.rank.default(5),
    lambda: solverOptions.lambda.default(0.3),
    gamma: nonNegative('The weight of smoothness on the graph.').default(3),
    neighbors: integer('Of each sample in the graph.', 1).default(2),
    graph: dataOption<SparseMatrix, Graph>(
      'A graph to use instead.',
      GRAPH_EXPECTED,
      checkGraph,
    ).auto('that of `data`'),
  },
  limits: SOLVER_LIMITS,
  steps(
    [data, links],
    { rank, gamma, neighbors, graph = neighborGraph(data, neighbors), ...options },
    run,
  ): Steps<PsdOutcome> {
    for (const [name, matrix] of Object.entries({ links, graph }))
      requireShape(name, matrix, data.rows, data.rows);
    const roughness = laplacian(graph);
    const quadratic = {
      times: (x: Matrix) => scaled(new SparseOperator(roughness).multiply(x), gamma),
      // Twice its diagonal bounds a Laplacian.
      bound: new Float64Array(data.rows).map((_, i) => 2 * gamma * (roughness.get(i, i) ?? 0)),
    };
    return solveProgram(
      { measurements: entryMeasurements(links), quadratic },
      run.random.normalMatrix(data.rows, rank, 1 / Math.sqrt(rank)),
      options,
      run,
    );
  },
});
