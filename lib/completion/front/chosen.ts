// Fits a matrix by the contest: it sets aside the columns that follow from others, puts the rest in
// one unit, and turns the winning blend into a model.

import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { countStored, findUndetermined } from '../../optim/coverage.js';
import { median } from '../../optim/robust-scale.js';
import { type FrontDoorCall, holdContest, type Outcome } from '../../validation/contest.js';
import { validationWarnings } from '../../validation/report.js';
import { findRelations } from '../tables/relation-search.js';
import { columnMoments } from './baseline.js';
import { blendFactors } from './blended-factors.js';
import { fillsOf } from './blended-fills.js';
import { defaultCandidates, exactCandidates } from './candidates.js';
import { withDerivedColumns, withoutDerivedColumns } from './derived-columns.js';
import { inFoldUnits } from './fold-units.js';
import type { Fit, Options, Preparation } from './fit.js';
import {
  arenaOf,
  isTable,
  isWellSeen,
  type MatrixCandidate,
  type MatrixFit,
  type MatrixProblem,
  problemOf,
} from './problem.js';
import { measureUnits, provesConstant, sameUnits, toStandard } from './units.js';

export interface Choosing {
  call: FrontDoorCall;
  preparation: Preparation;
  /** The options that are not common to all methods. */
  given: Options;
  /** A named method, with the candidates that go with it. */
  named?: { method: string; candidates: readonly MatrixCandidate[] } | undefined;
}

/** Thin columns are poorly measured, so they are standardised only if their means are far apart. */
function hasMixedUnits(entries: SparseMatrix): boolean {
  return columnMoments(entries).doubt < 0.01;
}

interface Attempt {
  problem: MatrixProblem;
  outcome: Outcome<MatrixFit>;
  fit: Fit;
}

function attempt(
  entries: SparseMatrix,
  candidates: readonly MatrixCandidate[],
  { call, preparation, named }: Choosing,
): Attempt | undefined {
  const { kind } = preparation;
  const standardize =
    preparation.standardize ??
    (kind === 'table' || (kind === 'entries' && (isTable(entries) || hasMixedUnits(entries))));
  const units = standardize ? measureUnits(entries, true) : sameUnits(entries);
  const counts = countStored(entries);
  const vagueColumns = [...units.scale.keys()].filter(
    (j) => units.scale[j] === 0 && !provesConstant(counts.cols[j], entries.rows),
  );
  const usualScale = median(units.scale);
  for (const j of vagueColumns)
    units.scale[j] = Math.max(Math.abs(units.centre[j]), usualScale) || 1;

  const problem = problemOf(
    standardize ? toStandard(entries, units) : entries,
    units,
    call.run.random,
  );
  const outcome = holdContest(
    {
      problem,
      arena: arenaOf(problem),
      candidates: standardize ? candidates.map(inFoldUnits) : candidates,
      named: named?.method,
    },
    call,
  );
  if (!outcome) return undefined;
  const { method, parameters, converged, stopReason, iterations, history, validation, base } =
    outcome;
  const factored = blendFactors(outcome);
  const fit = {
    ...factored,
    method,
    parameters: { ...parameters, standardize },
    converged,
    stopReason,
    iterations,
    history,
    validation,
    units,
    vagueColumns,
    warnings: outcome.members.flatMap((member) => member.fit.warnings ?? []),
    undetermined: findUndetermined(counts, factored.rank),
    // An exact fit may rightly leave the range of the entries that were seen.
    staysInRange: base.isDetermined === undefined,
  };
  return { problem, outcome, fit };
}

function fitBlend(observed: SparseMatrix, choosing: Choosing): Fit {
  const { preparation, given, named } = choosing;
  const limits = {
    maxRank: typeof given.rank === 'number' ? given.rank : Infinity,
    // A handful of stars can fit a rank exactly by chance.
    leastFree: preparation.kind === 'ratings' && preparation.labelled ? 10 : 1,
  };
  const relations = isTable(observed) ? findRelations(observed, !isWellSeen(observed)) : undefined;
  if (relations && relations.sources.length > 0 && !named) {
    // Relations may be a sign that the whole matrix is exactly of low rank.
    const maxRank = Math.min(
      limits.maxRank,
      observed.cols >> 1,
      observed.cols - relations.derived.length + 1,
    );
    const fit = attempt(observed, exactCandidates({ ...limits, maxRank }), choosing)?.fit;
    if (fit && (!fit.slack || fit.rank < observed.cols - relations.derived.length)) return fit;
  }

  const reduced = relations && withoutDerivedColumns(observed, relations);
  const done = attempt(
    reduced?.entries ?? observed,
    named?.candidates ?? defaultCandidates(given, limits),
    choosing,
  );
  if (!done) throw new Error('no candidate suited the matrix');
  const { problem, outcome, fit } = done;
  const needsFills = outcome.needsFills || (relations?.sources.length ?? 0) > 0;
  const table = needsFills ? fillsOf(problem, outcome) : undefined;
  return reduced ? withDerivedColumns({ ...fit, table }, reduced) : { ...fit, table };
}

export function fitChosen(observed: SparseMatrix, choosing: Choosing): Fit {
  const fit = fitBlend(observed, choosing);
  return {
    ...fit,
    warnings: [
      ...(fit.validation ? validationWarnings(fit.validation) : []),
      ...(fit.warnings ?? []),
    ],
  };
}
