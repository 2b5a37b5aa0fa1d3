// What `complete` tries when it is given no method.

import { transposeSparse } from '../../linalg/sparse.js';
import { isWithin, type Trial, when } from '../../validation/candidate.js';
import { bayesianMfCandidate } from '../bayesian-mf.js';
import { factorAnalysisCandidate } from '../factor-analysis.js';
import { localSubspacesCandidate } from '../local-subspaces.js';
import { orderEvidence, timeSeriesCandidate } from '../time-series.js';
import { COLUMN_MEANS } from './baseline.js';
import { exactCandidate, type ExactLimits } from './exact.js';
import type { Options } from './fit.js';
import { declarationOf, type MethodName, TRAITS } from './methods.js';
import { isWellSeen, type MatrixCandidate, type MatrixFit, type MatrixProblem } from './problem.js';

type Condition = (problem: MatrixProblem, earlier: readonly Trial<MatrixFit>[]) => boolean;

/** Standard errors. Chance seldom reaches this, even in the best of a thousand columns. */
const CLEAR_ORDER = 4;
const FEWEST_SAMPLES = 16;

const isTable: Condition = ({ isTable, sample }) => isTable && sample.rows >= FEWEST_SAMPLES;
const hasCovariance: Condition = ({ sample }) => isWellSeen(sample);
const isWide: Condition = ({ isTable, sample, observed }) =>
  isTable && sample === observed && sample.cols >= Math.max(sample.rows, FEWEST_SAMPLES);
const hasOrderedRows: Condition = ({ sample }) => orderEvidence(sample) > CLEAR_ORDER;
const hasOrderedColumns: Condition = ({ sample }) =>
  orderEvidence(transposeSparse(sample)) > CLEAR_ORDER;
/** Mixtures are costly, and rarely make up a Gaussian's loss if that is half as much again as the best. */
const gaussianIsClose: Condition = (_, earlier) =>
  isWithin(1.5, earlier, ({ fit }) => fit.parameters.components === 1);

/** The baseline, then the others from the cheapest up. A method that lacks a given option is left out. */
export function defaultCandidates(given: Options, limits: ExactLimits): MatrixCandidate[] {
  const takesAll = ({ method }: MatrixCandidate): boolean =>
    Object.keys(given).every((key) => key in declarationOf(method as MethodName).options);
  const others = [
    factorAnalysisCandidate(given),
    exactCandidate(limits),
    when(localSubspacesCandidate({ components: 1 }), isTable, hasCovariance),
    when(localSubspacesCandidate({ components: 1, transpose: true }), isWide, hasCovariance),
    when(timeSeriesCandidate({}), isTable, hasOrderedRows),
    when(timeSeriesCandidate({ transpose: true }), isWide, hasOrderedColumns),
    when(localSubspacesCandidate({}), gaussianIsClose),
    bayesianMfCandidate(given),
  ];
  return [COLUMN_MEANS, ...others.filter((one) => one.exactShare !== undefined || takesAll(one))];
}

export const exactCandidates = (limits: ExactLimits): MatrixCandidate[] => [
  COLUMN_MEANS,
  exactCandidate(limits),
];

/** For a named method that gives only fills: factors must answer for the seen entries. */
export function namedCandidates(method: MethodName, given: Options): MatrixCandidate[] | undefined {
  const named = TRAITS[method]?.candidate?.(given);
  return named && [COLUMN_MEANS, factorAnalysisCandidate({}), named];
}
