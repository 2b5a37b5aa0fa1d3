// Minimise |P(W H' - O)|^2 / 2 + lambda (|W|^2 + |H|^2) / 2 - lambda |W H'|_F.

import { backend } from '../backend/index.js';
import { Matrix, requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { gram, sumSquares, transposeTimes } from '../linalg/dense.js';
import type { LowRank } from '../linalg/low-rank.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { dataOption, observedInput } from '../method/input.js';
import { nonNegative } from '../method/option.js';
import { checkGraph, type Graph, GRAPH_EXPECTED, laplacian } from '../optim/graph.js';
import { lbfgs } from '../optim/lbfgs.js';
import { observedShare, residualsOf } from './entries.js';
import { pullBack, stackFactors, toLowRank, unstackFactors } from './factors.js';
import {
  BY_VALIDATION,
  rankOption,
  solveCompletion,
  startOption,
  withParameters,
} from './solve.js';
import { startingFactors } from './starts.js';
import { ridgeRange, type Setting } from './tuning.js';

interface Smoothing {
  laplacian: SparseMatrix;
  weight: number;
}

function* nnfnSteps(
  observed: SparseMatrix,
  { rank, lambda }: Setting,
  smoothing: Smoothing | undefined,
  start: LowRank | undefined,
  run: Run,
): Steps<{ lowRank: LowRank; objective: number }> {
  const errors = new Float64Array(observed.count);
  const rough = new Matrix(observed.rows, rank);

  const evaluate = (x: Float64Array, gradient: Float64Array): number => {
    const factors = unstackFactors(x, observed);
    const slopes = unstackFactors(gradient, observed);
    const { left, right } = factors;
    gradient.set(x);
    pullBack(-1, residualsOf(observed, factors, errors), factors, lambda, slopes);

    const [leftGram, rightGram] = [gram(left), gram(right)];
    const norm = Math.sqrt(Math.max(backend().dot(leftGram.data, rightGram.data), 0));
    if (norm > 0) {
      backend().gemm(-lambda / norm, left, false, rightGram, false, 1, slopes.left);
      backend().gemm(-lambda / norm, right, false, leftGram, false, 1, slopes.right);
    }
    const objective = sumSquares(errors) / 2 + lambda * (sumSquares(x) / 2 - norm);
    if (!smoothing) return objective;

    backend().sparseProduct(smoothing.weight, smoothing.laplacian, false, left, 0, rough);
    const roughness = transposeTimes(left, rough);
    backend().gemm(2, rough, false, rightGram, false, 1, slopes.left);
    backend().gemm(2, right, false, roughness, false, 1, slopes.right);
    return objective + backend().dot(roughness.data, rightGram.data);
  };

  const first = stackFactors(startingFactors(observed, rank, start, run.random));
  // The curvature along a factor is about the observed share times a singular value.
  const curvature = (observedShare(observed) * sumSquares(first)) / 2 + lambda || 1;
  const gradientScale = (curvature / rank) * Math.sqrt(sumSquares(first));
  const { x, objective } = yield* lbfgs(
    { evaluate, firstStep: 1 / curvature, gradientScale },
    first,
  );
  return { lowRank: toLowRank(unstackFactors(x, observed)), objective };
}

/** Completion at a chosen rank with no SVD, and less shrinkage than ridge factorisation. */
export const nnfn = defineIterativeMethod({
  name: 'nnfn',
  summary: 'Factored completion penalised by the nuclear norm less the Frobenius norm.',
  citation: 'Wang, Yao and Kwok (2021), Algorithm 2 and appendix B.1.1',
  returns: '`{ lowRank, objective, undetermined }`.',
  notes: [
    "The paper's fixed step needs a grid search and can overflow, and its random start can stop at the saddle at 0. This is L-BFGS from the leading singular vectors; the residual is the relative gradient.",
    'At a small lambda it is the rank, not the penalty, that sets the fit, and it does no better than `als`. The penalty helps at a large lambda.',
    "A `graph` adds graphWeight tr(X' L X) for its Laplacian L, which predicts rows that have no observation.",
  ],
  inputs: [observedInput('observed')],
  options: {
    rank: rankOption,
    lambda: nonNegative('The weight of the penalty.').inDataUnits().auto(BY_VALIDATION),
    graph: dataOption<SparseMatrix, Graph>(
      'Which rows should be alike.',
      GRAPH_EXPECTED,
      checkGraph,
    ).auto('none'),
    graphWeight: nonNegative('The weight of the graph.').default(0.05),
    start: startOption.auto('the leading singular vectors'),
  },
  limits: { tolerance: 1e-5, maxIterations: 2000 },
  *steps([data], { rank, lambda, graph, graphWeight, start }, run) {
    const smoothing = graph && { laplacian: laplacian(graph), weight: graphWeight };
    if (smoothing) requireShape('graph', smoothing.laplacian, data.rows, data.rows);
    const solved = yield* solveCompletion(
      data,
      {
        rank,
        lambda: lambda ?? ridgeRange,
        start,
        keepsEmpty: smoothing !== undefined,
        limits: { tolerance: 1e-4, maxIterations: 200 },
        fit: (observed, setting, from) => nnfnSteps(observed, setting, smoothing, from, run),
      },
      run,
    );
    return withParameters(solved, 'rank', 'lambda');
  },
});
