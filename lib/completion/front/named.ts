// Prepares the entries for a method that the caller named, and runs it.

import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { joinColumns } from '../../linalg/dense.js';
import { toFactors } from '../../linalg/low-rank.js';
import type { Convergence } from '../../method/driver.js';
import { countStored } from '../../optim/coverage.js';
import { squaredError } from '../entries.js';
import { balancedFactors } from '../factors.js';
import { fitOffsets, offsetFactors, subtractOffsets } from '../offsets.js';
import type { Completion } from '../solve.js';
import { estimateUncertainty, type Uncertainty } from '../uncertainty.js';
import type { Fit, Options, Preparation } from './fit.js';
import { declarationOf, type MethodName, METHODS, TRAITS } from './methods.js';
import { measureUnits, sameUnits, toStandard } from './units.js';

interface MethodResult extends Completion, Convergence {
  parameters: Options;
  uncertainty?: Uncertainty;
  warnings?: readonly string[];
}

/** Whether any of the options is a matrix, or otherwise tied to the rows and columns as given. */
export function holdsData(method: MethodName, options: Options): boolean {
  const schema = declarationOf(method).options;
  return Object.keys(options).some(
    (key) => schema[key].spec.flag === 'none' && key !== 'onProgress' && key !== 'signal',
  );
}

function isSignLoss(method: MethodName, options: Options, observed: SparseMatrix): boolean {
  const loss = options.loss ?? TRAITS[method]?.defaultLoss?.(observed);
  return loss === 'logistic' || loss === 'squaredHinge' || loss === 'probit';
}

/** Settles `standardize` and `biases`, where the caller has not. */
function prepare(
  method: MethodName,
  observed: SparseMatrix,
  { kind, ...given }: Preparation,
  options: Options,
) {
  const [schema, traits] = [declarationOf(method).options, TRAITS[method]];
  // A rank, a lambda or a kernel speaks of the data as it was given.
  const pinned =
    holdsData(method, options) ||
    Object.keys(options).some(
      (key) => schema[key].spec.units !== undefined || key === 'penalty' || /rank/i.test(key),
    );
  const wantsBiases = (): boolean =>
    'biases' in schema
      ? kind !== 'entries' || (traits?.needsBiases?.(observed) ?? true)
      : kind === 'ratings' && !holdsData(method, options);
  const signs = isSignLoss(method, options, observed);
  return {
    standardize:
      given.standardize ?? (kind === 'table' && !signs && (!pinned || traits?.hasOffsets === true)),
    biases: given.biases ?? (!signs && wantsBiases()),
  };
}

export function fitNamed(
  method: MethodName,
  given: SparseMatrix,
  preparation: Preparation,
  options: Options,
): Fit {
  const { standardize, biases } = prepare(method, given, preparation, options);
  const units = standardize ? measureUnits(given, true) : sameUnits(given);
  const standard = standardize ? toStandard(given, units) : given;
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
    staysInRange: !isSignLoss(method, options, standard),
  };
}
