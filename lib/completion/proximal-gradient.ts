// Proximal gradient on loss(X) + lambda penalty(X), with X held as factors throughout.

import type { Factors, LossName } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { Workspace } from '../core/workspace.js';
import { ratio, scaleColumns, sum, takeColumns } from '../linalg/dense.js';
import { squaredDistance } from '../linalg/distance.js';
import { countAbove, LowRank } from '../linalg/low-rank.js';
import { type Operator, SparseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { SparsePlusLowRank } from '../linalg/sparse-plus-low-rank.js';
import type { Svd } from '../linalg/svd.js';
import type { Steps } from '../method/driver.js';
import { SMOOTHNESS } from '../optim/loss.js';

export interface SpectralPenalty {
  value(s: Float64Array): number;
  /** The proximal map at `level`, on falling values. */
  shrink(s: Float64Array, level: number): Float64Array;
}

export const NUCLEAR_NORM: SpectralPenalty = {
  value: sum,
  shrink: (s, level) => s.map((value) => Math.max(value - level, 0)),
};

/** Finds the triplets of z above `threshold` and a few more; `guess` is the last call's v. */
export type LeadingTriplets = (
  z: Operator,
  request: { threshold: number; rank: number; maxRank: number; guess: Matrix },
) => Svd;

export interface ProximalSettings {
  loss: LossName;
  lambda: number;
  penalty: SpectralPenalty;
  leadingTriplets: LeadingTriplets;
  momentum: boolean;
  step: 'adaptive' | 'fixed';
  /** What the weight is multiplied by on its way down to lambda; 0 starts at lambda. */
  decay: number;
  maxRank: number;
  start: LowRank | undefined;
}

export interface ProximalFit {
  lowRank: LowRank;
  /** The loss plus lambda times the penalty, before any refit. */
  objective: number;
}

/** The squared gradient mapping under which a fit has caught up with its weight. */
const CAUGHT_UP = 0.05;

/** An iterate: u diag(s) as `left`, v as `right`, and its entries at the observed positions. */
interface Iterate extends Factors {
  s: Float64Array;
  entries: Float64Array;
}

/** The gradient at zero, whose largest singular value is the least lambda with the answer 0. */
export function gradientAtZero(observed: SparseMatrix, loss: LossName): Operator {
  const slope = new Float64Array(observed.count);
  backend().loss(loss, slope, observed.values, slope);
  return new SparseOperator(observed.withValues(slope));
}

/** (1 + theta) current - theta previous. */
function extrapolate(
  current: Iterate,
  previous: Iterate,
  theta: number,
  workspace: Workspace,
): Factors {
  if (theta === 0) return current;
  const join = (side: keyof Factors, a: number, b: number): Matrix => {
    const { rows, cols } = current[side];
    const joined = workspace.matrix(`extrapolated ${side}`, rows, cols + previous.s.length);
    backend().copyColumns(
      current[side],
      0,
      current.s.map(() => a),
      joined,
      0,
    );
    backend().copyColumns(
      previous[side],
      0,
      previous.s.map(() => b),
      joined,
      cols,
    );
    return joined;
  };
  return { left: join('left', 1 + theta, -theta), right: join('right', 1, 1) };
}

export function* proximalGradient(
  observed: SparseMatrix,
  settings: ProximalSettings,
  random: Random,
): Steps<ProximalFit> {
  const { loss, lambda, penalty, decay, maxRank } = settings;
  const start = settings.start ?? LowRank.zero(observed.rows, observed.cols);
  const workspace = new Workspace();
  const safeStep = 1 / SMOOTHNESS[loss];
  const entries = start.sample(observed);
  let current: Iterate = {
    left: scaleColumns(start.u, start.s),
    right: start.v,
    s: start.s,
    entries,
  };
  let previous: Iterate = { ...current, entries: entries.slice() };
  // Holds the gradient, then the new iterate's entries: a third array of this size is enough.
  let scratch: Float64Array = new Float64Array(observed.count);
  let lossValue = backend().loss(loss, entries, observed.values, scratch);

  let guess = start.v;
  let weight = lambda;
  if (decay > 0) {
    const steepest = leadingSvd(new SparseOperator(observed.withValues(scratch)), 1, 0.05, random);
    weight = Math.max(lambda, decay * steepest.s[0]);
    if (start.rank === 0) guess = steepest.v;
  }

  for (let iteration = 0, streak = 1, step = safeStep; ; iteration++) {
    const theta = settings.momentum ? (streak - 1) / (streak + 2) : 0;
    const point = extrapolate(current, previous, theta, workspace);
    const pointEntries = previous.entries;
    backend().combine(1 + theta, current.entries, -theta, previous.entries, pointEntries);

    let found: Svd, next: Iterate, moved: number, longestStep: number;
    for (;;) {
      backend().loss(loss, pointEntries, observed.values, scratch);
      const z = new SparsePlusLowRank(observed.withValues(scratch), -step, point);
      found = settings.leadingTriplets(z, {
        threshold: step * weight,
        rank: current.s.length,
        maxRank,
        guess,
      });
      guess = found.v;
      const shrunk = penalty.shrink(found.s.subarray(0, maxRank), step * weight);
      const s = shrunk.slice(0, countAbove(shrunk, 0));
      const slot = iteration % 3;
      next = {
        left: scaleColumns(found.u, s, workspace.matrix(`left ${slot}`, z.rows, s.length)),
        right: takeColumns(
          found.v,
          s.length,
          0,
          workspace.matrix(`right ${slot}`, z.cols, s.length),
        ),
        s,
        entries: scratch,
      };
      backend().sampledProduct(observed, next, next.entries);

      // A move is only partly observed, so a step that much longer still descends along it.
      moved = squaredDistance(next, point, workspace);
      const seen = backend().combine(1, next.entries, -1, pointEntries, null);
      longestStep = seen > 0 ? (safeStep * moved) / seen : step;
      if (step <= Math.max(longestStep, safeStep)) break;
      step = Math.max(safeStep, Math.min(0.7 * step, 0.8 * longestStep));
    }

    const before = lossValue + weight * penalty.value(current.s);
    lossValue = backend().loss(loss, next.entries, observed.values, null);
    const after = lossValue + weight * penalty.value(next.s);
    streak = after > before ? 1 : streak + 1;
    [previous, current, scratch] = [current, next, pointEntries];

    // The objective changes little whenever progress is slow; the gradient mapping does not.
    const rank = next.s.length;
    const stationarity = moved / ((step * weight) ** 2 * Math.max(rank, 1));
    const residual = Math.max(
      ratio(Math.abs(after - before), Math.max(before, after)),
      stationarity,
    );
    const provisional = weight > lambda || rank > previous.s.length;
    const objective = lossValue + lambda * penalty.value(next.s);
    if (!(yield { residual, objective, rank, provisional })) {
      const lowRank = new LowRank(takeColumns(found.u, rank), next.s, takeColumns(found.v, rank));
      return { lowRank, objective };
    }

    // Lowering the weight faster than the fit can follow would let the rank explode.
    if (stationarity < CAUGHT_UP) weight = Math.max(lambda, decay * weight);
    if (settings.step === 'adaptive')
      step = Math.max(safeStep, Math.min(8 * step, 0.7 * longestStep));
  }
}
