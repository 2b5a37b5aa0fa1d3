// The candidate for entries that are exactly of low rank: least squares at that rank, with no ridge.

import type { Factors } from '../../backend/backend.js';
import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import {
  addScaled,
  asColumn,
  diagonal,
  filled,
  joinColumns,
  maxAbs,
  ones,
  rowNorms,
  scaled,
  scaleRows,
} from '../../linalg/dense.js';
import { LowRank, toFactors } from '../../linalg/low-rank.js';
import { transposeSparse } from '../../linalg/sparse.js';
import type { Run, Steps } from '../../method/driver.js';
import { countStored } from '../../optim/coverage.js';
import { alsSteps } from '../als.js';
import { filterEntries, squaredError, typicalSize } from '../entries.js';
import { balancedFactors } from '../factors.js';
import { OPEN } from '../model/open-cells.js';
import { Population } from '../population.js';
import { fitRows, likeliestRows } from '../row-solves.js';
import { identifiableRank } from '../tuning.js';
import { EXACT, findExactFit, PLAINLY_NOISY } from './exact-rank.js';
import {
  asMatrixFit,
  type MatrixCandidate,
  type MatrixFit,
  type MatrixProblem,
} from './problem.js';
import { type ColumnUnits, sameUnits, toStandard } from './units.js';

const LIMITS = { tolerance: 0.01, maxIterations: 500 };
/** A second solve starts this far from the first. Where it ends elsewhere, the entries allow both. */
const NUDGE = 0.03;
/** A column whose mean is this many times its spread would hide its errors behind it. */
const FAR_OFFSET = 30;

const leastSquares = (observed: SparseMatrix, start: LowRank, run: Run) =>
  alsSteps(
    observed,
    { rank: start.rank, lambda: 0, biases: false, weights: undefined },
    start,
    run,
  );

/** Without the rows that hardly have more entries than the rank: they tell little, and unsettle the fit. */
function firmEntries(entries: SparseMatrix, rank: number): SparseMatrix {
  const [counts, { rowIndex }] = [countStored(entries).rows, entries.toTriplets()];
  const firm = filterEntries(entries, (p) => counts[rowIndex[p]] > rank + 1);
  return firm.count >= 0.5 * entries.count ? firm : entries;
}

/** A fit that has forgotten a little of itself, so that only the entries can bring it back. */
function nudged({ u, s, v }: LowRank, random: Random): LowRank {
  const moved = addScaled(1, v, NUDGE / Math.sqrt(v.rows), random.normalMatrix(v.rows, v.cols));
  const { left, right } = toFactors({ u, s, v: moved });
  return LowRank.fromFactors(left, right);
}

/** A random move of each row's factor that its own entries do not notice. */
function unnoticedMoves(observed: SparseMatrix, basis: Matrix, random: Random): Matrix {
  const faint = (1e-10 * observed.count) / observed.rows / observed.cols;
  const moves = new Matrix(observed.rows, basis.cols);
  backend().solveRows(
    observed.withValues(new Float64Array(observed.count)),
    {
      factor: basis,
      precision: diagonal(filled(basis.cols, faint)),
      noise: random.normalMatrix(moves.rows, moves.cols, Math.sqrt(faint)),
    },
    moves,
  );
  // What is left in a row that is fixed is the faint prior's doing.
  rowNorms(moves).forEach((size, i) => size < 0.01 && moves.row(i).fill(0));
  return scaled(moves, Math.sqrt(basis.rows));
}

/** A product that is above OPEN at the cells that the entries leave open, or nothing if there are none. */
function findSlack(
  observed: SparseMatrix,
  fit: LowRank,
  error: number,
  run: Run,
): Factors | undefined {
  const lefts = [unnoticedMoves(observed, fit.v, run.random), fit.u];
  const rights = [fit.v, unnoticedMoves(transposeSparse(observed), fit.u, run.random)];
  const again = run.drive(leastSquares(observed, nudged(fit, run.random), run), 'check', LIMITS);
  const size = typicalSize(observed.values);
  const misfit = Math.max(
    error,
    Math.sqrt(squaredError(observed, toFactors(again.lowRank)) / observed.count),
  );
  if (again.converged && misfit <= EXACT * size) {
    const [first, second] = [fit, again.lowRank].map((one) => balancedFactors(one));
    const unit = Math.max(NUDGE * size, (300 * misfit) / OPEN);
    lefts.push(scaled(first.left, 1 / unit), scaled(second.left, -1 / unit));
    rights.push(first.right, second.right);
  }
  const slack = LowRank.fromFactors(joinColumns(...lefts), joinColumns(...rights));
  const { left, right } = balancedFactors(slack, slack.s.filter((value) => value > OPEN).length);
  return maxAbs(rowNorms(left)) * maxAbs(rowNorms(right)) > OPEN ? { left, right } : undefined;
}

/** Centring would add a direction, so the fit undoes it unless a column's mean is far out. */
function uncentring({ centre, scale }: ColumnUnits): ColumnUnits {
  const shifts = centre.map((mean, j) => (scale[j] > 0 ? -mean / scale[j] : 0));
  if (maxAbs(shifts) > FAR_OFFSET) shifts.fill(0);
  return { centre: shifts, scale: shifts.map((shift) => Math.hypot(1, shift)) };
}

function enter({ observed, sample, units }: MatrixProblem, limits: ExactLimits, run: Run) {
  const own = uncentring(units);
  const isWhole = sample.cols === observed.cols;
  const inOwnUnits = (entries: SparseMatrix): SparseMatrix =>
    entries.cols === observed.cols ? toStandard(entries, own) : entries;
  // Centres that stay were taken from these entries, and have used one in each column.
  const used = own.centre.some(Boolean) || !units.centre.some(Boolean) ? 0 : sample.cols;
  const found = findExactFit(
    inOwnUnits(sample),
    { ...limits, leastFree: limits.leastFree + used },
    run,
  );
  if (!found) return undefined;

  function fitOf(entries: SparseMatrix, lowRank: LowRank, slack?: Factors): MatrixFit {
    const { rows, cols, count } = entries;
    const { left, right } = balancedFactors(lowRank);
    const noise = filled(
      cols,
      squaredError(entries, { left, right }) / count + Number.EPSILON ** 2,
    );
    if (slack) {
      // A row that is left open takes after the others.
      const counts = countStored(entries);
      const population = new Population(
        { factors: left, counts: counts.rows },
        { factors: right, counts: counts.cols },
      );
      const likely = likeliestRows(entries, right, population, noise);
      rowNorms(slack.left).forEach((size, i) => size > OPEN && left.row(i).set(likely.row(i)));
    }
    const { centre, scale } = cols === observed.cols ? own : sameUnits(entries);
    const factors = {
      left: joinColumns(left, ones(rows)),
      right: joinColumns(scaleRows(right, scale), asColumn(centre)),
    };
    const uncertainty = {
      rows: { noise: filled(rows, 1), variance: filled(rows, 0) },
      cols: {
        noise: noise.map((variance, j) => variance * scale[j] ** 2),
        variance: filled(cols, 0),
      },
    };
    const { rank } = lowRank;
    const parameters = { rank, lambda: 0, biases: false };
    return {
      ...asMatrixFit({ factors, uncertainty, rank, slack }, parameters),
      isDetermined: !slack,
    };
  }

  function* solve(start: LowRank): Steps<MatrixFit> {
    const entries = inOwnUnits(observed);
    const { u, s, v } = start;
    const spread = (side: Matrix, rows: number): Matrix =>
      side.rows === rows ? side : run.random.normalMatrix(rows, side.cols, rows ** -0.5);
    const first = isWhole
      ? new LowRank(spread(u, entries.rows), s, v)
      : (findExactFit(entries, limits, run) ?? new LowRank(u, s, spread(v, entries.cols)));
    const { lowRank } = yield* leastSquares(entries, first, run);
    const error = Math.sqrt(squaredError(entries, toFactors(lowRank)) / entries.count);
    return fitOf(
      entries,
      lowRank,
      lowRank.rank > 0 ? findSlack(entries, lowRank, error, run) : undefined,
    );
  }

  return {
    trial(train: SparseMatrix) {
      const entries = inOwnUnits(train);
      const steps = leastSquares(firmEntries(entries, found.rank), nudged(found, run.random), run);
      const { right } = balancedFactors(run.drive(steps, 'validation', LIMITS).lowRank);
      return fitOf(entries, LowRank.fromFactors(fitRows(entries, right), right));
    },
    finish: () => ({ steps: solve(found), limits: LIMITS }),
  };
}

export interface ExactLimits {
  maxRank: number;
  /** The entries must outnumber the parameters by this many. */
  leastFree: number;
}

export const exactCandidate = ({ maxRank, leastFree }: ExactLimits): MatrixCandidate => ({
  method: 'als',
  // Hiding entries leaves some rows too thin to recover, and the slack marks such cells.
  exactShare: 0.25,
  needsNoTrial: true,
  enter(problem, run, earlier) {
    const [baseline, rough] = [earlier.at(0), earlier.at(1)];
    if (!baseline || !rough) return enter(problem, { maxRank, leastFree }, run);
    // The search is slow at high ranks, so it stays near the rank that held entries have borne out.
    const highest = 2 * (rough.fit.factored?.rank ?? 0) + 16;
    // With entries to spare, a rough fit of exact data would have come close already.
    const isNoisy = rough.typicalError > PLAINLY_NOISY * baseline.typicalError;
    if (isNoisy && identifiableRank(problem.sample) > highest) return undefined;
    return enter(problem, { maxRank: Math.min(maxRank, highest), leastFree }, run);
  },
});
