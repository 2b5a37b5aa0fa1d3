// Prepares the entries for a method, runs it, and describes its fit in one form.

import type { Factors } from '../../backend/backend.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { average, joinColumns, sumSquares } from '../../linalg/dense.js';
import { toFactors } from '../../linalg/low-rank.js';
import type { Declaration } from '../../method/define.js';
import { commonOptions, type Convergence, Run } from '../../method/driver.js';
import { resolveOptions } from '../../method/option.js';
import { countStored } from '../../optim/coverage.js';
import { squaredError } from '../entries.js';
import { balancedFactors } from '../factors.js';
import { fitOffsets, mayHaveOffsets, offsetFactors, subtractOffsets } from '../offsets.js';
import type { Completion } from '../solve.js';
import { estimateUncertainty, type Uncertainty } from '../uncertainty.js';
import { findExactFit } from './exact-rank.js';
import { type MethodName, METHODS } from './methods.js';
import { type ColumnUnits, measureUnits, sameUnits, toStandard } from './units.js';

type Options = Record<string, unknown>;

interface MethodResult extends Completion, Convergence {
  parameters: Options;
  uncertainty?: Uncertainty;
  warnings?: readonly string[];
}

export interface Fit extends Omit<MethodResult, 'lowRank'> {
  method: MethodName;
  rank: number;
  /** These and the uncertainty are in standard units. */
  factors: Factors;
  uncertainty: Uncertainty;
  units: ColumnUnits;
  /** Whether the predictions estimate the entries, and are not scores for their signs. */
  estimatesEntries: boolean;
}

export interface Preparation {
  biases: boolean | undefined;
  standardize: boolean | undefined;
  /** What the data looks like, which settles those of the two that were left open. */
  kind: 'ratings' | 'table' | 'entries';
  labelled: boolean;
}

const QUICK_TO_PROBE = 5000;

const declarationOf = (method: MethodName): Declaration => METHODS[method].declaration;

/** Whether any of the options is a matrix, or otherwise tied to the rows and columns as given. */
export function holdsData(method: MethodName, options: Options): boolean {
  const schema = declarationOf(method).options;
  return Object.keys(options).some(
    (key) => schema[key].spec.flag === 'none' && key !== 'onProgress' && key !== 'signal',
  );
}

function isSignLoss(method: MethodName, { loss }: Options, { values }: SparseMatrix): boolean {
  if (method === 'bfgdSmooth' && loss === undefined)
    return values.every((value) => Math.abs(value) === 1);
  return loss === 'logistic' || loss === 'squaredHinge' || loss === 'probit';
}

interface Standardized {
  standard: SparseMatrix;
  units: ColumnUnits;
  standardize: boolean;
}

function inStandardUnits(
  observed: SparseMatrix,
  standardize: boolean,
  centred: boolean,
): Standardized {
  const units = standardize ? measureUnits(observed, centred) : sameUnits(observed);
  return { standard: standardize ? toStandard(observed, units) : observed, units, standardize };
}

function runMethod(
  method: MethodName,
  { standard, units, standardize }: Standardized,
  biases: boolean,
  options: Options,
): Fit {
  const ownBiases = 'biases' in declarationOf(method).options;
  const offsets = biases && !ownBiases ? fitOffsets(standard) : undefined;
  const observed = offsets ? subtractOffsets(standard, offsets) : standard;
  const call = METHODS[method] as (observed: SparseMatrix, options: Options) => MethodResult;
  const { lowRank, ...result } = call(observed, ownBiases ? { ...options, biases } : options);

  let factors = balancedFactors(lowRank);
  if (offsets) {
    const baseline = offsetFactors(offsets);
    factors = {
      left: joinColumns(factors.left, baseline.left),
      right: joinColumns(factors.right, baseline.right),
    };
  }
  const { parameters, validationLoss } = result;
  const fromErrors = (): Uncertainty => {
    const heldOut = validationLoss !== undefined && (parameters.loss ?? 'square') === 'square';
    const meanSquare = heldOut
      ? 2 * validationLoss
      : squaredError(observed, toFactors(lowRank)) / observed.count;
    return estimateUncertainty(factors, countStored(observed), { meanSquare, heldOut });
  };
  return {
    ...result,
    method,
    rank:
      typeof parameters.rank === 'number' ? Math.min(parameters.rank, lowRank.rank) : lowRank.rank,
    parameters: { ...parameters, biases, standardize },
    factors,
    uncertainty: result.uncertainty ?? fromErrors(),
    units,
    estimatesEntries: !isSignLoss(method, options, standard),
  };
}

export function fitNamed(
  method: MethodName,
  observed: SparseMatrix,
  { kind, ...given }: Preparation,
  options: Options,
): Fit {
  const schema = declarationOf(method).options;
  const signs = isSignLoss(method, options, observed);
  // A rank, a lambda or a kernel speaks of the data as it was given.
  const pinned =
    holdsData(method, options) ||
    Object.keys(options).some(
      (key) => schema[key].spec.units !== undefined || key === 'penalty' || /rank/i.test(key),
    );
  const standardize =
    given.standardize ?? (kind === 'table' && !signs && (!pinned || method === 'bayesianMf'));
  const biases =
    given.biases ??
    (!signs &&
      (('biases' in schema &&
        (method !== 'als' || kind !== 'entries' || mayHaveOffsets(observed))) ||
        (kind === 'ratings' && !holdsData(method, options))));
  return runMethod(method, inStandardUnits(observed, standardize, true), biases, options);
}

/** Least squares at the exact rank if the entries have one, else the Bayesian model. */
export function fitChosen(observed: SparseMatrix, preparation: Preparation, options: Options): Fit {
  const { rank = Infinity, ...common } = resolveOptions(
    'complete',
    METHODS.bayesianMf.declaration.options,
    options,
    observed,
  );
  const run = new Run('complete', common);
  const timeLeft = (): Options =>
    common.timeLimit === undefined
      ? {}
      : { timeLimit: Math.max(common.timeLimit - run.elapsed, 0) };
  const bayesian = (): Fit =>
    fitNamed('bayesianMf', observed, preparation, { ...options, ...timeLeft() });

  // A handful of stars can fit a rank exactly by chance.
  const leastFree = preparation.kind === 'ratings' && preparation.labelled ? 10 : 1;
  const exact = (): Fit | undefined => {
    const standardize = preparation.standardize ?? preparation.kind === 'table';
    const entries = inStandardUnits(observed, standardize, false);
    const start = findExactFit(entries.standard, { maxRank: rank, leastFree }, run);
    if (!start) return undefined;
    return runMethod('als', entries, false, {
      ...pickCommon(options),
      ...timeLeft(),
      rank: start.rank,
      lambda: 0,
      start,
    });
  };
  if (preparation.kind !== 'ratings' || observed.count < QUICK_TO_PROBE)
    return exact() ?? bayesian();
  // Ratings are hardly ever exact, so the search waits for a sign that these may be.
  const fit = bayesian();
  return noiseShare(fit, observed) < 0.1 ? (exact() ?? fit) : fit;
}

/** The variance of the noise over that of the entries. */
function noiseShare(
  { uncertainty: { rows, cols }, units }: Fit,
  { values, count }: SparseMatrix,
): number {
  return (
    (average(rows.noise) * average(cols.noise) * average(units.scale) ** 2) /
    (sumSquares(values) / count - average(values) ** 2)
  );
}

function pickCommon(options: Options): Options {
  const schema = commonOptions({ tolerance: 0, maxIterations: 1 });
  return Object.fromEntries(Object.entries(options).filter(([key]) => key in schema));
}
